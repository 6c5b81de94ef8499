"""The tab that runs the comparison with and without peak alignment."""

from dash import html

from msdash.analysis.compare.alignment import Alignments, alignments
from msdash.report import compare as report
from msdash.web.pages.compare.options import comparison_depends, plan_of, plan_sidebar
from msdash.web.pages.compare.tab import EXPECTATION, FINDING, Slots, Tab, text_slot
from msdash.web.parts import card
from msdash.web.tables import html_table
from msdash.web.view import View

_TABLE, _NOT_RUN = "alignment", "not-aligned"


def _show(view: View, result: Alignments | None) -> Slots:
    if result is None:
        return {}
    slots: Slots = {
        _TABLE: html_table(report.alignment_table(result).shown),
        _NOT_RUN: " ".join(report.alignment_failures(result)),
    }
    if result.levels[-1].comparison.finished:
        slots |= {FINDING: result.finding, EXPECTATION: result.expectation}
    return slots


TAB = Tab(
    "alignment",
    "Alignment",
    Alignments,
    plan_sidebar,
    lambda: [
        card(
            report.ALIGNMENT_TITLE,
            report.ALIGNMENT,
            text_slot(_TABLE, html.Div),
            text_slot(_NOT_RUN, html.P, className="help"),
        )
    ],
    comparison_depends,
    lambda view, progress: alignments(view.pipeline(), plan_of(view), progress),
    _show,
    lambda view, result: report.alignment_section(result),
    lambda view, result: [
        one.settings for each in result.levels for one in each.comparison.outcomes
    ],
)
