"""The tab for Wagner's check of the number of peaks."""

from collections.abc import Hashable
from typing import Any

from dash import html
from dash.development.base_component import Component

from msdash.analysis.compare.checks import Sweep, sweep
from msdash.data.settings import Settings
from msdash.figures.comparison import sweep_figure
from msdash.models.classifiers import METHODS
from msdash.report.compare import sweep_section
from msdash.web.controls import dropdown
from msdash.web.notices import message
from msdash.web.pages.compare.options import plan_of, plan_sidebar
from msdash.web.pages.compare.tab import EXPECTATION, FINDING, Slots, Tab, figure_slot
from msdash.web.parts import card, field
from msdash.web.view import View

_CLASSIFIER = "compare_classifier"
_REAL, _SHUFFLED = "sweep", "sweep-shuffled"


def _classifier(view: View) -> str:
    return str(view.options.get(_CLASSIFIER, "lda"))


def _sidebar(view: View) -> list[Any]:
    on_heights = [each for each in METHODS.values() if each.reads == "heights"]
    options = [{"label": each.title, "value": each.name} for each in on_heights]
    picker = dropdown(_CLASSIFIER, options, _classifier(view))
    return plan_sidebar(view, field("Classifier", picker))


def _cards() -> list[Component]:
    real = card(
        "Error against the number of peaks",
        "Too few peaks miss the signal, and too many bury it in noise.",
        figure_slot(_REAL, 380),
    )
    shuffled = card(
        "The same with shuffled labels",
        "With nothing to find, a line without leaks stays near guessing.",
        figure_slot(_SHUFFLED, 380),
    )
    warning = message(
        "The red lines are the wrong way, shown only as a warning: their peaks were chosen on "
        "all the samples, including those then used as the test. Never report them.",
        "warning",
    )
    return [html.Div([real, shuffled], className="columns"), warning]


def _depends(view: View) -> Hashable:
    plan = plan_of(view)
    peaks = view.pipeline().key("align"), view.settings.folds, view.settings.tuning
    return (
        peaks,
        view.settings.correct_batches,
        _classifier(view),
        plan.scheme,
        plan.select,
        plan.fill,
    )


def _show(view: View, result: Sweep | None) -> Slots:
    if result is None:
        return {}
    return {
        FINDING: result.finding,
        EXPECTATION: result.expectation,
        _REAL: sweep_figure(result, shuffled=False),
        _SHUFFLED: sweep_figure(result, shuffled=True),
    }


def _looked_at(view: View, result: Sweep) -> list[Settings]:
    settings = plan_of(view).settings_for(result.method.name, view.settings)
    return [settings.replace(max_peaks=count) for count in result.counts.tolist()]


TAB = Tab(
    "peaks",
    "Number of peaks",
    Sweep,
    _sidebar,
    _cards,
    _depends,
    lambda view, progress: [sweep(view.pipeline(), _classifier(view), plan_of(view), progress)],
    _show,
    lambda view, result: sweep_section(result),
    _looked_at,
)
