"""The card that cuts a path into pieces and gives them roles, and the design that follows."""

from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from msdash.analysis.names.proposal import Proposal, has_repeated_spots
from msdash.analysis.names.scheme import CROSSED, recurring_ids
from msdash.analysis.names.suggestion import subjects_in
from msdash.data.samples import subjects_by_class
from msdash.data.sheet import ROLE_WORDS
from msdash.data.study import Study
from msdash.data.words import counted, listed, natural
from msdash.readers.sheets.draft import draft_of
from msdash.readers.sheets.folders import is_folder_column
from msdash.readers.sheets.pieces import CutPaths, Piece
from msdash.web.notices import message
from msdash.web.pages.data import ids
from msdash.web.pages.data.sheet import tool
from msdash.web.parts import field, manual_link

UNUSED, NAMED = "unused", "named"
SAME, DIFFERENT = "same", "different"

_CHOICES: Any = {
    UNUSED: "Not used",
    **{word: word.capitalize() for word in ROLE_WORDS.values()},
    NAMED: "Other…",
}
_TITLE = "The design from the file names"
_ANSWERS: Any = {SAME: "The same individual", DIFFERENT: "Different ones"}
_WHERE = {"label": "in several classes", "time": "at several times", "batch": "in several batches"}


def names_card(study: Study) -> Component:
    """Its content waits until it is open, since a proposal looks at the spectra."""
    sheet = study.sheet
    is_unsaid = sheet.roles.label is None or is_folder_column(sheet.roles.label)
    title: list[Any] = [_TITLE]
    if sheet.name_pattern:
        title.append(html.Code(sheet.name_pattern))
    content = html.Div(html.P("Looking at the names…", className="help"), id=ids.NAMES_CONTENT)
    return html.Details(
        [html.Summary(title, id=ids.NAMES_TITLE), manual_link(_TITLE), content],
        id=ids.NAMES,
        open=is_unsaid and not (sheet.name_pattern or study.simulated),
        className="card",
    )


def names_content(study: Study, cut: CutPaths, proposal: Proposal) -> list[Any]:
    if not cut.pieces:
        return [
            html.P("All the paths are alike, so they say nothing of the design."),
            _typed(study),
        ]
    scheme, in_use = proposal.scheme, bool(study.sheet.name_pattern)
    questions = [
        html.Fieldset(
            [
                html.Legend(id={ids.QUESTION_TEXT: role}),
                dcc.RadioItems(
                    _ANSWERS,
                    DIFFERENT if role in scheme.anew else SAME,
                    id={ids.ANSWER: role},
                    inline=True,
                ),
            ],
            id={ids.QUESTION: role},
            hidden=True,
        )
        for role in CROSSED
    ]
    spots = dcc.Checklist(
        {"on": "The runs of one spot are one sample"}, ["on"] * scheme.by_spot, id=ids.BY_SPOT
    )
    opening = (
        "The design in use changes only with the button."
        if in_use
        else "This is a proposal, and not yet in use."
    )
    controls = [
        html.P(" ".join([opening, *proposal.reasons]), className="help"),
        html.Div(_path(cut, scheme.columns), className="data-pieces"),
        *questions,
        html.Div(spots, hidden=not has_repeated_spots(study, cut)),
        _typed(study),
    ]
    outcome = [
        html.Div(id=ids.NAMES_COUNTS, role="status"),
        html.Button("Use this design", id=ids.USE_NAMES, className="primary"),
    ]
    return [html.Div(controls, className="stack"), html.Div(outcome, className="stack")]


def pending(study: Study, proposed: Study) -> Component | None:
    """Where the proposal would change the counts, that the study is not ready as it stands."""
    now, then = subjects_by_class(study), subjects_by_class(proposed)
    has_answered = study.sheet.roles != draft_of(study).roles
    if has_answered or not now or sorted(now.values()) == sorted(then.values()):
        return None
    suggested = subjects_in(then) if then else "that these are no classes"
    text = f"So far this counts as {subjects_in(now)}, but the file names suggest {suggested}."
    return message(f"{text} Check the design below before you explore.", "warning")


def question_texts(study: Study) -> list[str]:
    """For each role of `CROSSED`, the question about ids that recur in it; blank if none does."""
    found = recurring_ids(study.sheet)

    def text(role: str) -> str:
        first, *others = sorted(found[role], key=natural)
        more = f" and {counted(len(others), 'other id')} occur" if others else " occurs"
        return f"“{first}”{more} {_WHERE[role]}. Is each one individual?"

    return [text(role) if role in found else "" for role in CROSSED]


def _path(cut: CutPaths, columns: tuple[str, ...]) -> list[Component]:
    """The example path: each piece over its role, and between them the text that never varies."""
    parts: list[Component] = []
    level, end = cut.pieces[0].where.level, 0
    for number, (piece, column) in enumerate(zip(cut.pieces, columns, strict=True)):
        passed = [
            *cut.example[level : piece.where.level],
            cut.example[piece.where.level][: piece.where.start],
        ]
        if between := "/".join(passed)[end:]:
            parts.append(html.Code(between, className="data-between"))
        parts.append(_piece(number, piece, cut.example[piece.where.level], column))
        level, end = piece.where.level, piece.where.end
    if rest := "/".join(cut.example[level:])[end:]:
        parts.append(html.Code(rest, className="data-between"))
    return parts


def _piece(number: int, piece: Piece, text: str, column: str) -> Component:
    choice = column if column in ROLE_WORDS.values() else NAMED if column else UNUSED
    role = dcc.Dropdown(
        _CHOICES, choice, id={ids.PIECE: number}, clearable=False, searchable=False, maxHeight=300
    )
    name = dcc.Input(
        id={ids.PIECE_NAME: number},
        value=column if choice == NAMED else f"piece {number + 1}",
        debounce=True,
    )
    values = sorted(piece.values, key=natural)
    seen = listed(values) if len(values) <= 3 else f"{values[0]} … {values[-1]}"
    parts = [
        html.Code(text[piece.where.start : piece.where.end]),
        html.Label([html.Span(f"Role of piece {number + 1}", className="unseen"), role]),
        html.Label(
            [html.Span(f"Column of piece {number + 1}", className="unseen"), name],
            id={ids.PIECE_LABEL: number},
            hidden=choice != NAMED,
        ),
        html.Span(seen, className="help", title=listed(values, 30)),
    ]
    return html.Div(parts, className="data-piece")


def _typed(study: Study) -> Component:
    box = dcc.Input(id=ids.PATTERN, value=study.sheet.name_pattern or "")
    controls = [field("Name pattern", box), html.Button("Use this pattern", id=ids.USE_PATTERN)]
    text = "As in {run}/{class}.{subject}.{replicate}; * is any text. An empty one removes it."
    return tool(
        "Type a pattern", html.Div(controls, className="row"), html.P(text, className="help")
    )
