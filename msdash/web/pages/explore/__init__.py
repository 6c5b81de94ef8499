"""Explore: which peaks separate the groups, and what do the sliders do?"""

from msdash.report.explore import explore_section
from msdash.report.section import Section
from msdash.web.pages import Page
from msdash.web.pages.explore import standalone
from msdash.web.pages.explore.drawing import ROUTES
from msdash.web.pages.explore.layout import layout
from msdash.web.view import View

__all__ = ["PAGE", "standalone"]


def _section(view: View) -> Section:
    return explore_section(view.pipeline(), view.number("peak"))


PAGE = Page("explore", "Explore", 30, layout, tunes=True, routes=ROUTES, section=_section)
