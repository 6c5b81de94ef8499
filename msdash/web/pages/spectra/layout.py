"""The Spectra page's arrangement."""

from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from msdash.data.study import Study
from msdash.figures.spectra import MEASURES
from msdash.report.batches import CORRECTION
from msdash.web.controls import dropdown, setting_control, sidebar
from msdash.web.notices import TABLE_ONLY_LINKS
from msdash.web.pages.spectra import ids
from msdash.web.pages.spectra.choices import (
    COLOUR,
    ORDER,
    SPECTRUM,
    STRIPS,
    TAB,
    ZOOM,
    SpectraView,
)
from msdash.web.pages.spectra.lists import excluded_list
from msdash.web.parts import aria, card, empty, frame, graph
from msdash.web.pickers import class_picker
from msdash.web.view import View, control_id


def layout(plain_view: View) -> Component:
    view = SpectraView.like(plain_view)
    if not view.visible_rows:
        return frame(_no_spectra(view.study))
    names, excluded = view.pipeline().names, view.study.sheet.excluded
    headline = [
        html.P(id=ids.SUMMARY, className="finding", role="status"),
        html.Div(id=ids.LEGEND, className="legend"),
    ]
    links = [
        html.A(title, href=f"?{TAB}={tab}", **aria(current=str(tab == view.tab).lower()))
        for tab, title in view.tabs.items()
    ]
    tabs = {
        "spectra": _all_spectra,
        "quality": _quality,
        "clusters": _clusters,
        "batches": _batches,
    }
    cards = tabs[view.tab](view)
    results = [
        html.Div(headline, className="headline"),
        html.Nav(links, className="page-tabs", **aria(label="Parts of this page")),
        html.Div([_one_spectrum(view, names), *cards], className=f"{view.tab}-tab"),
        *(dcc.Store(ids.DRAWN[name], data={}) for name in ("texts", *ids.parts_of(view.tab))),
        dcc.Store(ids.EDIT),
    ]
    set_aside = excluded_list([row for row in view.visible_rows if row in excluded], names)
    lists = [
        html.Section(id=ids.OUTLIERS, className="spectrum-list"),
        html.Section(set_aside, id=ids.EXCLUDED, className="spectrum-list"),
    ]
    # The sliders go by the spectra shown, but the classes on offer are those of the analysis.
    _, *controls = sidebar(view, *lists, shrinkage=False)
    return frame(results, [class_picker(plain_view), *controls], "spectra")


def _no_spectra(study: Study) -> Component:
    why, links = "This study has none.", [("Add spectra", "/data")]
    if study.spectra:
        why = "All are in the locked test set."
    elif study.tables:
        why = "This study has only a table. A table of visits is analysed under Serial."
        links = TABLE_ONLY_LINKS
    buttons = (html.A(text, href=to, className="button") for text, to in links)
    return empty("No spectra to show", why, *buttons)


def _one_spectrum(view: SpectraView, names: list[str]) -> Component:
    excluded = view.study.sheet.excluded
    options = [
        {"label": names[row] + " (excluded)" * (row in excluded), "value": row}
        for row in view.visible_rows
    ]
    tools = [
        _step_button("‹", "Previous spectrum", -1),
        _labelled("Spectrum", dropdown(SPECTRUM, options, view.row), "unseen"),
        _step_button("›", "Next spectrum", 1),
        html.Span(id=ids.ACTION),
    ]
    about = html.Span(id=ids.ABOUT)
    if view.tab != "spectra":
        see = html.A("See it", href=f"?{TAB}=spectra", className="button small")
        return card(
            "The marked spectrum", about, tools=[*tools, see], name="stages", topic="One spectrum"
        )
    return card("One spectrum", about, graph(ids.STAGES), tools=tools, name="stages")


def _all_spectra(view: SpectraView) -> list[Component]:
    box = dcc.Input(
        id=control_id(ZOOM, "numbers"),
        value=", ".join(f"{end:.10g}" for end in view.zoom or ()),
        placeholder="from, to",
        debounce=True,
    )
    reset: dict[str, Any] = {"data-whole-range": ""}
    zoom = [_labelled("m/z", box), html.Button("Whole range", className="small", **reset)]
    means = card(
        "Class means",
        "Mean ± SD, unsmoothed. Drag across this, the spectrum or the gel to zoom all three.",
        graph(ids.MEANS),
        tools=zoom,
        name="means",
    )
    gel = card(
        "Gel view",
        "Each line is a spectrum, darker where it is more intense. Click one to see it above.",
        graph(ids.GEL),
        tools=_labelled("Order by", _chooser(view, ORDER, view.orders())),
        name="gel",
    )
    return [means, gel]


def _quality(view: SpectraView) -> list[Component]:
    panels = [html.Div([html.H3(MEASURES[name]), graph(ids.QUALITY[name])]) for name in MEASURES]
    quality = card(
        "Quality",
        ["A dot for each spectrum; × is an outlier. Click one. ", html.Span(id=ids.NOTE)],
        html.Div(panels, className="measures"),
        tools=_labelled("Order by", _chooser(view, ORDER, view.orders())),
        name="quality",
    )
    return [quality]


def _clusters(view: SpectraView) -> list[Component]:
    sheet = view.study.sheet
    columns = [name for name in sheet.columns if name != sheet.roles.label]
    strips = dcc.Dropdown(
        columns, view.strips(), id=control_id(STRIPS), multi=True, placeholder="Class only"
    )
    tree = card(
        "Dendrogram",
        [
            "Like spectra join low, and meet in a dark block. Do the blocks follow the class, or "
            "another strip? ",
            html.Span(id=ids.TREE_NOTE),
        ],
        graph(ids.TREE),
        html.Div(id=ids.TREE_KEY, className="tree-key"),
        tools=_labelled("Annotate by", strips),
        name="tree",
    )
    pca = card(
        "PCA",
        "Like spectra lie close. Clusters by batch or day are a bad sign.",
        graph(ids.PCA),
        tools=_labelled("Colour by", _chooser(view, COLOUR, view.colourings())),
        name="pca",
    )
    return [tree, pca]


def _batches(view: SpectraView) -> list[Component]:
    titled = zip(("As measured", "Corrected"), ids.BEFORE_AND_AFTER, strict=True)
    halves = [html.Div([html.H3(title), graph(name)]) for title, name in titled]
    correction = card(
        "Batch correction",
        [CORRECTION, " ", html.Strong(id=ids.BATCH_NOTE)],
        html.Div(halves, className="halves"),
        setting_control("correct_batches", view.settings.correct_batches),
    )
    return [correction]


def _chooser(view: SpectraView, option: str, titles: dict[str, str]) -> Component:
    options = [{"label": title, "value": value} for value, title in titles.items()]
    return dropdown(option, options, view.choice(option))


def _labelled(title: str, control: Component, look: str = "help") -> Component:
    return html.Label([html.Span(title, className=look), control])


def _step_button(sign: str, title: str, step: int) -> Component:
    action: dict[str, Any] = {"data-step": step}
    return html.Button(sign, className="small", title=title, **action, **aria(label=title))
