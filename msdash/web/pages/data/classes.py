"""The classes in numbers, and the tools that make or merge them."""

from collections import Counter
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from msdash.data.samples import control_first
from msdash.data.study import Study
from msdash.data.words import listed
from msdash.figures.theme import class_colours
from msdash.readers.sheets.naming import name_column, name_cuts
from msdash.report.cohort import NO_CLASS, class_columns, class_counts
from msdash.report.table import text_rows
from msdash.web.pages.data import ids
from msdash.web.pages.data.edits import ROLE_WORDS
from msdash.web.pages.data.sheet import tool
from msdash.web.parts import card, field, legend, table

_MAX_CLASSES = 60


def class_names(study: Study) -> list[str]:
    return control_first(set(study.sheet.labels()) - {""})


def cut_options(study: Study) -> list[Any]:
    """The ways to cut the names, each shown by the groups that it gives."""
    options = []
    for cut in name_cuts(study.spectra):
        sizes = Counter(name_column(study.spectra, cut))
        groups = listed([f"{part or 'none'} ({size:,})" for part, size in sizes.most_common()], 4)
        options.append({"label": f"{groups} · {cut.title}", "value": f"{cut.part}:{cut.way}"})
    return options


def count_table(study: Study) -> list[Any]:
    counts = class_counts(study)
    shown = [each for each in counts if each.name][:_MAX_CLASSES]
    names = [each.name for each in shown]
    keys: list[Any] = list(legend(names, class_colours(study, names)))
    unlabelled = [each for each in counts if not each.name]
    _, *numbers = class_columns([*shown, *unlabelled])
    # Excluded and locked spectra get a column only where there are any.
    numbers = [*numbers[:3], *(each for each in numbers[3:] if any(each.cells))]
    rows = [(key, *row) for key, row in zip([*keys, NO_CLASS], text_rows(numbers), strict=False)]
    merged = ", ".join(f"{old} → {new}" for old, new in study.sheet.merged.items())
    notes = [
        f"And {len(counts) - len(rows):,} more: is this the class column?"
        * (len(counts) > len(rows)),
        f"Merged: {merged}." * bool(merged),
        "These classes are numbers. Renamed below, they will be easier to read in the results."
        * (bool(names) and all(map(str.isdecimal, names))),
        "Spectra with no class are kept for the Predict page." * bool(shown and unlabelled),
    ]
    return [
        table(["Class", *(each.title for each in numbers)], rows),
        html.P(" ".join(filter(None, notes)), className="help"),
    ]


def classes_card(study: Study) -> Component:
    return card(
        "Classes",
        "Do these numbers agree with your own records?",
        html.Div(count_table(study), id=ids.COUNTS),
        html.Div([_merging(study), _cutting(study)], className="data-tools"),
    )


def _merging(study: Study) -> Component:
    controls = [
        field("Classes to merge", dcc.Dropdown(class_names(study), id=ids.MERGED, multi=True)),
        field("Call them", dcc.Input(id=ids.MERGED_NAME)),
        html.Button("Merge", id=ids.MERGE),
        html.Button("Undo the merges", id=ids.UNMERGE, hidden=not study.sheet.merged),
    ]
    text = html.P("To rename a class, choose it alone.", className="help")
    return tool("Merge or rename classes", text, html.Div(controls, className="row"))


def _cutting(study: Study) -> Component:
    """The tool that cuts names into columns. Finding cuts is slow, so with classes it waits."""
    options = [] if class_names(study) else cut_options(study)
    first = options[0]["value"] if options else None
    roles: Any = {role: word.capitalize() for role, word in ROLE_WORDS.items()}
    part = dcc.Dropdown(options, first, id=ids.CUT, clearable=False, searchable=False)
    role = dcc.Dropdown(roles, "label", id=ids.CUT_ROLE, clearable=False, searchable=False)
    controls = [
        field("Part of the name", part),
        field("Use it as", role),
        html.Button("Use it", id=ids.USE_CUT),
    ]
    title = html.Summary("Take classes from the file names", id=ids.CUTTING)
    return tool(title, html.Div(controls, className="row"), opened=bool(options))
