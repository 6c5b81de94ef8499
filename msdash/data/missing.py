"""Cells of a sample sheet that name no class: NA, -, ?, unknown and their like, and QC."""

import re
from collections.abc import Iterable
from functools import lru_cache

from msdash.data.numerals import EXCEL_ERROR, is_missing

_PLACEHOLDER = re.compile(
    r"[-–—−?._ ]+|/|n[./ ]? ?[ad]\.?|n[./][kr]\.?|unk\.?|unkn|tbd|pending|k\. ?a\.?"
    r"|missing([ _](data|value))?|no[ _](data|info(rmation)?|value)|na_(character|integer|real)_"
    r"|un(known|determined|specified|assigned|label+ed|classified|defined|available)"
    r"|not[ _-]?(available|applicable|known|collected|provided|recorded|reported|determined"
    r"|specified|given|assigned|done)|unbekannt|inconnue?|desconocid[oa]|sconosciut[oa]|onbekend"
    r"|#nv|\\n"
)
_BRACKETED = re.compile(r"[(\[<](.+)[)\]>]")
_CONTROL = re.compile(r"controls?|ctrl?|ctl|healthy|normal")
_QUALITY_CONTROL = re.compile(
    r"(pool(ed)?.?)?(qc|quality.?control|pool|blank|calibrant)s?(.?(pool|samples?|\d+))?", re.I
)


def is_quality_control(name: str) -> bool:
    """Whether a class of this name holds checks of the instrument rather than subjects."""
    return bool(_QUALITY_CONTROL.fullmatch(name.strip()))


def is_placeholder(cell: str) -> bool:
    """Whether the cell, seen alone, says that its value is not known. A blank one says nothing."""
    text = " ".join(cell.split()).casefold()
    text = inner[1] if (inner := _BRACKETED.fullmatch(text)) else text
    said = is_missing(text) or _PLACEHOLDER.fullmatch(text) or EXCEL_ERROR.fullmatch(text.upper())
    # NaT is pandas' missing time, but NAT is normal adjacent tissue.
    return bool(text and said) or cell == "NaT"


def placeholders(cells: Iterable[str], are_ids: bool = False) -> set[str]:
    """The cells of a column that stand for a missing value.

    Unless they `are_ids`, `-` beside `+` is a result, `null` beside `WT` a genotype, and `none` an
    answer, as to a treatment. Beside a control, `None` is likelier Python's blank.
    """
    distinct = set(cells)
    found = set(filter(is_placeholder, distinct))
    if are_ids or not found:
        return found
    others = {cell.strip().casefold() for cell in distinct - found}
    answers = set() if any(map(_CONTROL.fullmatch, others)) else {"none"}
    if others & {"+", "++", "+++"}:
        answers |= {"-", "--", "–", "−"}
    if others & {"wt", "wild type", "wild-type", "wildtype", "het"}:
        answers.add("null")
    return {cell for cell in found if cell.strip().casefold() not in answers}


# Every move of a slider asks for the same few columns several times.
@lru_cache(maxsize=64)
def known_cells(
    cells: tuple[str, ...], are_ids: bool = False, real: tuple[str, ...] = ()
) -> tuple[str, ...]:
    """The column with blanks for its missing values. The `real` ones are kept in any case."""
    kept = {name.strip().casefold() for name in real}
    gone = {cell for cell in placeholders(cells, are_ids) if cell.strip().casefold() not in kept}
    return tuple("" if cell in gone else cell for cell in cells) if gone else cells
