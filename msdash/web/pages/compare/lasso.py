"""The tab that follows the lasso as it lets peaks in."""

from dash import html
from dash.development.base_component import Component

from msdash.analysis.compare.lasso import LassoPaths, lasso_paths, on_splits
from msdash.report.compare import LASSO_TITLES, lasso_figures, lasso_section
from msdash.web.controls import sidebar
from msdash.web.pages.compare.tab import EXPECTATION, FINDING, Slots, Tab, figure_slot, text_slot
from msdash.web.pages.explore.warnings import warning_list
from msdash.web.parts import card
from msdash.web.view import View


def _cards() -> list[Component]:
    curve, *path = (
        card(title, text_slot(f"{name} help"), figure_slot(name, 250))
        for name, title in LASSO_TITLES.items()
    )
    return [curve, html.Div(path, className="columns")]


def _show(view: View, paths: LassoPaths | None) -> Slots:
    if paths is None:
        return {}
    slots: Slots = {FINDING: paths.finding, EXPECTATION: paths.expectation}
    for each in lasso_figures(paths):
        slots |= {each.name: each.figure, f"{each.name} help": each.caption}
    return slots


TAB = Tab(
    "lasso",
    "Dropping peaks (lasso)",
    LassoPaths,
    lambda view: sidebar(view, warning_list(view), shrinkage=False),
    _cards,
    lambda view: view.pipeline().key("split"),
    lambda view, progress: [lasso_paths(view.pipeline(), progress)],
    _show,
    lambda view, paths: lasso_section(paths),
    lambda view, paths: [on_splits(view.settings)],
)
