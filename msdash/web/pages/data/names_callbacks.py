"""The card of the file names: its proposal, the counts that follow each choice, and its buttons."""

from typing import Any

from dash import ALL, Input, Output, State, html, set_props
from dash.exceptions import PreventUpdate

from msdash.analysis.names.likeness import Likeness
from msdash.analysis.names.proposal import Proposal, propose
from msdash.analysis.names.scheme import CROSSED, NameScheme, scheme_in_use, with_scheme
from msdash.data.errors import InputError
from msdash.data.study import Study
from msdash.readers.naming import with_name_pattern
from msdash.readers.sheets.pieces import CutPaths, cut_paths
from msdash.web.callbacks import callback
from msdash.web.notices import message
from msdash.web.pages.data import edits, ids, names
from msdash.web.pages.data.callbacks import sheet_edit
from msdash.web.pages.data.classes import design_table
from msdash.web.view import VIEW, Query, View
from msdash.workspace.memory import RECENT

_CHOICES = (
    ({ids.PIECE: ALL}, "value"),
    ({ids.PIECE_NAME: ALL}, "value"),
    ({ids.ANSWER: ALL}, "value"),
    (ids.BY_SPOT, "value"),
)


@callback(
    Output(ids.NAMES_CONTENT, "children"),
    Input(ids.NAMES_TITLE, "n_clicks"),
    State(ids.NAMES, "open"),
    State(VIEW, "data"),
)
def show_pieces(clicks: int | None, opened: bool, query: Query) -> list[Any]:
    # `open` stays as the page was drawn, so the first click is the only one that matters.
    if (clicks or 0) != (0 if opened else 1):
        raise PreventUpdate
    study = View.of(query).study
    cut = _cut(study)
    if (scheme := scheme_in_use(study, cut)) or not cut.pieces:
        return names.names_content(study, cut, Proposal(scheme or NameScheme(()), ()))
    proposal = propose(study, cut, Likeness.of(study))
    if opened:
        set_props(
            ids.PENDING,
            {"children": names.pending(study, with_scheme(study, cut, proposal.scheme))},
        )
    return names.names_content(study, cut, proposal)


@callback(
    Output(ids.NAMES_COUNTS, "children"),
    Output({ids.PIECE_LABEL: ALL}, "hidden"),
    Output({ids.QUESTION: ALL}, "hidden"),
    Output({ids.QUESTION_TEXT: ALL}, "children"),
    *(Input(*choice) for choice in _CHOICES),
    State(VIEW, "data"),
)
def follow_choices(
    roles: list[str], typed: list[str], answers: list[str], spot: list[str], query: Query
) -> tuple[Any, ...]:
    unnamed, texts = [role != names.NAMED for role in roles], [""] * len(CROSSED)
    try:
        study = _with_choices(View.of(query).study, roles, typed, answers, spot)
        counts, texts = design_table(study), names.question_texts(study)
        if pattern := study.sheet.name_pattern:
            counts.append(html.P(["Pattern: ", html.Code(pattern)], className="help"))
    except InputError as error:
        counts = [message(str(error), "warning")]
    return counts, unnamed, [not text for text in texts], texts


@sheet_edit(
    "the design from the names",
    Input(ids.USE_NAMES, "n_clicks"),
    *(State(*choice) for choice in _CHOICES),
)
def use_choices(study: Study, clicks: int | None, *choices: list[str]) -> Study:
    # The buttons also call when they are drawn.
    if not clicks:
        raise PreventUpdate
    return edits.with_usable_choices(_with_choices(study, *choices))


@sheet_edit("the name pattern", Input(ids.USE_PATTERN, "n_clicks"), State(ids.PATTERN, "value"))
def use_pattern(study: Study, clicks: int | None, pattern: str | None) -> Study:
    if not clicks:
        raise PreventUpdate
    return edits.with_usable_choices(with_name_pattern(study, pattern))


def _with_choices(
    study: Study, roles: list[str], typed: list[str], answers: list[str], spot: list[str]
) -> Study:
    cut = _cut(study)
    if len(roles) != len(cut.pieces):
        raise InputError("The file names", "spectra were added meanwhile", "Reload the page")
    columns = (
        _column_name(name) if role == names.NAMED else "" if role == names.UNUSED else role
        for role, name in zip(roles, typed, strict=True)
    )
    anew = (
        role for role, answer in zip(CROSSED, answers, strict=True) if answer == names.DIFFERENT
    )
    return with_scheme(study, cut, NameScheme(tuple(columns), frozenset(anew), bool(spot)))


def _column_name(text: str | None) -> str:
    name = edits.checked_name(text, "column")
    if set(name) & set("{}/\\*"):
        raise InputError(f"The column {name!r}", "its name has one of { } / \\ *", "Leave that out")
    return name


def _cut(study: Study) -> CutPaths:
    key = "pieces", tuple((each.source, each.name) for each in study.spectra)
    return RECENT.get(key, lambda: cut_paths(study.spectra))
