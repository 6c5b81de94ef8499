"""The sample sheet that a user without one fills in."""

from collections import Counter

from msdash.data.sheet import Table
from msdash.data.study import Study
from msdash.readers.discovery.paths import is_bruker


def template_sheet(study: Study) -> Table:
    """A row for each spectrum with what is known so far, to be filled in and added to the study."""
    sheet, sources = study.sheet, Counter(spectrum.source for spectrum in study.spectra)
    files = [
        one.source
        if is_bruker(one.source) or sources[one.source] == 1
        else f"{one.source}/{one.name}"
        for one in study.spectra
    ]
    roles = {"class": sheet.roles.label, "sample": sheet.roles.sample}
    roles |= {"subject": sheet.roles.subject, "batch": sheet.roles.batch}
    rows = zip(files, *(sheet.cells(column) for column in roles.values()), strict=True)
    return Table(source="samples.csv", header=("file", *roles), rows=tuple(rows))
