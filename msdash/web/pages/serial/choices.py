"""From the options in the address to the analysis, and to its part of the report."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from msdash.analysis.serial.machines import Machines
from msdash.analysis.serial.pipeline import Serial, SerialCohort
from msdash.analysis.serial.verdict import verdict
from msdash.data.errors import InputError
from msdash.data.progress import silent
from msdash.report.section import Section
from msdash.report.serial import MACHINES_TITLE, serial_section
from msdash.serial.options import Columns, Focus, Rule
from msdash.serial.search import SerialSearch, workload
from msdash.web.jobs import JOBS
from msdash.web.lasting import FinishedJob, Lasting
from msdash.web.view import View

PREFIX = "serial_"
"""Before each field of `Columns`, `Rule` and `Focus`, since all the pages share one address."""
_LIVE_WORKLOAD = 60_000
"""A search this small takes about a tenth of a second, and follows the sliders without a job."""


def options_of(view: View) -> dict[str, Any]:
    own = {
        name.removeprefix(PREFIX): value
        for name, value in view.options.items()
        if name.startswith(PREFIX)
    }
    if "marker" not in own and view.number("peak") and view.study.spectra:
        own["marker"] = f"m/z {view.number('peak')}"
    return own


def cohort_of(view: View) -> SerialCohort:
    return SerialCohort(view.study, view.settings, Columns.among(options_of(view)))


def serial_of(view: View) -> Serial:
    options = options_of(view)
    return Serial(cohort_of(view), Rule.among(options), Focus.among(options))


def quick_search(serial: Serial) -> SerialSearch | None:
    """The ranking, if it is quick enough to follow the sliders; None if it needs a job."""
    if workload(len(serial.visits.markers), len(serial.moments)) > _LIVE_WORKLOAD:
        return None
    return serial.cohort.cached(("search", serial.rule), lambda: serial.search(silent))


def search_key(view: View, serial: Serial) -> Lasting[SerialSearch]:
    return Lasting.of(view, SerialSearch, serial.key)


def machines_key(view: View, serial: Serial) -> Lasting[Machines]:
    rule, chosen = serial.rule, (serial.focus, serial.marker, view.settings.seed)
    return Lasting.of(view, Machines, serial.cohort.key, rule.history, rule.horizon, chosen)


def finished(view: View) -> Iterator[FinishedJob]:
    with suppress(InputError):
        serial = serial_of(view)
        if found := JOBS.finished(key := search_key(view, serial)) or quick_search(serial):
            yield FinishedJob("Serial samples", verdict(found, serial.moments), key, found)
        if svm := JOBS.finished(svm_key := machines_key(view, serial)):
            errors = sorted(one.nested.error.value for one in svm.each)
            text = f"The nested errors run from {errors[0]:.0%} to {errors[-1]:.0%}."
            yield FinishedJob(MACHINES_TITLE, text, svm_key, svm)


def section(view: View) -> Section | None:
    try:
        serial = serial_of(view)
    except InputError:
        return None
    job = JOBS.find(search_key(view, serial))
    found = job.result if job else quick_search(serial)
    return serial_section(serial, found, JOBS.finished(machines_key(view, serial)))
