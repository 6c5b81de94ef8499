"""Reading files in which m/z runs down a column."""

import numpy as np

from msdash.data.numerals import is_number
from msdash.data.words import listed
from msdash.readers.discovery.paths import exported_spot
from msdash.readers.findings import Findings
from msdash.readers.formats.tabular.body import Body
from msdash.readers.formats.tabular.forms import TallLayout
from msdash.readers.formats.tabular.grid import CellGrid, Row
from msdash.readers.formats.tabular.headings import is_broken_mass
from msdash.readers.formats.tabular.long import read_long
from msdash.readers.formats.tabular.matrix import add_matrix, could_be_turned
from msdash.readers.formats.tabular.series import add_series, refuse_several
from msdash.readers.formats.tabular.sheets import plain_text, unique_names
from msdash.readers.vocabulary import (
    height_rank,
    names_mass,
    role_of,
    unnumbered,
    without_mass_word,
)

_READ_BY_COLUMNS = (
    "Both its headings and its first column could be masses. Each column was read as a spectrum; "
    "if each row is one, write the headings like mz_2022."
)


def read_tall(grid: CellGrid, layout: TallLayout, found: Findings) -> None:
    if layout.note:
        found.note(grid.source, layout.note)
    above = [str(row.line) for row in grid.head[: layout.start] if is_number(row.cell(layout.mass))]
    if above:
        found.note(grid.source, f"Lines above the data were passed over: {listed(above, 3)}.")
    columns = [column for block in layout.blocks for column in block]
    body = Body(grid, layout.start, columns or [layout.mass, *layout.heights], layout.width, found)
    body.keys = layout.keys
    body.kilodaltons = [
        at for at, column in enumerate(body.columns) if _in_kilodaltons(layout.header[column])
    ]
    readers = {"single": _single, "matrix": _matrix, "long": read_long, "beside": _beside}
    readers[layout.form](body, layout)


def _in_kilodaltons(heading: str) -> bool:
    return names_mass(heading) and "kda" in heading.casefold()


def _single(body: Body, layout: TallLayout) -> None:
    values = body.values()
    refuse_several(body.grid, values[:, 0])
    # flexAnalysis writes the spectrum's path above its list, and cuts the worksheet's title short.
    spot = exported_spot(body.grid.head[0].cell(0)) if layout.start else ""
    labels = {"spot": spot} if spot else {}
    add_series(body.grid, body.grid.name, values, labels, body.found, layout.header)


def _matrix(body: Body, layout: TallLayout) -> None:
    grid, found = body.grid, body.found
    masses, blocks, points = [], [], 0
    for values, rows in body.blocks(matrix=True):
        if np.isnan(values[:, 0]).any():
            row = rows[np.isnan(values[:, 0]).argmax()]
            raise grid.fault(row, "has intensities but no m/z", "Fill it in or remove the line")
        points += len(values)
        found.check_points(grid.source, points)
        found.check_room(grid.source, len(layout.heights), points * len(layout.heights))
        masses.append(values[:, 0].copy())
        with np.errstate(over="ignore"):
            blocks.append(values[:, 1:].T.astype(found.dtype))
    labels = [*layout.labels, *body.labels]
    _tell_of_lost_masses(body, layout)
    corner = layout.header[layout.mass]
    titles = [corner if role_of(corner) else "spectrum", *(row.cell(layout.mass) for row in labels)]
    cells = [[plain_text(layout.header[column]) for column in layout.heights]]
    cells += [[plain_text(row.cell(column)) for column in layout.heights] for row in labels]
    if spanning := _spanning_headings(grid, layout):
        titles.append("heading")
        cells.append(spanning)
        found.note(grid.source, "Each heading above the names holds up to the next one.")
    spectra = [np.concatenate([block[at] for block in blocks]) for at in range(len(cells[0]))]
    columns = dict(zip(unique_names([*map(plain_text, titles)]), cells, strict=True))
    mz = np.concatenate(masses)
    if not (corner or labels) and could_be_turned(mz, cells[0]):
        found.note(grid.source, _READ_BY_COLUMNS)
    add_matrix(grid, mz, spectra, columns, found)


def _tell_of_lost_masses(body: Body, layout: TallLayout) -> None:
    """Note label rows that look like peaks with a mistyped m/z, so that none vanishes silently."""
    for row in layout.labels:
        if is_broken_mass(row.cell(layout.mass)) and is_number(row.cell(layout.heights[0])):
            fault = body.grid.fault(row, "has no m/z", "It was kept as a label and not as a peak")
            body.found.note(fault.source, fault.reason)


def _spanning_headings(grid: CellGrid, layout: TallLayout) -> list[str]:
    """Each sample's class from a row that has it once above them (merged cells); else empty."""
    for row in _rows_above_header(grid, layout)[-1:]:
        cells = [plain_text(row.cell(column)) for column in layout.heights]
        if cells[0] and sum(map(bool, cells)) > 1 and row not in layout.labels:
            latest = np.maximum.accumulate([at * bool(cell) for at, cell in enumerate(cells)])
            return [cells[at] for at in latest]
    return []


def _rows_above_header(grid: CellGrid, layout: TallLayout) -> list[Row]:
    headings = [name for name in layout.header if name]
    above = grid.head[: layout.start]
    return above[: next((at for at, row in enumerate(above) if row.filled == headings), 0)]


def _beside(body: Body, layout: TallLayout) -> None:
    grid, values = body.grid, body.values()
    above = _rows_above_header(grid, layout)[-1:]
    headings = [layout.header[block[-1]] for block in layout.blocks]
    for at, block in enumerate(layout.blocks):
        titles = [row.cell(column) for row in above for column in block]
        titles.append(without_mass_word(layout.header[block[0]]))
        if height_rank(unnumbered(headings[at])) is None:
            titles.append(without_mass_word(headings[at]))
        own = values[:, [body.columns.index(column) for column in block]]
        name = next(filter(None, map(plain_text, titles)), f"{grid.name} {at + 1}")
        add_series(grid, name, own[~np.isnan(own).all(axis=1)], {}, body.found, layout.header)
