"""Sheet columns from the folders that spectra lie in."""

import re
from collections import Counter
from collections.abc import Sequence

from msdash.data.sheet import folded
from msdash.data.spectra import Spectrum
from msdash.readers.discovery.paths import shared_depth, user_folders
from msdash.readers.vocabulary import has_class_word

_COLUMN = re.compile(r"folder( \d+)?( \(.*\))?")
_TECHNICAL = re.compile(
    r"(batch|plate|run|day|week|rep(licate)?|site|lab|set|series|chip|target|exp(eriment)?|folder"
    r"|part|fraction)[\W_]*(\d+|[a-z]|[ivx]+)|[\d\W_]+|train(ing)?|test(ing)?|validation|raw|data"
    r"|spectra|[0-9a-f-]{36}"
)


def is_folder_column(name: str | None) -> bool:
    return bool(name and _COLUMN.fullmatch(name))


def folder_columns(spectra: Sequence[Spectrum], limit: int) -> tuple[dict[str, list[str]], bool]:
    """A column for each folder level that tells spectra apart, and whether one holds classes.

    The first, `folder`, is the level most likely to hold the classes, at most `limit` of them.
    """
    paths = [user_folders(spectrum.source) for spectrum in spectra]
    levels = _levels(paths)
    levels.sort(key=lambda cells: _promise(cells, limit), reverse=True)
    names = ["folder", *(f"folder {number + 2}" for number in range(len(levels)))]
    return dict(zip(names, levels, strict=False)), bool(levels) and _promise(levels[0], limit)[0]


def _levels(paths: list[list[str]]) -> list[list[str]]:
    # A stray file beside the wrapper folder should not make the wrapper a class.
    shared = shared_depth([path for path in paths if path])
    paths = [_without_repeats(path[shared:]) for path in paths]
    depth = max(map(len, paths), default=0)
    levels = [
        [path[level] if level < len(path) else "" for path in paths] for level in range(depth)
    ]
    if len({len(path) for path in paths if path}) > 1:
        levels.append([path[-1] if path else "" for path in paths])
    distinct = [cells for at, cells in enumerate(levels) if cells not in levels[:at]]
    return [cells for cells in distinct if len({folded(cell) for cell in cells} - {""}) > 1]


def _without_repeats(path: list[str]) -> list[str]:
    """The path without a folder named like its parent, as control.zip usually holds `control`."""
    return [name for at, name in enumerate(path) if at == 0 or name != path[at - 1]]


def _promise(cells: list[str], limit: int) -> tuple[bool, bool, bool, bool]:
    """A sort key for how much a folder level looks like classes. On ties the outermost wins."""
    sizes = Counter(folded(cell) for cell in cells if cell)
    groups = len(sizes) <= limit and (max(sizes.values()) > 1 or len(sizes) == 2)
    technical = sum(bool(_TECHNICAL.fullmatch(name)) for name in sizes) > len(sizes) / 2
    # control_01, control_02 and so on are samples.
    worded = [re.sub(r"\d+", "", name) for name in sizes if has_class_word(name)]
    telling = bool(worded) and len(set(worded)) == len(worded)
    return groups, sizes.total() > 0.8 * len(cells), telling, not technical
