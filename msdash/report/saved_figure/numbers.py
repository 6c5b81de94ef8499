"""The numbers of a figure whose coordinates are its numbers, read off its traces."""

import base64
import html
import math
import re
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

import numpy as np

from msdash.figures.theme import Figure, Trace
from msdash.report.table import TableColumn

Row = dict[str, Any]

_SERIES, _LINE, _LABEL = "Series", "Line", "Label"


def drawn_numbers(figure: Figure) -> list[TableColumn]:
    """A row for each point, bar or cell, under the axes' titles.

    A trace's `meta` may hold further columns by title; a heatmap's replace its shades.
    """
    layout = figure["layout"]
    rows = [
        row
        for trace in figure["data"]
        if trace.get("mode") != "text"
        for row in (_cells if trace.get("type") == "heatmap" else _points)(trace, layout)
    ]
    titles = dict.fromkeys(title for row in rows for title, cell in row.items() if cell != "")
    return [TableColumn(title, [row.get(title) for row in rows]) for title in titles]


def _points(trace: Trace, layout: Trace) -> Iterator[Row]:
    series = {_SERIES: _text(trace.get("name") or "")}
    columns = dict(_along(name, trace, layout) for name in "xy" if name in trace)
    if isinstance(trace.get("text"), list):
        columns[_LABEL] = [_text(each) for each in trace["text"]]
    columns |= {title: _values(each) for title, each in trace.get("meta", {}).items()}
    points = list(zip(*columns.values(), strict=False))
    # A gap parts the lines of one trace.
    gaps = [None in cells[:2] for cells in points]
    several = trace.get("mode") == "lines" and any(gaps[:-1])
    for cells, gap, before in zip(points, gaps, accumulate(gaps), strict=True):
        if not gap:
            line = {_LINE: before + 1} if several else {}
            yield series | line | dict(zip(columns, cells, strict=True))


def _cells(trace: Trace, layout: Trace) -> Iterator[Row]:
    grids = {title: _values(z) for title, z in (trace.get("meta") or {"Value": trace["z"]}).items()}
    shades = _values(trace["z"])
    places = {"y": list(range(len(shades))), "x": list(range(len(shades[0])))}
    (down, rows), (across, columns) = (_along(name, places | trace, layout) for name in "yx")
    for i, row in enumerate(rows):
        for j, column in enumerate(columns):
            yield {down: row, across: column} | {title: z[i][j] for title, z in grids.items()}


def _along(name: str, trace: Trace, layout: Trace) -> tuple[str, list[Any]]:
    """The title of the trace's x or y axis, and its values: names where the axis has names."""
    axis = layout.get(f"{name}axis{trace.get(f'{name}axis', name)[1:]}", {})
    title, values = _text(axis.get("title", {}).get("text") or ""), _values(trace[name])
    names = dict(zip(axis.get("tickvals", ()), map(_text, axis.get("ticktext", ())), strict=False))
    if names and list(names) == list(range(len(names))):
        # Dots are scattered about their row.
        values = [None if each is None else names.get(round(each)) for each in values]
        return title or "Group", values
    untitled = layout.get("meta", {}).get(name, name)
    return title or untitled, [names.get(each, each) for each in values]


def _values(array: Any) -> list[Any]:
    """A list or a `packed` array as a list, with None for NaN."""
    if isinstance(array, dict):
        numbers = np.frombuffer(base64.b64decode(array["bdata"]), f"<{array['dtype']}")
        if array["dtype"] == "f4":
            # By its shortest text, or 0.1 would come out as 0.10000000149.
            numbers = numbers.astype(str).astype(np.float64)
        shape = [int(size) for size in str(array.get("shape", -1)).split(",")]
        array = numbers.reshape(shape).tolist()
    return [None if isinstance(each, float) and math.isnan(each) else each for each in array]


def _text(markup: str) -> str:
    """Figure text as plain text: the reverse of `plain`."""
    return html.unescape(re.sub(r"<[^>]*>", " ", str(markup))).strip()
