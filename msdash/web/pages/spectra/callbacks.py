"""The page follows the view. Drawing is what takes time, so only what changed is sent."""

import hashlib
from typing import Any

from dash import Input, Output, Patch, State, no_update, set_props
from dash.exceptions import PreventUpdate

from msdash.data.study import Study
from msdash.web.callbacks import browser_callback, callback
from msdash.web.pages.spectra import ids
from msdash.web.pages.spectra.choices import SpectraView
from msdash.web.pages.spectra.drawing import Part, graphs, texts
from msdash.web.sliders import READINGS, readings, show_readings
from msdash.web.view import GO, VIEW, Query, View, go_to

_ALONG_MZ, _DOTTED = (ids.STAGES, ids.MEANS, ids.GEL), (ids.PCA, *ids.QUALITY.values())
_GRAPHS = _ALONG_MZ + _DOTTED
_TEXTS = ids.SUMMARY, ids.ABOUT, ids.NOTE, ids.LEGEND, ids.ACTION, ids.OUTLIERS

for _graph in _ALONG_MZ:
    browser_callback("spectra", "zoom", Input(_graph, "relayoutData"), prevent_initial_call=True)
for _graph in (ids.GEL, *_DOTTED):
    browser_callback("spectra", "choose", Input(_graph, "clickData"), prevent_initial_call=True)


@callback(
    *(Output(name, "figure") for name in _GRAPHS),
    *(Output(name, "children") for name in _TEXTS),
    Output(ids.DRAWN, "data"),
    Input(VIEW, "data"),
    State(ids.DRAWN, "data"),
)
def follow_view(query: Query, drawn: dict[str, list[str]]) -> tuple[Any, ...]:
    view = SpectraView.like(View.of(query))
    overview = view.pipeline()
    known = readings(overview, delta=False)
    parts = graphs(view, overview) | texts(view, overview) | {READINGS: Part(known, known.copy)}
    digests = {name: [_digest(part.source), _digest(part.mark)] for name, part in parts.items()}
    if digests[READINGS] != drawn.get(READINGS):
        show_readings(overview, delta=False)
    sent = _GRAPHS + _TEXTS
    return *(_update(parts[name], drawn.get(name), digests[name]) for name in sent), digests


def _digest(source: Any) -> str:
    return hashlib.sha256(ascii(source).encode()).hexdigest()[:12]


def _update(part: Part, before: list[str] | None, now: list[str]) -> Any:
    if before == now:
        return no_update
    if before and before[0] == now[0]:
        patch = Patch()
        patch["layout"]["shapes"][0] = part.mark
        return patch
    made = part.make()
    if part.mark is None:
        return made
    shapes = [part.mark, *made["layout"].get("shapes", ())]
    return {**made, "layout": {**made["layout"], "shapes": shapes}}


@callback(
    Output(ids.EDIT, "clear_data"),
    Input(ids.EDIT, "data"),
    State(VIEW, "data"),
    prevent_initial_call=True,
)
def exclude_or_restore(edit: dict[str, Any] | None, query: Query) -> Any:
    if not edit:
        raise PreventUpdate
    view = SpectraView.like(View.of(query))
    rows = frozenset(view.visible_rows) & frozenset(edit["rows"])

    def change(study: Study) -> Study:
        before = study.sheet.excluded
        after = before | rows if edit["exclude"] else before - rows
        return study.replace(sheet=study.sheet.replace(excluded=after))

    view.update_study(change)
    set_props(GO, {"data": go_to()})
    return no_update
