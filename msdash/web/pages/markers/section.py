"""The page's part of the report: the markers, and whatever else was asked on it."""

from collections.abc import Iterator
from contextlib import suppress

from msdash.analysis.markers.published import find_published
from msdash.data.errors import InputError
from msdash.readers.masses.typed_masses import read_masses
from msdash.report.markers import leads_part, markers_section, published_part, spiking_part
from msdash.report.section import Section
from msdash.web.jobs import JOBS
from msdash.web.lasting import FinishedJob
from msdash.web.pages.markers import options
from msdash.web.view import View
from msdash.workspace.mass_list import stored_mass_list


def section(view: View) -> Section:
    pipeline, parts = view.pipeline(), []
    # What the page refuses, it explains there; that must not cost the rest of the report.
    with suppress(InputError):
        typed = read_masses(options.text_of(view, options.PUBLISHED))
        if found := find_published(pipeline, typed.masses):
            parts.append(published_part(pipeline, found))
    with suppress(InputError):
        if known := stored_mass_list(options.study_folder(view)):
            parts.append(leads_part(options.leads(view, known), known, options.search(view)))
    if spiking := JOBS.finished(options.spiking_key(view)):
        parts.append(spiking_part(spiking))
    return markers_section(pipeline, options.chosen_site(view), parts)


def finished(view: View) -> Iterator[FinishedJob]:
    if spiking := JOBS.finished(key := options.spiking_key(view)):
        yield FinishedJob(options.TABS["spiking"], spiking.sentence, key, spiking)
