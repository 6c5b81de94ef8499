"""The spectra that stand out and those that are excluded, each with the button that moves it.

assets/spectra.js acts on the buttons' `data-` attributes: a callback for each would slow the page.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from msdash.web.parts import aria

_MAX_LISTED = 25


def edit_button(rows: Sequence[int], exclude: bool, name: str = "") -> Component:
    """Excludes or restores spectra; `name` is that of the only one, for screen readers."""
    verb = "Exclude" if exclude else "Restore"
    action: dict[str, Any] = {f"data-{verb.lower()}": ",".join(map(str, rows))}
    if name:
        return html.Button(verb, className="small", **action, **aria(label=f"{verb} {name}"))
    every = "both" if len(rows) == 2 else f"all {len(rows):,}"
    return html.Button(f"{verb} {every}", className="small", **action)


def outlier_list(
    reasons: Mapping[int, str], unusual: Mapping[int, str], names: Sequence[str]
) -> list[Any]:
    """The lists of outliers and of unusual subjects' spectra, all indexed by row in the study."""
    none = "No spectrum seems to have failed." if unusual else "No spectrum stands out."
    shown = [html.H2("Outliers"), html.P(none, className="help")]
    if reasons:
        shown = _listing("Outliers", "They stay in until you exclude them.", reasons, names, True)
    if unusual:
        text = (
            "Other spectra bear these out. Check the labels, and keep them unless there is a fault."
        )
        shown += _listing("Unusual spectra", text, unusual, names, True, together=False)
    return shown


def excluded_list(rows: Sequence[int], names: Sequence[str]) -> list[Any]:
    if not rows:
        return []
    reasons = dict.fromkeys(rows, "")
    return _listing("Excluded", "They take no part in any analysis.", reasons, names, False)


def _listing(
    title: str,
    text: str,
    reasons: Mapping[int, str],
    names: Sequence[str],
    exclude: bool,
    together: bool = True,
) -> list[Any]:
    rows = list(reasons)
    if len(rows) > _MAX_LISTED:
        text += f" These are the first {_MAX_LISTED}; the chooser above the spectrum has them all."
    every = edit_button(rows, exclude) if together and len(rows) > 1 else None
    entries = [_entry(row, names[row], reasons[row], exclude) for row in rows[:_MAX_LISTED]]
    return [
        html.Div([html.H2(f"{title} ({len(rows):,})"), every], className="card-head"),
        html.P(text, className="help"),
        html.Ul(entries),
    ]


def _entry(row: int, name: str, reason: str, exclude: bool) -> Component:
    show: dict[str, Any] = {"data-spectrum": row}
    return html.Li(
        [
            html.Button(html.Bdi(name), className="name", title=f"Show {name}", **show),
            edit_button([row], exclude, name),
            html.P(reason, className="help") if reason else None,
        ]
    )
