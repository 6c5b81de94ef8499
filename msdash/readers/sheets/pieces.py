"""The spectra's paths cut into pieces, and the name pattern that gives some of them names."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from msdash.data.sheet import folded
from msdash.data.spectra import Spectrum
from msdash.readers.discovery.paths import shared_depth
from msdash.readers.sheets.patterns import (
    BOUNDARY,
    REMARK,
    Capture,
    Levels,
    parse_pattern,
    spectrum_paths,
    without_remark,
)

DATE = re.compile(r"(19|20)\d\d([-._]?)[01]\d\2[0-3]\d|[0-3]?\d([-._])[0-3]?\d\3(19|20)\d\d")

# A blank or a calibrant with a name of its own must not keep the others from being cut.
_MOST = 0.9
_SEPARATORS = "_ -.,;#="
_MAX_LEVELS, _MAX_CUTS = 5, 11
_FIRST_BOUNDARY = re.compile(BOUNDARY)
_FIELD = re.compile(r"\{(\d+)\}")


@dataclass(frozen=True)
class Piece:
    """A part of the paths that varies. `cells` are blank where a path has another shape.

    `label` is the word that is the same in all, as `run` in `run2`; it is part of the piece.
    `fields` are its numbers in the template, and `where` is its place in the example.
    """

    cells: tuple[str, ...]
    label: str
    fields: tuple[int, ...]
    where: Capture

    @property
    def values(self) -> list[str]:
        return list({folded(cell): cell for cell in self.cells if cell}.values())


@dataclass(frozen=True)
class CutPaths:
    """`template` is a name pattern with a numbered field for every part of the `paths`."""

    template: str
    pieces: tuple[Piece, ...]
    paths: tuple[Levels, ...]
    example: Levels

    @property
    def is_ragged(self) -> bool:
        """Whether many paths lie deeper than the others."""
        return not _is_even(Counter(map(len, self.paths)))

    def pattern(self, names: Sequence[str]) -> str | None:
        """The pattern that reads each piece into the column of its name; None if none has one."""
        named = {
            k: name for piece, name in zip(self.pieces, names, strict=True) for k in piece.fields
        }
        if not any(names):
            return None
        full = _FIELD.sub(lambda field: f"{{{named.get(int(field[1]), '')}}}", self.template)
        levels = [level if re.search(r"\{[^}]", level) else "*" for level in full.split("/")]
        while levels[0] == "*":
            del levels[0]
        # One of each shape of path is enough to see whether two patterns read alike.
        shapes = {re.sub(r"\d+", "0", "/".join(path)): path for path in self.paths}.values()
        return _shortened("/".join(levels), list(shapes))

    def names_in(self, pattern: str) -> list[str]:
        """The column into which a pattern reads each piece; blank if none."""
        captures = parse_pattern(pattern).captures(self.example) or []

        def name(place: Capture) -> str:
            over = (each for each in captures if each.start < place.end and place.start < each.end)
            return next((each.name for each in over if each.level == place.level and each.name), "")

        return [name(piece.where) for piece in self.pieces]


def cut_paths(spectra: Sequence[Spectrum]) -> CutPaths:
    """The paths cut at folders, at separators and where letters meet digits, as most allow."""
    paths = tuple(own[0] for own in spectrum_paths(spectra))
    depths = sorted(map(len, paths))
    depth = depths[int((1 - _MOST) * len(depths))] if depths else 0
    deep = [path[len(path) - depth :] for path in paths if len(path) >= depth]
    numbers, varying = count(), range(max(shared_depth(deep), depth - _MAX_LEVELS), depth)
    template = "/".join(_level([path[at] for path in deep], numbers) for at in varying)
    if not template:
        return CutPaths("", (), paths, ())
    pattern = parse_pattern(template)
    found = [pattern.captures(path) for path in paths]
    fitting = [(path, own) for path, own in zip(paths, found, strict=True) if own]
    if not fitting:
        return CutPaths("", (), paths, ())
    example, places = fitting[len(fitting) * 2 // 3]

    def cells(first: int, last: int) -> tuple[str, ...]:
        return tuple(
            path[own[first].level][own[first].start : own[last].end].strip() if own else ""
            for path, own in zip(paths, found, strict=True)
        )

    parts = [cells(k, k) for k in range(len(places))]
    pieces = []
    for fields, label in _labelled(parts, places):
        where = places[fields[0]]._replace(end=places[fields[-1]].end)
        pieces.append(Piece(cells(fields[0], fields[-1]), label, fields, where))
    return CutPaths(template, tuple(pieces), paths, example)


def _labelled(
    parts: list[tuple[str, ...]], places: list[Capture]
) -> Iterator[tuple[tuple[int, ...], str]]:
    """The varying parts, each with the fixed word before it (`day 2`) or hard after it (`24h`)."""
    values = [set(map(folded, cells)) - {""} for cells in parts]
    words = {k: min(own) for k, own in enumerate(values) if len(own) == 1 and min(own).isalpha()}
    for k, own in enumerate(values):
        if len(own) < 2:
            continue
        is_code = all(text.isdecimal() or len(text) == 1 for text in own)
        touches = k + 1 in words and places[k + 1][1:3] == (places[k].level, places[k].end)
        # In s1r2, the r belongs to the 2.
        leads_on = k + 2 < len(places) and places[k + 2][1:3] == (
            places[k].level,
            places[k + 1].end,
        )
        if is_code and touches and not leads_on:
            yield (k, k + 1), words.pop(k + 1)
        elif is_code and k - 1 in words and places[k - 1].level == places[k].level:
            yield (k - 1, k), words.pop(k - 1)
        else:
            yield (k,), ""


def _level(texts: list[str], numbers: Iterator[int]) -> str:
    bare = [without_remark(text) for text in texts]
    remarks = {text[len(own) :] for text, own in zip(texts, bare, strict=True)}
    if remarks == {""}:
        return _cut(texts, numbers, _MAX_CUTS)
    if "" in remarks or len(remarks) == 1:
        return _cut(bare, numbers, _MAX_CUTS) + REMARK
    gap = " " * all(remark.startswith(" ") for remark in remarks)
    return f"{_cut(bare, numbers, _MAX_CUTS)}{gap}({{{next(numbers)}}})"


def _cut(texts: list[str], numbers: Iterator[int], cuts: int) -> str:
    """The template of these texts: two parts, each cut again, or else one field."""
    if cuts and not _holds_for_most([bool(DATE.fullmatch(text)) for text in texts]):
        for joint, parts in _ways(texts):
            if _holds_for_most([len(own) == 2 and all(own) for own in parts]):
                heads, tails = zip(
                    *(own for own in parts if len(own) == 2 and all(own)), strict=True
                )
                head = _cut(list(heads), numbers, cuts - 1)
                return head + joint + _cut(list(tails), numbers, max(cuts - head.count("{"), 0))
    return f"{{{next(numbers)}}}"


def _ways(texts: list[str]) -> Iterator[tuple[str, list[list[str]]]]:
    """The ways to cut in two. A separator that is equally frequent in all is surely meant as one;
    the hyphen of `non-smoker-3` beside `smoker-4` comes after letters and digits."""
    even = [mark for mark in _SEPARATORS if _is_even(Counter(text.count(mark) for text in texts))]
    yield from ((mark, [text.split(mark, 1) for text in texts]) for mark in even)
    halves = [_FIRST_BOUNDARY.split(text, 1) for text in texts]
    if _is_even(Counter(text[:1].isdecimal() for text in texts)):
        yield "", halves
    yield from ((mark, [text.split(mark, 1) for text in texts]) for mark in _SEPARATORS)


def _is_even(counts: Counter[int] | Counter[bool]) -> bool:
    return max(counts.values()) >= _MOST * counts.total()


def _holds_for_most(truths: list[bool]) -> bool:
    return sum(truths) >= _MOST * len(truths)


def _shortened(pattern: str, paths: list[Levels]) -> str:
    """The pattern with neighbouring fields of one name written as one, where it reads the same."""
    wanted = list(map(parse_pattern(pattern).cells, paths))
    twice, start = re.compile(r"(\{[^{}]*\})[^{}/()]*\1"), 0
    while match := twice.search(pattern, start):
        shorter = pattern[: match.start()] + match[1] + pattern[match.end() :]
        read = map(parse_pattern(shorter).cells, paths)
        if all(old in (None, new) for old, new in zip(wanted, read, strict=True)):
            pattern = shorter
        else:
            start = match.end(1)
    return pattern
