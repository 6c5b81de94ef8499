"""Telling a table of visits from a sample sheet whose spectra are yet to come."""

from dataclasses import dataclass

from msdash.analysis.serial.columns import guess_columns, marker_columns
from msdash.analysis.serial.records import records_of
from msdash.data.sheet import folded
from msdash.data.study import Study
from msdash.readers.vocabulary import names_file
from msdash.serial.options import Columns


@dataclass(frozen=True)
class VisitTable:
    visits: int
    subjects: int
    markers: list[str]


def visits_of(study: Study) -> VisitTable | None:
    """The study's serial visits, if it is only a table of subjects measured at several times."""
    if study.spectra:
        return None
    records = records_of(study)
    columns = guess_columns(records, Columns())
    if not (columns.subject and columns.time) or any(map(names_file, records.columns)):
        return None
    subjects = set(map(folded, records.columns[columns.subject])) - {""}
    markers = marker_columns(records, columns)
    return VisitTable(len(records), len(subjects), markers) if markers else None
