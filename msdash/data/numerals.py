"""Numbers as people write them: decimal commas, grouped thousands, NA."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from msdash.data.arrays import Floats

EXCEL_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]")
_MISSING = {"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "-", "--", "–", "—", ".", "?"}
_MISSING |= {"nd", "n.d.", "n.d", "n/d", "n.a.", "nq", "n.q.", "<lod", "< lod", "<loq", "< loq"}
_SPACES = " \u00a0\u202f\u2009'’"
_NUMBER = re.compile(
    rf"[-+−]?(?:[0-9]{{1,3}}(?:[.,{_SPACES}][0-9]{{3}})+(?:[.,][0-9]*)?|[0-9]+(?:[.,][0-9]*)?"
    r"|[.,][0-9]+)(?:[eE][-+−]?[0-9]+)?"
)
_LIMIT = re.compile(r"^\s*[<>≤≥]=?\s*")
_FULL_WIDTH = {code + 0xFEE0: code for code in b"0123456789+-.,"}
_PLAIN = {**str.maketrans({"−": "-", **dict.fromkeys(_SPACES)}), **_FULL_WIDTH}
_GROUPED = {mark: re.compile(rf"[-+]?[1-9][0-9]{{0,2}}(\{mark}[0-9]{{3}})+") for mark in ".,"}


def is_number(cell: str) -> bool:
    text = cell if cell.isascii() else cell.translate(_FULL_WIDTH)
    return len(text) < 400 and bool(_NUMBER.fullmatch(text.strip()))


def is_missing(cell: str) -> bool:
    return cell.strip().casefold() in _MISSING


def bare(cell: str) -> str:
    """The cell without a leading < or > or a trailing %: <0.1 counts as the assay's limit."""
    return _LIMIT.sub("", cell).removesuffix("%")


def rough(cell: str) -> float:
    """A cell's value, good enough to recognise a layout by; NaN if it has none."""
    if not is_number(cell):
        return math.nan
    with suppress(ValueError):
        return float(cell)
    whole, *fraction = re.split(r"[.,](?=[^.,]*$)", cell.strip().translate(_PLAIN))
    return float(".".join([re.sub("[.,]", "", whole), *fraction]))


def _decimal_mark(cell: str) -> str:
    """The cell's decimal mark, or "?" for the likes of 1,234."""
    text = cell.strip().translate(_PLAIN)
    last = max(".,", key=text.rfind)
    if last not in text:
        return ""
    if text.count(last) > 1:
        return "." if last == "," else ","
    return "?" if _GROUPED[last].fullmatch(text) and text == cell.strip() else last


@dataclass(frozen=True)
class Notation:
    """How a file writes numbers: its `decimal` mark, blank if the first lines leave it open."""

    decimal: str

    @classmethod
    def of(cls, cells: Iterable[str], separator: str) -> "Notation":
        numbers = [cell for cell in cells if is_number(cell)]
        if not separator or not any("," in cell for cell in numbers):
            return cls("." if any("." in cell for cell in numbers) else "")
        marks = {_decimal_mark(cell) for cell in numbers} - {"", "?"}
        if not marks and separator != "," and not any("." in cell for cell in numbers):
            # 999,123 can be an m/z with three decimals, but 2,000 is more likely two thousand.
            return cls("," if separator == ";" or rough(numbers[0]) >= 100 else "")
        return cls(marks.pop() if len(marks) == 1 else "")

    def value(self, cell: str) -> float:
        """The cell's number; NaN if it is missing; else a ValueError worded for the user."""
        if is_missing(cell):
            return math.nan
        shown = repr(cell.strip()[:40])
        if not is_number(cell):
            raise ValueError(f"has {shown} where a number should be")
        mark, text = _decimal_mark(cell), cell.strip().translate(_PLAIN)
        if mark == "?" and not self.decimal and "," in text:
            raise ValueError(f"has {shown}, in which the comma may mark decimals or thousands")
        if mark in ("?", ""):
            mark = self.decimal or "."
        if mark != (self.decimal or mark):
            raise ValueError(f"has {shown}, though other lines use {self.decimal!r} for decimals")
        return float(text.replace("," if mark == "." else ".", "").replace(",", "."))

    def at_once(self, cells: Sequence[str]) -> Floats | None:
        """The values if all are plain finite numbers, far faster than one by one."""
        joined = "\0".join(cells)
        if "_" in joined or (self.decimal == "," and "." in joined):
            return None
        if self.decimal == ",":
            cells = joined.replace(",", ".").split("\0", len(cells) - 1)
        with suppress(ValueError):
            values = np.array(cells, dtype=np.float64)
            if np.isfinite(values).all():
                return values
        return None

    def of_lines(self, text: str, separator: str, width: int, columns: list[int]) -> Floats | None:
        """These columns, if every line has `width` cells and they hold plain finite numbers."""
        if self.decimal == "," and ("." in text or separator == ","):
            return None
        text = text.replace(",", ".") if self.decimal == "," else text
        text = text.replace(f"{separator}\n", "\n")
        if not text.strip():
            return None
        load = partial(np.loadtxt, text.split("\n"), comments=None, quotechar='"', ndmin=2)
        with suppress(ValueError, TypeError):
            if separator == " ":
                values = load()
                values = values[:, columns] if values.shape[1] == width else values * np.nan
            else:
                values = load(delimiter=separator, usecols=columns)
            even = separator == " " or text.count(separator) == len(values) * (width - 1)
            if even and np.isfinite(values).all():
                return values
        return None

    def values(self, cells: Sequence[str]) -> Floats:
        values = self.at_once(cells)
        if values is None:
            values = np.full(len(cells), np.nan)
            filled = [at for at, cell in enumerate(cells) if cell and not is_missing(cell)]
            present = [cells[at] for at in filled]
            known = self.at_once(present) if present else None
            values[filled] = [self.value(cell) for cell in present] if known is None else known
        return values
