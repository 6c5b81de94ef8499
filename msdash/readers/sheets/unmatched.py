"""Why the rows of a sheet match no spectrum, and what to do about it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from msdash.data.numerals import is_number, rough
from msdash.data.sheet import Table
from msdash.data.spectra import Spectrum
from msdash.data.words import listed
from msdash.readers.discovery.paths import stem
from msdash.readers.sheets.cell_notes import skeleton
from msdash.readers.sheets.index import spot_of
from msdash.readers.sheets.matching import title
from msdash.readers.sheets.repositories import is_investigation, is_isa_study
from msdash.readers.vocabulary import names_sheet_column

_MONTH = r"(jan|feb|m[aä]r|mrz|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
_DATE = re.compile(
    rf"\d{{1,4}}([-/.])\d\d?\1\d{{2,4}}([T ][\d:]+)?|\d\d?[-. ]+{_MONTH}([-. ]+\d+)?"
    rf"|{_MONTH}[-. ]+\d+|[34]\d{{4}}",
    re.I,
)
_BECOMES_DATE = re.compile(
    rf"\d{{1,4}}[-.]\d{{1,4}}([-.]\d{{1,4}})?|{_MONTH}[- ]?\d{{1,4}}|\d\d?[- ]?{_MONTH}", re.I
)
_RETYPE = "Format that column as text and type the names again, or fill in the Data page's template"


class Mismatch(NamedTuple):
    cause: str
    remedy: str


def spoilt_names(rows: Sequence[str], spare: Sequence[Spectrum]) -> Mismatch | None:
    """What a spreadsheet or a typist did to the names in `rows`, if it shows in the `spare` ones.

    None is matched by a guess: 2 January was 1-2 on one computer and 2-1 on another.
    """
    names = {skeleton(one.name): one.name for one in spare}
    near = ((row, names.get(skeleton(stem(row)))) for row in rows)
    if pairs := [f"{row!r} and {name!r}" for row, name in near if name and name != stem(row)]:
        cause = "Some names differ from a spectrum's only in zeros or punctuation"
        remedy = "To match them, write them alike, in a column of text"
        return Mismatch(f"{cause} ({listed(pairs, 3)})", remedy)
    date = next(filter(_DATE.fullmatch, rows), None)
    prone = next((one.name for one in spare if _BECOMES_DATE.fullmatch(one.name)), None)
    if date and prone:
        cause = f"Excel seems to have turned names such as {prone!r} into dates such as {date!r}"
        return Mismatch(cause, _RETYPE)
    numbers = {f"{rough(one.name):.2e}": one.name for one in spare if is_number(one.name)}
    for row in filter(is_number, rows):
        name = numbers.get(f"{rough(row):.2e}")
        if name and ("e" in (row + name).lower() or rough(row) == rough(name)) and row != name:
            cause = f"Excel seems to have turned names such as {name!r} into numbers ({row!r})"
            return Mismatch(cause, _RETYPE)
    return None


def matches_nothing(table: Table, rows: Sequence[str], spectra: Sequence[Spectrum]) -> Mismatch:
    """The cause and the remedy for a table of which no row names a spectrum."""
    start = "No row matches a spectrum"
    if spoilt := spoilt_names(rows, spectra):
        return spoilt._replace(cause=f"{start}. {spoilt.cause}")
    if is_investigation(table) or is_isa_study(table):
        cause = f"{start}: in ISA-Tab, the assay table (a_*.txt) names the files"
        return Mismatch(cause, "Give it together with the study table (s_*.txt), in one folder")
    example = f"it has names such as {rows[0][:80]!r}" if rows else "it has no rows"
    cause = f"{start}: {example}, and the spectra such as {title(spectra[0])!r}"
    remedy = "Give the sheet a column with each spectrum's file name"
    if not any(map(spot_of, spectra)):
        other = "take the subject from the file names (--name-pattern, or the Data page)"
    elif any(map(names_sheet_column, table.header)):
        other = "one with its spot, which joins the plate's row and column as in A1"
    else:
        other = "head a map of the plate with 1, 2, 3 above its columns and A, B, C before its rows"
    return Mismatch(cause, f"{remedy}, or {other}")
