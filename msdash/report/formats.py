"""Number formats, defined once for the pages, their grids and the report."""

import math
from typing import Literal

from msdash.validation.metrics import Estimate

Cell = str | int | float | None
Format = Literal["text", "count", "mz", "mass", "share", "percent", "fixed", "fine", "number", "p"]

MISSING, INFINITE = "–", "∞"

SPECIFIERS: dict[Format, dict[float, str]] = {
    "count": {math.inf: ",.0f"},
    "mz": {10_000: ".1f", math.inf: ".0f"},
    "mass": {math.inf: ".3f"},
    # The PPV of a rare disease is often under 1%, and its NPV almost 100%.
    "share": {1e-12: ".0%", 1e-4: ".3%", 1e-3: ".2%", 0.01: ".1%", 0.9901: ".0%"}
    | {0.99901: ".1%", 0.999901: ".2%", 1 - 1e-12: ".3%", math.inf: ".0%"},
    "percent": {math.inf: ".1%"},
    "fixed": {math.inf: ".2f"},
    "fine": {math.inf: ".4f"},
    "number": {1e-300: ".0f", 1e-4: ".2e", 99.95: "#.3g", 1e9: ",.0f", math.inf: ".2e"},
    "p": {0.001: ".1e", 0.1: ".3f", math.inf: ".2f"},
}
"""For each format, the specifier of the magnitudes under each bound, in rising order.

The grids hand these to d3-format, so use only specifiers that it and Python read alike.
"""


def formatted(cell: Cell, format: Format) -> str:
    """The cell as a reader sees it. Text is left as it is, under any format."""
    if isinstance(cell, str):
        return cell
    if cell is None or math.isnan(cell):
        return "" if format == "text" else MISSING
    if format == "text":
        return str(cell)
    if math.isinf(cell):
        return INFINITE if cell > 0 else f"−{INFINITE}"
    # As d3 writes them: no padding in the exponent, and a true minus before the number only.
    text = f"{cell:z{_specifier(cell, format)}}".replace("e-0", "e-").replace("e+0", "e+")
    return f"−{text[1:]}" if text.startswith("-") else text


def interval(estimate: Estimate, format: Format = "share") -> str:
    """The bounds, as in `18–36%`, to the digits of the value; empty if the value is NaN."""
    if math.isnan(estimate.value):
        return ""
    specifier = _specifier(estimate.value, format)
    low, high = f"{estimate.low:z{specifier}}", f"{estimate.high:z{specifier}}"
    return f"{low.rstrip('%.')}–{high.removesuffix('.')}"


def with_interval(estimate: Estimate, format: Format = "share") -> str:
    """The value and its bounds, as in `27% (18–36%)`."""
    value, bounds = formatted(estimate.value, format), interval(estimate, format)
    return f"{value} ({bounds})" if bounds else value


def with_spread(mean: float, sd: float) -> str:
    """A mean share and its standard deviation, as in `91.2% ± 3.4`."""
    text = formatted(mean, "percent")
    return text if math.isnan(mean + sd) else f"{text} ± {100 * sd:.1f}"


def _specifier(value: float, format: Format) -> str:
    return next(each for bound, each in SPECIFIERS[format].items() if abs(value) < bound)
