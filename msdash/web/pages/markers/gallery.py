"""The tab that shows the chosen markers side by side."""

from typing import Any

from dash import Input, Output, dcc, html
from dash.development.base_component import Component

from msdash.analysis.markers.differences import differences
from msdash.analysis.markers.gallery import MAX_MARKERS, Gallery, gallery, gallery_sites
from msdash.figures.gallery import gallery_figure
from msdash.figures.theme import class_colours, class_key, mz_label, p_label
from msdash.report.saved_figure.peak import adjustment_sentence, subject_columns
from msdash.report.saved_figure.standalone import NARROW, Standalone
from msdash.report.table import TableColumn
from msdash.web.callbacks import callback
from msdash.web.parts import card, field, graph, legend
from msdash.web.saving import describes
from msdash.web.view import VIEW, Query, View, control_id

GALLERY, _KEY, _NOTE, _BOX = "marker-gallery", "gallery-key", "gallery-note", "gallery-box"
_MASSES = "side_by_side"
_COLUMNS, _ROW_ON_PAGE, _ROW_SAVED, _OFFERED = 4, 240, 175, 500
_MARKS = "A point is a subject; a box shows the median, the quartiles and the range."


def gallery_tab(view: View) -> Component:
    chooser = dcc.Dropdown(
        _options(view),
        _masses(view),
        id=control_id(_MASSES),
        multi=True,
        placeholder="The strongest molecules",
    )
    return card(
        "Markers side by side",
        _MARKS,
        field(f"Markers (up to {MAX_MARKERS})", chooser),
        html.Div(graph(GALLERY), id=_BOX, className="marker-gallery"),
        html.P(id=_NOTE, className="help"),
        tools=html.Div(id=_KEY, className="legend"),
    )


@callback(
    Output(GALLERY, "figure"),
    Output(_BOX, "style"),
    Output(_KEY, "children"),
    Output(_NOTE, "children"),
    Output(control_id(_MASSES), "options"),
    Input(VIEW, "data"),
)
def follow_view(query: Query) -> tuple[Any, ...]:
    view = View.of(query)
    shown, classes = _gallery(view), view.pipeline().samples.classes
    colours = class_colours(view.study, classes)
    key = [label for label, _ in class_key(classes, colours, shown.subjects.y)]
    size = {"height": _ROW_ON_PAGE * max(-(-shown.mz.size // _COLUMNS), 1)}
    drawn = gallery_figure(shown, classes, colours, _COLUMNS)
    return drawn, size, legend(key, colours), _note(view), _options(view)


@describes(GALLERY)
def standalone(view: View, width: int) -> Standalone:
    pipeline, shown, columns = view.pipeline(), _gallery(view), 2 if width < NARROW else _COLUMNS
    classes = pipeline.samples.classes
    colours = class_colours(view.study, classes)
    drawn = gallery_figure(shown, classes, colours, columns)
    drawn["layout"]["height"] = _ROW_SAVED * max(-(-shown.mz.size // columns), 1)
    heights = zip(shown.mz, shown.subjects.heights.T, strict=True)
    numbers = [TableColumn(f"Intensity at m/z {mz:.4f}", values) for mz, values in heights]
    return Standalone(
        "Markers by class",
        f"{_MARKS} {_note(view)}",
        class_key(classes, colours, shown.subjects.y),
        drawn,
        lambda: [*subject_columns(pipeline, shown.subjects), *numbers],
    )


def _masses(view: View) -> list[float]:
    asked = view.options.get(_MASSES)
    return [each for each in asked if type(each) in (int, float)] if isinstance(asked, list) else []


def _gallery(view: View) -> Gallery:
    return gallery(view.pipeline(), gallery_sites(view.pipeline(), _masses(view)))


def _options(view: View) -> list[Any]:
    """The peaks by their test, after any chosen mass that a slider has since moved its peak off."""
    pipeline = view.pipeline()
    mz, adjusted = pipeline.fit.model.sites.mz, differences(pipeline).adjusted_p
    labels = {
        round(float(mz[site]), 3): f"{mz_label(mz[site], pipeline.resolved.peak_width)} "
        f"(adjusted {p_label(adjusted[site])})"
        for site in adjusted.argsort(kind="stable")[:_OFFERED]
    }
    labels = {each: f"nearest to {each:g}" for each in _masses(view) if each not in labels} | labels
    return [{"label": label, "value": value} for value, label in labels.items()]


def _note(view: View) -> str:
    pipeline = view.pipeline()
    said = "Each panel has its own scale, logarithmic where it spans two decades. "
    said += adjustment_sentence(pipeline)
    if len(_masses(view)) > MAX_MARKERS:
        said += f" Only the first {MAX_MARKERS} chosen are shown."
    return said + " No peak differs." * (not differences(pipeline).differs.any())
