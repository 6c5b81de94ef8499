"""Validate: how well would the chosen classifier do on new samples, and could it be chance?"""

from msdash.analysis.validate.nested import nested
from msdash.report.section import Section
from msdash.report.validation import validation_section
from msdash.web.pages import Page
from msdash.web.pages.validate import callbacks, ids
from msdash.web.pages.validate.estimate import ROUTES
from msdash.web.pages.validate.layout import layout
from msdash.web.pages.validate.measures import usable
from msdash.web.pages.validate.permutation import finished, finished_permutation
from msdash.web.view import View

__all__ = ["PAGE", "callbacks"]


def section(view: View) -> Section:
    """The section on validation, which every report has, since it holds the nested error."""
    pipeline, prevalence = view.pipeline(), usable(view.number(ids.PREVALENCE))
    permutation = finished_permutation(view)
    return validation_section(pipeline, nested(pipeline), prevalence, permutation)


PAGE = Page(
    "validate",
    "Validate",
    35,
    layout,
    tunes=True,
    routes=ROUTES,
    section=section,
    finished=finished,
)
