"""Telling a file's format by its content, and handing it to that format's reader."""

from dataclasses import replace

from msdash.data.errors import InputError
from msdash.data.sheet import Table
from msdash.readers.discovery.encoding import decode, guessed_code_page, is_text
from msdash.readers.discovery.entries import Entry
from msdash.readers.findings import Findings, explain
from msdash.readers.formats import foreign
from msdash.readers.formats.data_analysis import is_data_analysis, read_data_analysis
from msdash.readers.formats.jcamp import is_jcamp, read_jcamp
from msdash.readers.formats.markup.documents import is_xml, read_xml
from msdash.readers.formats.tabular.arff import arff_grid, is_arff
from msdash.readers.formats.tabular.delimited import text_grid
from msdash.readers.formats.tabular.layouts import read_grid
from msdash.readers.formats.tabular.pairs import read_pairs
from msdash.readers.formats.tabular.sheets import stacked
from msdash.readers.formats.tabular.workbook import is_workbook, worksheets

HEAD_BYTES = 1 << 15
_LABELS_BYTES = 2**24


def read_entry(entry: Entry, found: Findings) -> None:
    """Add what one file holds to `found`, or raise the reason why it cannot be read."""
    head = entry.head(HEAD_BYTES)
    if not head:
        raise InputError(entry.source, "It is empty", "Copy or export it again")
    foreign.refuse_by_signature(entry, head)
    if is_workbook(head):
        _read_workbook(entry, found)
    elif not is_text(head):
        raise foreign.unknown_binary(entry)
    elif is_xml(head):
        read_xml(entry, head, found)
    elif is_jcamp(start := decode(head)):
        read_jcamp(entry, head, found)
    elif is_data_analysis(start):
        read_data_analysis(entry, head, found)
    elif is_arff(start):
        read_grid(arff_grid(entry, head, found.limits), found)
    # Loading the compiled parser takes longer than reading a small file without it.
    elif len(head) < HEAD_BYTES or not read_pairs(entry, head, found):
        with text_grid(entry, head, found.limits) as grid:
            read_grid(grid, found)
        if (found.tables or len(found.spectra) > 1) and (guess := code_page_guess(entry)):
            found.note(entry.source, guess)


def _read_workbook(entry: Entry, found: Findings) -> None:
    """Add each worksheet's content to `found`; a bad one does not stop the others."""
    tables: dict[str, Table] = {}
    matrices = {}
    for title, grid in worksheets(entry, found.limits):
        own = found.fresh()
        try:
            read_grid(grid, own)
        except Exception as error:
            if not title:
                raise
            found.skip(entry.source, f"Worksheet {title!r}: {explain(error, grid.source).reason}")
            continue
        found.check_room(entry.source, len(own.spectra), own.values)
        if own.tables:
            tables[title] = own.tables[0]
        if title and len(own.spectra) > 1:
            matrices[title] = range(len(found.spectra), len(found.spectra) + len(own.spectra))
        found.take(replace(own, tables=[]))
    found.tables += stacked(tables, entry.source)
    # With a matrix on each of several worksheets, their titles are often the classes.
    for title, positions in matrices.items() if len(matrices) > 1 else ():
        for at in positions:
            metadata = {**found.spectra[at].metadata, "worksheet": title}
            found.spectra[at] = replace(found.spectra[at], metadata=metadata)
    if not (found.spectra or found.tables or found.skipped):
        raise InputError(entry.source, "The workbook is empty", "Export it again")


def code_page_guess(entry: Entry) -> str | None:
    """A note if the text encoding had to be guessed, since a wrong guess garbles names."""
    page = guessed_code_page(entry.head(_LABELS_BYTES), HEAD_BYTES)
    return (
        page and f"It is not UTF-8 and was read as {page}. If letters look wrong, save it as UTF-8."
    )
