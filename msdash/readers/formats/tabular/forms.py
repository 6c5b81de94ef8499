"""What the columns beside m/z are: one spectrum's heights, samples, or names of spectra."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from msdash.data.errors import InputError
from msdash.data.numerals import is_missing
from msdash.data.words import listed
from msdash.readers import vocabulary
from msdash.readers.formats.points import guess_kind
from msdash.readers.formats.tabular import body, plausibility
from msdash.readers.formats.tabular.grid import CellGrid, Row
from msdash.readers.vocabulary import height_rank, names_attribute, names_mass, role_of, words

HEAD_THE_COLUMNS = "If that is wrong, head the columns m/z and intensity, or name the samples."
_MAX_ATTRIBUTES = 15
_ADD_HEADER = "put a header such as m/z,intensity above the columns"
_REPLICATE = re.compile(r"(rep(licate)?|fraction|run|spot|scan)( ?(id|no|number))?")
_MELTED = ("variable", "key", "strain", "trace")


@dataclass(frozen=True)
class TallLayout:
    """Which columns hold what. `heights` is empty for a bare list of masses.

    One spectrum is `single`, and one a column a `matrix`, with `labels` as its rows of names and
    classes. In `long` form the `keys` columns name each row's spectrum, and others may have to
    help. Spectra `beside` each other have a block of columns each: m/z, then heights if any.
    """

    form: Literal["single", "matrix", "long", "beside"]
    start: int
    width: int
    header: list[str]
    mass: int
    heights: list[int] = field(default_factory=list)
    keys: list[int] = field(default_factory=list)
    blocks: list[list[int]] = field(default_factory=list)
    labels: list[Row] = field(default_factory=list)
    note: str = ""


def with_form(
    grid: CellGrid, layout: TallLayout, others: list[int], text: list[int], rows: list[Row]
) -> TallLayout:
    """The layout with its form, from the `others` (numeric, not m/z) and the first `rows`."""
    header = layout.header
    if blocks := _blocks(layout, others, rows):
        return replace(layout, form="beside", blocks=blocks)
    ranked = sorted((rank, c) for c in others if (rank := height_rank(header[c])) is not None)
    alike = [column for _, column in ranked if _bare(header[column]) == _bare(header[ranked[0][1]])]
    if len(alike) > 1:
        return replace(layout, form="matrix", heights=alike)
    keys = _key_columns(layout, others, text, rows)
    unknown = [c for c in others if c not in keys and not is_known(header[c])]
    if not ranked and not keys:
        _refuse_results(grid, header, len(unknown))
        samples = sorted(unknown + _blank_columns(layout, rows))
        several = unknown and len(samples) > 1 and (any(header) or len(samples) > 5)
        if several and not _is_peak_list(layout, unknown, rows):
            return _as_matrix(layout, samples)
    heights = [ranked[0][1]] if ranked else _guessed_heights(layout, unknown, rows)
    layout = replace(layout, heights=heights, keys=keys)
    if grid.separator == ",":
        _check_commas(grid, layout, others, rows)
    spare = [column for column in unknown if column not in layout.heights]
    if keys or text or any(_is_code(rows, column) for column in spare):
        layout = replace(layout, form="long")
    # Codes may tell spectra apart, unless the masses show that there is only one.
    restarts = (
        len(rows) > body.SURELY_POINTS or (np.diff(body.sample(rows, layout.mass)) <= 0).any()
    )
    unused = [c for c in spare if not (_is_code(rows, c) and (keys or restarts))]
    return replace(layout, note=_unused(layout, unused))


def is_known(name: str) -> bool:
    """Whether the heading says what the column holds, and so is no sample's name."""
    described = names_mass(name) or names_attribute(name) or vocabulary.names_statistic(name)
    return described or height_rank(name) is not None


def _guessed_heights(layout: TallLayout, columns: list[int], rows: list[Row]) -> list[int]:
    """The first column after the masses, or else before them; in a list, charges come last."""
    is_list = plausibility.MIN_ROWS <= len(rows) < body.SURELY_POINTS

    def unlikeliness(column: int) -> tuple[bool, bool]:
        values = body.sample(rows, column)
        is_flag = is_list and values.size > 0 and plausibility.is_flag(values)
        return is_flag, column < layout.mass

    return sorted(columns, key=unlikeliness)[:1]


def _is_peak_list(layout: TallLayout, columns: list[int], rows: list[Row]) -> bool:
    """Whether columns with no headings, or foreign ones, are a height, S/N, charge and such."""
    after = [column for column in columns if column > layout.mass]
    if not 1 < len(after) <= _MAX_ATTRIBUTES or not _is_in_doubt(layout, after):
        return False
    is_list = guess_kind(np.unique(body.sample(rows, layout.mass))) == "peaks"
    return is_list and plausibility.describe_peaks(rows, after)


def _is_in_doubt(layout: TallLayout, columns: list[int]) -> bool:
    """Whether the headings are none, or could be another language's: samples have numbers."""
    names = [layout.header[column] for column in columns]
    if not any(names):
        return True
    worded = all(len(name) > 1 and not re.search(r"\d", name) for name in names)
    corner = layout.header[layout.mass]
    return worded and len(names) <= _MAX_ATTRIBUTES and bool(corner) and "z" not in words(corner)


def _is_code(rows: list[Row], column: int) -> bool:
    """Whether the numbers are few and whole, as those of samples or visits are."""
    values = body.sample(rows, column)
    return body.is_whole(values) and np.unique(values).size <= values.size / 2


def _bare(name: str) -> str:
    """A heading without its unit, unless that is a percentage: `Intensity (s1)`."""
    return words(name) + "%" * ("%" in name) + "(" * bool(re.search(r"[(\[](?!%|mV)", name))


def _blocks(layout: TallLayout, others: list[int], rows: list[Row]) -> list[list[int]]:
    """The columns of spectra that stand side by side, each with masses of its own."""
    header, columns = layout.header, [layout.mass, *(c for c in others if c > layout.mass)]
    alone = names_mass(header[layout.mass])
    starts = [c for c in columns if vocabulary.mentions_mass(header[c])]
    if len(starts) < 2 and not alone:
        starts = [c for c in columns if _rises_like_masses(rows, c, layout.mass)]
    if len(starts) < 2 or starts[0] != layout.mass:
        return []
    if starts == columns:
        # Bare lists of masses, one under each sample's name.
        lists = guess_kind(np.unique(body.sample(rows, layout.mass))) == "peaks"
        named = all(name and not (is_known(name) or role_of(name)) for name in header)
        return [[c] for c in starts] if lists and named and len(starts) > 2 else []
    ends = pairwise([*starts, layout.width])
    blocks = [(start, [c for c in columns if start < c < end]) for start, end in ends]
    heights = [_best_height(header, rest) for _, rest in blocks]
    return [[c, *own] for c, own in zip(starts, heights, strict=True)] if all(heights) else []


def _rises_like_masses(rows: list[Row], column: int, first: int) -> bool:
    values = body.sample(rows[:50], column)
    if values.size < 5 or body.is_whole(values) or (np.diff(values) <= 0).any():
        return False
    masses = body.sample(rows[:50], first)
    return bool(masses.size and 0.3 * masses.min() < np.median(values) < 3 * masses.max())


def _best_height(header: list[str], columns: list[int]) -> list[int]:
    names = {column: vocabulary.unnumbered(header[column]) or header[column] for column in columns}
    ranked = sorted((rank, c) for c in columns if (rank := height_rank(names[c])) is not None)
    return [ranked[0][1]] if ranked else [c for c in columns if not is_known(names[c])][:1]


def _refuse_results(grid: CellGrid, header: list[str], samples: int) -> None:
    statistics = [name for name in header if vocabulary.names_statistic(name)]
    if statistics and len(statistics) >= samples:
        cause = f"It holds statistics of peaks ({listed(statistics, 3)}), not the peaks of samples"
        raise InputError(grid.source, cause, "Export a table with each sample's intensities")


def _blank_columns(layout: TallLayout, rows: list[Row]) -> list[int]:
    """The headed columns that are empty in these rows: samples with no peak among them."""
    return [
        column
        for column, name in enumerate(layout.header)
        if name and column > layout.mass
        if all(column < len(row.cells) and is_missing(row.cells[column]) for row in rows)
        if not (is_known(name) or vocabulary.names_remark(name))
    ]


def _as_matrix(layout: TallLayout, samples: list[int]) -> TallLayout:
    used = {layout.mass, *samples}
    rest = [name for column, name in enumerate(layout.header) if name and column not in used]
    note = f"Columns not read as samples: {listed(rest, 8)}." if rest else ""
    if _is_in_doubt(layout, samples):
        note = f"Each column after the masses was read as a sample. {HEAD_THE_COLUMNS} {note}"
    return replace(layout, form="matrix", heights=samples, note=note.strip())


def _unused(layout: TallLayout, spare: list[int]) -> str:
    if not spare:
        return ""
    mass, height, *rest = (
        layout.header[column] or f"column {column + 1}"
        for column in (layout.mass, *layout.heights, *spare)
    )
    return f"Read as m/z and intensity: {mass} and {height}. Not used: {listed(rest, 3)}."


def _has_whole_numbers(rows: list[Row], column: int) -> bool:
    """The first rows rule out most columns, which counts in a workbook of hundreds of lists."""
    return all(body.is_whole(body.sample(some, column)) for some in (rows[:5], rows))


def _key_columns(
    layout: TallLayout, others: list[int], text: list[int], rows: list[Row]
) -> list[int]:
    """The columns that say which spectrum a row belongs to, if any do."""
    header = layout.header
    columns = sorted(column for column in text + others if column < layout.width)
    repeating = {c for c in columns if len({row.cell(c) for row in rows}) < max(len(rows), 2)}
    coded = [c for c in columns if c in text or _has_whole_numbers(rows, c)]
    has_heights = any(height_rank(header[column]) is not None for column in others)
    named = [
        column
        for column in coded
        if vocabulary.names_spectra(header[column]) or words(header[column]) in _MELTED
        if column in text or (len(others) > 1 and not header[column][-1].isdigit())
        if column in repeating or words(header[column]) not in ("id", "name", "code", "identifier")
        if words(header[column]) != "name" or column < layout.mass or header[-1] == "value"
        if has_heights or len(others) < 4
    ]
    if not named and len(others) < 3:
        unheaded = [c for c in coded if c in text or _numbers_spectra(layout, c, others, rows)]
        named = [column for column in unheaded if column < layout.mass and column in repeating][:1]
    further = [
        column
        for column in coded
        if _REPLICATE.fullmatch(words(header[column]))
        or (role_of(header[column]) in ("time", "batch") and not names_attribute(header[column]))
    ]
    return sorted({*named, *further}) if named else []


def _numbers_spectra(layout: TallLayout, column: int, others: list[int], rows: list[Row]) -> bool:
    """Whether whole numbers with no heading are those of samples. Counts of ions repeat too, but
    they change from row to row while the masses go on rising."""
    if any(layout.header) or not _is_code(rows, column):
        return False
    masses = body.sample(rows, layout.mass)
    if (np.diff(masses) <= 0).any() or np.ptp(body.sample(rows, column)) == 0:
        return True
    # Several lists may have been sorted by mass together; whole spectra would share their masses.
    return len(others) > 1 and guess_kind(masses) == "peaks"


def _check_commas(grid: CellGrid, layout: TallLayout, others: list[int], rows: list[Row]) -> None:
    """Refuse 2022,46,310,5: commas that serve both as decimal marks and as separators."""
    unnamed = [column for column in others if not layout.header[column]]
    digits = all(cell.lstrip("-").isdigit() for row in rows for cell in row.filled)
    if digits and len(others) > 1 and unnamed:
        cause = "may use commas both as decimal marks and between the columns"
        raise grid.fault(rows[0], cause, f"Save it with semicolons, or {_ADD_HEADER}")
