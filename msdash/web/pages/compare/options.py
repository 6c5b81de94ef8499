"""The comparison's options in the address, and their controls."""

from collections.abc import Hashable
from contextlib import suppress
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from msdash.analysis.compare.plan import LINEUPS, Plan, make_plan
from msdash.data.errors import InputError
from msdash.data.registry import Registry
from msdash.models.classifiers import METHODS
from msdash.models.selection import SELECTORS
from msdash.validation.resampling import SCHEMES
from msdash.web.controls import dropdown, sidebar
from msdash.web.pages.explore.warnings import warning_list
from msdash.web.parts import aria, field
from msdash.web.view import View, control_id

LINEUP = "compare_lineup"
# assets/compare.js clears these when a line-up is chosen.
_METHODS, _SCHEME, _SELECT, _TOP, _FILL = (
    f"compare_{name}" for name in ("methods", "validation", "select", "peaks", "fill")
)


def plan_of(view: View) -> Plan:
    """The comparison's plan from the address; `Plan` refuses values that it cannot use."""
    readers: dict[str, tuple[str, Any]] = {
        _METHODS: ("methods", _names),
        _SCHEME: ("scheme", str),
        _SELECT: ("select", str),
        _TOP: ("top", lambda value: value),
        _FILL: ("fill", bool),
    }
    changes = {
        name: read(view.options[option])
        for option, (name, read) in readers.items()
        if option in view.options
    }
    return make_plan(_lineup(view), view.pipeline().has_profiles, **changes)


def comparison_depends(view: View) -> Hashable:
    pipeline = view.pipeline().replace(delta=None)
    # Q5 asks whether the m/z range is the preset's or the user's.
    return (
        pipeline.key("shrink"),
        view.settings.preset,
        view.settings.correct_batches,
        plan_of(view),
    )


def lineup_buttons(view: View) -> Component:
    def button(name: str) -> Component:
        tie: dict[str, Any] = {"data-lineup": name}
        own = make_plan(name, view.pipeline().has_profiles)
        pressed = aria(pressed=str(own == plan_of(view)).lower())
        return html.Button(LINEUPS[name].title, className="small", **tie, **pressed)

    return html.Div([button(name) for name in LINEUPS], className="row")


def plan_sidebar(view: View, one_method: Component | None = None) -> list[Any]:
    """The plan's controls. `one_method` replaces those for the methods and the number of peaks."""
    usual, options = _usual_plan(view), view.options
    methods: list[Any] = [{"label": each.title, "value": each.name} for each in METHODS.values()]
    chosen = _names(options.get(_METHODS, list(usual.methods)))
    picker = dcc.Dropdown(methods, chosen, id=control_id(_METHODS), multi=True, clearable=False)
    top = dcc.Input(
        id=control_id(_TOP),
        type="number",
        value=view.number(_TOP),
        debounce=True,
        placeholder=f"{usual.top}, as in the paper" if usual.top else "each method's own",
    )
    ticked = ["on"] * bool(options.get(_FILL, usual.fill))
    fill = dcc.Checklist({"on": "Fill in missing peaks"}, ticked, id=control_id(_FILL, "flag"))
    scheme = str(options.get(_SCHEME, usual.scheme))
    select = str(options.get(_SELECT, usual.select))
    fill_help = "Where no peak was called, take the spectrum's intensity in place of 0."
    own = [
        one_method or field("Methods", picker),
        field("Validation", dropdown(_SCHEME, _options(SCHEMES), scheme)),
        field("Rank peaks by", dropdown(_SELECT, _options(SELECTORS), select)),
        None if one_method else field("Number of peaks", top, "Not for PPC or whole spectra."),
        html.Div([fill, html.P(fill_help, className="help")], className="field"),
    ]
    below = html.Div(own, className="stack compare-options"), warning_list(view)
    return sidebar(view, *below, shrinkage=False)


def _usual_plan(view: View) -> Plan:
    """The line-up's own plan. It never fails, since the controls are the way out of an error."""
    has_profiles = True
    with suppress(InputError):
        has_profiles = view.pipeline().has_profiles
    with suppress(InputError):
        return make_plan(_lineup(view), has_profiles)
    return Plan()


def _lineup(view: View) -> str:
    return str(view.options.get(LINEUP, "short"))


def _names(value: Any) -> list[str]:
    return [str(each) for each in value] if isinstance(value, list) else str(value).split(",")


def _options(registry: Registry[Any]) -> list[dict[str, str]]:
    return [{"label": each.title, "value": each.name} for each in registry]
