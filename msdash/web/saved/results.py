"""The results of one saved analysis, or of two side by side."""

from collections.abc import Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from msdash.analysis.saved.shared import shared_markers
from msdash.data.saved import SavedAnalysis
from msdash.data.study import Study
from msdash.data.words import relative
from msdash.report import saved as words
from msdash.web.notices import message
from msdash.web.tables import html_table

# Each cell is a component, and Dash takes about a second for a thousand.
_MAX_MARKERS = 50


def level_badge(saved: SavedAnalysis) -> Component:
    level: dict[str, Any] = {"data-level": saved.results.level}
    title = saved.results.level.replace("no-", "no ").capitalize()
    return html.Span(title, className="level", **level)


def results_shown(analyses: Sequence[SavedAnalysis], study: Study) -> Component:
    names, choices = [each.name for each in analyses], words.choice_rows(analyses, study)
    verdicts = ("Verdict", *map(_verdict, analyses))
    same = html.P("Nothing: they have the same data, design and settings.")
    return html.Div(
        [
            html.H3("What differs" if names[1:] else "Design and settings"),
            _table(names, choices) if choices else same,
            html.H3("Results"),
            _table(names, [verdicts, *words.result_rows(analyses)]),
            html.H3("Markers"),
            *(_shared(*analyses) if names[1:] else _own_markers(analyses[0])),
        ],
        id="saved-results",
    )


def _verdict(saved: SavedAnalysis) -> list[Any]:
    reasons = [message(text) for text in saved.results.reasons]
    return [html.P([level_badge(saved), " ", saved.results.verdict]), *reasons]


def _table(names: Sequence[str], rows: Sequence[Sequence[Any]], corner: str = "") -> Component:
    first = html.Th(corner, scope="col") if corner else html.Td()
    head = html.Tr([first, *(html.Th(name, scope="col") for name in names)])
    body = [html.Tr([html.Th(row[0], scope="row"), *map(html.Td, row[1:])]) for row in rows]
    return html.Table([html.Thead(head), html.Tbody(body)], className="sides")


def _own_markers(saved: SavedAnalysis) -> list[Any]:
    if not (markers := saved.results.markers):
        return [html.P("No peak differs.")]
    return [html_table(words.marker_columns(markers[:_MAX_MARKERS])), _cut(len(markers))]


def _shared(one: SavedAnalysis, other: SavedAnalysis) -> list[Any]:
    shared, names = shared_markers(one.results, other.results), (one.name, other.name)
    how = (
        f"Peaks are matched by mass, within {relative(shared.tolerance, 2)}. Agreement on the "
        "same subjects is no replication."
    )
    shown: list[Any] = [
        html.P(words.shared_sentence(shared, *names)),
        html.P(how, className="help"),
    ]
    groups = zip(
        ("In both", *(f"Only in “{name}”" for name in names)),
        (shared.both, shared.first, shared.second),
        strict=True,
    )
    for title, pairs in groups:
        if pairs:
            table = _table(names, words.pair_rows(pairs[:_MAX_MARKERS]), "m/z")
            parts = [html.Summary(f"{title} ({len(pairs):,})"), table, _cut(len(pairs))]
            shown.append(html.Details(parts, open=pairs is shared.both))
    return shown


def _cut(count: int) -> Component | None:
    text = f"These are the {_MAX_MARKERS} clearest of {count:,}."
    return html.P(text, className="help") if count > _MAX_MARKERS else None
