"""The page follows the view, and spectra are excluded or restored."""

from typing import Any

from dash import Input, Output, Patch, State, no_update, set_props
from dash.exceptions import PreventUpdate

from msdash.data.study import Study
from msdash.data.words import counted
from msdash.figures.theme import with_shapes
from msdash.web.callbacks import browser_callback, callback
from msdash.web.drawn import Drawn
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
def follow_view(query: Query, digests: dict[str, str]) -> tuple[Any, ...]:
    view, drawn = SpectraView.like(View.of(query)), Drawn(digests)
    overview = view.pipeline()
    parts = graphs(view, overview) | texts(view, overview)
    if drawn.changed(READINGS, readings(overview, delta=False)):
        show_readings(overview, delta=False)
    return *(_update(name, parts[name], drawn) for name in _GRAPHS + _TEXTS), drawn.digests


def _update(name: str, part: Part, drawn: Drawn) -> Any:
    """The whole part if it has changed; a patch if only its mark has moved; else `no_update`."""
    if part.mark is None:
        return drawn.if_changed(name, part.make, part.source)
    moved = drawn.changed(f"{name} mark", part.mark)
    if drawn.changed(name, part.source):
        made = part.make()
        return with_shapes(made, [part.mark, *made["layout"].get("shapes", ())])
    patch = Patch()
    patch["layout"]["shapes"][0] = part.mark
    return patch if moved else no_update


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

    verb = "excluding" if edit["exclude"] else "including"
    view.change_sheet(f"{verb} {counted(len(rows), 'spectrum', 'spectra')}", change)
    set_props(GO, {"data": go_to()})
    return no_update
