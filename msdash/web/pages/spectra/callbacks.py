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
from msdash.web.pages.spectra.drawing import TAB_DRAWINGS, Part, texts
from msdash.web.sliders import READINGS, readings, show_readings
from msdash.web.view import GO, VIEW, Query, View, go_to

for _graph in (ids.STAGES, ids.MEANS, ids.GEL):
    browser_callback("spectra", "zoom", Input(_graph, "relayoutData"), prevent_initial_call=True)
for _graph in (ids.GEL, ids.TREE, ids.PCA, *ids.BEFORE_AND_AFTER, *ids.QUALITY.values()):
    browser_callback("spectra", "choose", Input(_graph, "clickData"), prevent_initial_call=True)


@callback(
    *(Output(name, "children") for name in ids.TEXTS),
    Output(ids.DRAWN["texts"], "data"),
    Input(VIEW, "data"),
    State(ids.DRAWN["texts"], "data"),
)
def follow_view(query: Query, digests: dict[str, str]) -> tuple[Any, ...]:
    view, drawn = SpectraView.like(View.of(query)), Drawn(digests)
    overview = view.pipeline()
    parts = texts(view, overview)
    if drawn.changed(READINGS, readings(overview, delta=False)):
        show_readings(overview, delta=False)
    return *(_update(name, parts[name], drawn) for name in ids.TEXTS), drawn.digests


def _follow_with(tab: str, figures: tuple[str, ...], words: tuple[str, ...]) -> None:
    @callback(
        *(Output(name, "figure") for name in figures),
        *(Output(name, "children") for name in words),
        Output(ids.DRAWN[tab], "data"),
        Input(VIEW, "data"),
        State(ids.DRAWN[tab], "data"),
    )
    def draw_tab(query: Query, digests: dict[str, str]) -> tuple[Any, ...]:
        view, drawn = SpectraView.like(View.of(query)), Drawn(digests)
        parts = TAB_DRAWINGS[tab](view, view.pipeline())
        return *(_update(name, parts[name], drawn) for name in figures + words), drawn.digests


for _tab, _parts in ids.TAB_PARTS.items():
    _follow_with(_tab, *_parts)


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
