"""Spectra: is the preprocessing sensible, and which spectra are bad?"""

from msdash.analysis.quality.overview import Overview
from msdash.report.section import Section
from msdash.report.spectra import spectra_section
from msdash.web.pages import Page
from msdash.web.pages.spectra import callbacks, standalone
from msdash.web.pages.spectra.layout import layout
from msdash.web.view import View

__all__ = ["PAGE", "callbacks", "standalone"]


def _section(view: View) -> Section | None:
    return spectra_section(Overview(view.study, view.settings)) if view.study.spectra else None


PAGE = Page("spectra", "Spectra", 20, layout, section=_section)
