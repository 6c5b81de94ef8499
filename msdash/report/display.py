"""Tables as the report shows them: rounded as on the pages, and cut to what can be read."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from msdash.analysis.finding import percent_range
from msdash.figures.theme import mz_label
from msdash.report.section import Cell, Digest, Form, ReportTable
from msdash.validation.metrics import Estimate

_ROWS_HELD, _COLUMNS_HELD = 1000, 12
_MAX_DIGITS = 3


@dataclass(frozen=True)
class Shown:
    """`folded` are the rows that open on a click; if the table is `cut`, its file has more."""

    header: Sequence[str]
    numeric: Sequence[bool]
    rows: Sequence[Sequence[str]]
    folded: Sequence[Sequence[str]]
    cut: bool


def shown(table: ReportTable) -> Shown | None:
    """None if it is for the files alone."""
    source = table.digest or Digest(table.header, table.rows, table.forms)
    wanted = [at for at, title in enumerate(source.header) if title not in table.file_only]
    columns = wanted[:_COLUMNS_HELD]
    if not (columns and source.rows):
        return None
    forms = dict(enumerate(source.forms))
    rows = [
        [written(row[at], forms.get(at, "number")) for at in columns]
        for row in source.rows[:_ROWS_HELD]
    ]
    return Shown(
        [source.header[at] for at in columns],
        [forms.get(at) != "text" for at in columns],
        rows[: table.rows_open],
        rows[table.rows_open :],
        len(columns) < len(source.header) or len(rows) < len(source.rows),
    )


def written(cell: Cell, form: Form) -> str:
    if isinstance(cell, str):
        return cell
    if cell is None or math.isnan(cell):
        return "" if form == "text" else "–"
    return "∞" if cell == math.inf else _FORMS[form](cell).replace("-", "−")


def interval(estimate: Estimate, form: Form = "share") -> str:
    """As in `18–36%`; empty if there was nothing to count."""
    if math.isnan(estimate.value):
        return ""
    if form == "share":
        return percent_range(estimate, _share_digits(estimate.value))
    return f"{written(estimate.low, form)}–{written(estimate.high, form)}"


def with_interval(estimate: Estimate, form: Form = "share") -> str:
    value, bounds = written(estimate.value, form), interval(estimate, form)
    return f"{value} ({bounds})" if bounds else value


def _share_digits(share: float) -> int:
    """The PPV of a rare disease is often under one percent, and its NPV all but a hundred."""
    gap = min(share, 1 - share)
    return min(-math.floor(math.log10(100 * gap)), _MAX_DIGITS) if 1e-12 < gap < 0.01 else 0


def _number(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}"


_FORMS: dict[Form, Callable[[float], str]] = {
    "text": str,
    "count": lambda value: f"{value:z,.0f}",
    "mz": mz_label,
    "mass": lambda value: f"{value:.3f}",
    "share": lambda value: f"{value:.{_share_digits(value)}%}",
    "probability": lambda value: f"{value:.1%}",
    "fixed": lambda value: f"{value:z.2f}",
    "number": _number,
    "p": lambda value: f"{value:.1e}" if value < 0.001 else f"{value:.{3 if value < 0.1 else 2}f}",
}
