"""Long form: a row for each point, with columns that name its spectrum."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from msdash.data.arrays import Floats, Ints
from msdash.data.errors import InputError
from msdash.data.numerals import is_number
from msdash.data.sheet import folded
from msdash.readers import vocabulary
from msdash.readers.formats.tabular.body import Body
from msdash.readers.formats.tabular.forms import TallLayout
from msdash.readers.formats.tabular.matrix import is_summary
from msdash.readers.formats.tabular.series import add_series, passes, refuse_several
from msdash.readers.formats.tabular.sheets import plain_text, unique_names
from msdash.readers.vocabulary import height_rank, names_attribute, names_mass, role_of


@dataclass(eq=False)
class _Column:
    """A column of text, kept as a number for each row so that millions of rows stay small."""

    name: str
    is_key: bool
    numbers: dict[str, int] = field(default_factory=dict)
    parts: list[NDArray[np.int32]] = field(default_factory=list)

    def extend(self, cells: Iterable[str]) -> None:
        numbers = self.numbers
        self.parts.append(np.array([numbers.setdefault(c, len(numbers)) for c in cells], np.int32))

    def finish(self) -> None:
        """Join the parts into `codes`, merging texts that differ only in stray spaces."""
        texts: dict[str, int] = {}
        same = [texts.setdefault(plain_text(cell), len(texts)) for cell in self.numbers]
        self.codes = np.array(same, np.int32)[np.concatenate(self.parts)]
        self.texts, self.parts = list(texts), []

    def cells(self, rows: Ints) -> list[str]:
        """The distinct texts in these rows."""
        texts = (self.texts[code] for code in np.unique(self.codes[rows])[::-1])
        return list({folded(text): text for text in texts if text}.values())


def read_long(body: Body, layout: TallLayout) -> None:
    grid, found = body.grid, body.found
    values, columns = _read(body, layout)
    keys = _without_idle(_enough_keys(columns, values[:, 0]), len(values))
    for rows in _groups(keys, len(values)):
        refuse_several(grid, values[rows, 0])
        cells = {column: column.cells(rows) for column in columns}
        name = " ".join(cell for key in keys for cell in cells[key])
        mixed = [c.name for c in columns if len(cells[c]) > 1 and role_of(c.name) == "label"]
        if keys and mixed:
            cause = f"Rows with the same {keys[0].name} ({name!r}) differ in {mixed[0]}"
            raise InputError(grid.source, cause, "Give each spectrum a name of its own")
        labels = {c.name: own[0] for c, own in cells.items() if len(own) == 1 and [c] != keys}
        if not is_summary(grid, name, found):
            about = labels if keys else {}
            add_series(grid, name or grid.name, values[rows], about, found, layout.header)


def _read(body: Body, layout: TallLayout) -> tuple[Floats, list[_Column]]:
    grid, limits = body.grid, body.found.limits
    columns = {
        at: _Column(name, at in layout.keys)
        for at, name in enumerate(unique_names(layout.header))
        if at in layout.keys or (at not in body.columns and _describes(layout.header[at]))
    }
    blocks, points = [], 0
    for values, rows in body.blocks():
        for row in rows if layout.keys else ():
            if not (row.cell(layout.keys[0]) or any(map(row.cell, layout.keys))):
                raise grid.fault(row, "names no spectrum", "Fill in every row")
        for at, column in list(columns.items()):
            column.extend(row.cell(at) for row in rows)
            if len(column.numbers) > limits.spectra and not column.is_key:
                del columns[at]
        blocks.append(values)
        points += len(values)
        names = max((len(column.numbers) for column in columns.values()), default=1)
        body.found.check_room(grid.source, names, points)
        body.found.check_points(grid.source, points // names)
    for column in columns.values():
        column.finish()
    return np.concatenate(blocks), list(columns.values())


def _describes(name: str) -> bool:
    """Whether the column may say something of a whole spectrum, and not of one point."""
    of_point = names_mass(name) or height_rank(name) is not None or names_attribute(name)
    return role_of(name) is not None or not of_point


def _groups(keys: list[_Column], size: int) -> list[Ints]:
    """The rows of each spectrum, in the order in which the file first has them."""
    order = np.lexsort([key.codes for key in keys]) if keys else np.arange(size)
    changes = np.zeros(max(size - 1, 0), bool)
    for key in keys:
        changes |= np.diff(key.codes[order]) != 0
    return sorted(np.split(order, np.flatnonzero(changes) + 1), key=lambda rows: rows[0])


def _woven(keys: list[_Column], mz: Floats) -> int:
    """How many further spectra seem to be interleaved in the groups that these keys give."""
    groups = (mz[rows] for rows in _groups(keys, mz.size))
    return sum(max(passes(own), round(own.size / np.unique(own).size)) - 1 for own in groups)


def _enough_keys(columns: list[_Column], mz: Floats) -> list[_Column]:
    """The key columns, plus any others that separate runs of repeating or restarting masses."""
    keys = [column for column in columns if column.is_key]
    spare = [c for c in columns if not c.is_key and 1 < len(c.texts) <= mz.size / 2]
    woven = _woven(keys, mz) if spare else 0
    while woven and spare:
        trials = [(_woven([*keys, c], mz), len(c.texts), at) for at, c in enumerate(spare)]
        fewer, _, best = min(trials)
        if fewer >= woven:
            break
        woven = fewer
        keys.append(spare.pop(best))
    return sorted(keys, key=columns.index)


def _without_idle(keys: list[_Column], size: int) -> list[_Column]:
    """The keys without those that add nothing: a sheet calls a spectrum "a", not "control a 1"."""

    def worth(key: _Column) -> tuple[bool, bool, bool, int]:
        worded, file = not all(map(is_number, key.texts)), vocabulary.names_file(key.name)
        return vocabulary.names_spectra(key.name), worded, file, -keys.index(key)

    count = len(_groups(keys, size)) if len(keys) > 1 else 0
    for key in sorted(keys, key=worth):
        fewer = [other for other in keys if other is not key]
        if fewer and len(_groups(fewer, size)) == count:
            keys = fewer
    return keys
