"""The files among the paths given, each under a name that holds no path of this machine."""

import glob
import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from msdash.data.errors import InputError
from msdash.readers.discovery.paths import printable, shared_depth
from msdash.readers.findings import Findings

_LITTER = re.compile(
    r"__MACOSX|\.DS_Store|\._.*|\.(Spotlight-V100|fseventsd|TemporaryItems|AppleDouble)"
    r"|\.Trash(es|-\d+)?|\$RECYCLE\.BIN|#recycle|@eaDir|System Volume Information"
    r"|(eh)?Thumbs\.db|desktop\.ini|~\$.*|\.~lock\..*#"
    r"|\.(git|svn|ipynb_checkpoints|Rhistory|Rproj\.user)|__pycache__",
    re.I,
)


@dataclass(frozen=True)
class Entry:
    """A file on disk or in an archive. `path` is set for those on disk."""

    source: str
    size: int
    open: Callable[[], IO[bytes]]
    path: Path | None = None

    @property
    def name(self) -> str:
        return self.source.rpartition("/")[2]

    @property
    def folder(self) -> str:
        return self.source.rpartition("/")[0]

    def head(self, size: int) -> bytes:
        with self.open() as stream:
            return stream.read(size)


def is_litter(source: str) -> bool:
    """Whether a system or an office program, and not the user, put the file there."""
    return any(_LITTER.fullmatch(part) for part in source.split("/"))


def existing_paths(paths: Sequence[Path]) -> list[Path]:
    """The paths with `~` and patterns such as `*.csv` expanded, which Windows's shells leave."""
    if not paths:
        raise InputError("Spectra", "No path was given", "Name a file, a folder or an archive")
    return [match for path in paths for match in _matches(path)]


def _matches(path: Path) -> list[Path]:
    if path.exists():
        return [path]
    text = os.path.expanduser(path)  # noqa: PTH111 (pathlib's raises for an unknown user)
    # Brackets are more often part of a folder's name than a choice of letters.
    for pattern in (text.replace("[", "[[]"), text):
        matches = map(Path, sorted(glob.glob(pattern, recursive=True)))  # noqa: PTH207
        if kept := [match for match in matches if not is_litter(match.name)]:
            return kept
    cause = "No file fits this pattern" if re.search(r"[*?]", text) else "No such file or folder"
    raise InputError(printable(str(path)), cause, "Check the path")


def on_disk(path: Path, source: str) -> Entry:
    # Opening a pipe or a device could wait for ever.
    if not path.is_file():
        cause = "it is not a regular file" if os.path.lexists(path) else "there is no such file"
        raise InputError(source, cause, "Check the name, and give a file, a folder or an archive")
    return Entry(source, path.stat().st_size, lambda: path.open("rb"), path)


def list_entries(paths: Sequence[Path], found: Findings) -> list[Entry]:
    """An entry for each distinct file. Paths that cannot be listed are skipped in `found`."""
    # Not `resolve`: the names that the user sees count, not those that a link leads to.
    roots = list(dict.fromkeys(Path(os.path.normpath(path.absolute())) for path in paths))
    folders = {root for root in roots if root.is_dir()}
    roots = [root for root in roots if folders.isdisjoint(root.parents)]
    anchors = {root: root if root in folders else root.parent for root in roots}
    prefixes = _prefixes(set(anchors.values()))
    entries: list[Entry] = []
    for root, anchor in anchors.items():
        source = prefixes[anchor] + ("" if root in folders else printable(root.name))
        with found.attempt(source or root.name):
            entries += _walk(root, source, found) if root in folders else [on_disk(root, source)]
    return entries


def _prefixes(folders: set[Path]) -> dict[Path, str]:
    """The fewest folder names that keep the files of these folders apart."""
    shared = shared_depth([folder.parts for folder in folders])
    own = {folder: folder.parts[shared:] for folder in folders}
    depth = 1
    while len({parts[-depth:] for parts in own.values()}) < len(own):
        depth += 1
    return {
        folder: "".join(printable(part).strip("/:") + "/" for part in parts[-depth:])
        for folder, parts in own.items()
    }


def _walk(root: Path, prefix: str, found: Findings) -> Iterator[Entry]:
    # Links on the user's own disk are followed, but each folder is entered only once.
    seen = {root.resolve()}
    pending = [(root, prefix)]
    while pending:
        folder, prefix = pending.pop()
        children: list[Path] = []
        with found.attempt(prefix.rstrip("/") or root.name):
            children = sorted(child for child in folder.iterdir() if not is_litter(child.name))
        for child in children:
            source = prefix + printable(child.name)
            with found.attempt(source):
                if not child.is_dir():
                    yield on_disk(child, source)
                elif child.is_symlink() and _leads_back(child.resolve(), seen):
                    found.skip(source, "It is a link to a folder that is read anyway.")
                else:
                    if child.is_symlink():
                        seen.add(child.resolve())
                    pending.append((child, source + "/"))


def _leads_back(target: Path, seen: set[Path]) -> bool:
    return any(target.is_relative_to(root) or root.is_relative_to(target) for root in seen)
