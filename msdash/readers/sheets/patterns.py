"""Name patterns, such as `{run}/{class}.{isolate}.{replicate}`: sheet columns from paths' ends."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from msdash.data.errors import InputError
from msdash.data.sheet import folded
from msdash.data.spectra import Spectrum
from msdash.readers.discovery.paths import is_bruker, stem, user_folders

Levels = tuple[str, ...]
"""A path: its folders, then the name of the file."""

REMARK = "(*)"
"""At the end of a level, a remark in brackets that may be missing: `D2 (3x3)` beside `D7`."""

_LONGEST = 500
_TOKEN = re.compile(r"(\{[^{}]*\}|\*)")
BOUNDARY = r"(?:(?<=[^\W\d_])[\W_]*(?=\d)|(?<=\d)[\W_]*(?=[^\W\d_]))"
_REMARK = re.compile(r"(?<=\S)\s*\([^()]*\)$")
_EXAMPLE = "Write it like {run}/{class}.{isolate}.{replicate}"


class Capture(NamedTuple):
    """The field `name` covers `start` to `end` of a level, counted from the path's end (-1)."""

    name: str
    level: int
    start: int
    end: int


@dataclass(frozen=True)
class _Level:
    rule: re.Pattern[str]
    names: tuple[str, ...]
    has_remark: bool


@dataclass(frozen=True)
class NamePattern:
    """A parsed pattern. `columns` are the names of its fields, each once."""

    levels: tuple[_Level, ...]
    columns: tuple[str, ...]

    def captures(self, path: Levels) -> list[Capture] | None:
        """Where each field lies in the path, those with no name too; None if it does not fit."""
        if len(path) < len(self.levels):
            return None
        found = []
        for at, level in enumerate(self.levels, -len(self.levels)):
            match = level.rule.fullmatch(without_remark(path[at]) if level.has_remark else path[at])
            if match is None:
                return None
            found += [Capture(name, at, *match.span(k)) for k, name in enumerate(level.names, 1)]
        return found

    def cells(self, path: Levels) -> dict[str, str] | None:
        """Each column's text. Neighbouring fields of one name keep what stands between them."""
        if (captures := self.captures(path)) is None:
            return None
        spans: list[Capture] = []
        for each in captures:
            if spans and spans[-1][:2] == each[:2]:
                spans[-1] = spans[-1]._replace(end=each.end)
            else:
                spans.append(each)
        texts: dict[str, list[str]] = {name: [] for name in self.columns}
        for name, level, start, end in spans:
            text = path[level][start:end].strip()
            # A file often repeats its folder's name.
            if name and (text.isdecimal() or folded(text) not in map(folded, texts[name])):
                texts[name].append(text)
        return {name: " ".join(parts) for name, parts in texts.items()}


@lru_cache(maxsize=32)
def parse_pattern(text: str) -> NamePattern:
    source = f"The name pattern {text[:80]!r}"
    if len(text) > _LONGEST:
        raise InputError(source, f"it is longer than {_LONGEST} characters", _EXAMPLE)
    *folders, last = text.strip().replace("\\", "/").strip("/").split("/")
    parts = [*folders, stem(last)]
    if any(set("{}") & set(_TOKEN.sub("", part)) for part in parts):
        raise InputError(source, "a brace is not closed", _EXAMPLE)
    spelling: dict[str, str] = {}
    levels = tuple(_level(part, spelling) for part in parts)
    if not (columns := tuple(filter(None, spelling.values()))):
        raise InputError(source, "it names no column in braces", _EXAMPLE)
    return NamePattern(levels, columns)


def _level(text: str, spelling: dict[str, str]) -> _Level:
    """Each field ends where the text after it first fits, and never backtracks: time is linear."""
    has_remark = text.endswith(REMARK) and text != REMARK
    first, *rest = _TOKEN.split(text.removesuffix(REMARK).rstrip() if has_remark else text)
    rule, names = re.escape(first), []
    for at in range(0, len(rest), 2):
        token, after, is_last = rest[at], re.escape(rest[at + 1]), at == len(rest) - 2
        if token != "*":
            name = " ".join(token[1:-1].split())
            names.append(spelling.setdefault(folded(name), name))
        if not (after or is_last or token == "*"):
            after = BOUNDARY if rest[at + 2] != "*" else rf"(?:{BOUNDARY}|(?=[\W_])|$)"
        field = ".*?" if token == "*" else "(.+?)"
        rule += field + after if is_last else f"(?>{field}{after})"
    return _Level(re.compile(rule, re.I), tuple(names), has_remark)


def without_remark(text: str) -> str:
    return _REMARK.sub("", text)


def spectrum_paths(spectra: Sequence[Spectrum]) -> list[tuple[Levels, ...]]:
    """The paths by which each spectrum is known, the likelier first.

    The suffix and Bruker's inner folders are left out. Where a file names its spectra, as a table
    does, it is like a folder that holds them.
    """
    shared = Counter(each.source for each in spectra)
    folders = [tuple(user_folders(each.source)) for each in spectra]
    usual = next(iter(Counter(map(len, folders)).most_common(1)), (0, 0))[0]
    paths: list[tuple[Levels, ...]] = []
    for spectrum, own in zip(spectra, folders, strict=True):
        if is_bruker(spectrum.source):
            # With no spot above it, only the depth tells the folder of a run from a sample's.
            is_run = len(own) == usual + 1 and len(own[-1]) == 1 and own[-1].isdecimal()
            paths.append((own[:-1] if is_run else own,))
            continue
        file = (*own, stem(spectrum.source.rpartition("/")[2]))
        inside = (*file, *stem(spectrum.name).split("/"))
        if inside[-1] == file[-1]:
            paths.append((file,))
        elif shared[spectrum.source] > 1 and not spectrum.name.startswith(file[-1]):
            paths.append((inside, file))
        else:
            paths.append((file, inside))
    return paths


def pattern_columns(spectra: Sequence[Spectrum], text: str) -> dict[str, list[str]]:
    """The pattern's columns; blank for a spectrum whose path does not fit."""
    pattern = parse_pattern(text)
    rows = [next(filter(None, map(pattern.cells, own)), {}) for own in spectrum_paths(spectra)]
    return {name: [row.get(name, "") for row in rows] for name in pattern.columns}
