"""The classes in numbers, and the tool that merges them."""

from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from msdash.data.samples import control_first
from msdash.data.sheet import folded, one_spelling
from msdash.data.study import Study
from msdash.data.words import natural
from msdash.figures.theme import class_colours
from msdash.report.cohort import NO_CLASS, ClassCount, class_columns, class_counts
from msdash.report.table import text_rows
from msdash.web.pages.data import ids
from msdash.web.pages.data.sheet import tool
from msdash.web.parts import card, field, legend, table

_MAX_CLASSES, _MAX_BATCHES = 60, 8


def class_names(study: Study) -> list[str]:
    return control_first(set(study.sheet.labels()) - {""})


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
    batches = _batches(study) if shown else []
    notes = [
        f"And {len(counts) - len(rows):,} more: is this the class column?"
        * (len(counts) > len(rows)),
        f"Merged: {merged}." * bool(merged),
        "These classes are numbers. Renamed below, they will be easier to read in the results."
        * (bool(names) and all(map(str.isdecimal, names))),
        "Spectra with no class are kept for the Predict page." * bool(shown and unlabelled),
        _too_many(batches) * (len(batches) > _MAX_BATCHES),
    ]
    return [
        table(["Class", *(each.title for each in numbers)], rows),
        html.P(" ".join(filter(None, notes)), className="help"),
        *(design_table(study) if 0 < len(batches) <= _MAX_BATCHES else ()),
    ]


def design_table(study: Study) -> list[Any]:
    """The classes against the batches: in each cell the subjects, and the spectra of each."""
    batches = one_spelling(study.sheet.cells(study.sheet.roles.batch))
    names = _batches(study)
    shown = names if len(names) <= _MAX_BATCHES else []
    totals = class_counts(study)[:_MAX_CLASSES]
    by_batch = [
        {
            each.name: each
            for each in class_counts(study, [row for row, own in enumerate(batches) if own == name])
        }
        for name in shown
    ]
    rows = [
        [
            each.name or NO_CLASS,
            *(_subjects(own.get(each.name)) for own in by_batch),
            _subjects(each),
        ]
        for each in totals
    ]
    text = "Subjects × the spectra of each."
    if len(shown) < len(names):
        text += f" {_too_many(names)}"
    header = ["Class", *(name or "(no batch)" for name in shown), "In all"]
    return [html.Div(table(header, rows), className="data-design"), html.P(text, className="help")]


def _batches(study: Study) -> list[str]:
    cells = one_spelling(study.sheet.cells(study.sheet.roles.batch))
    return sorted(set(cells), key=natural) if study.sheet.roles.batch else []


def _too_many(batches: list[str]) -> str:
    return f"There are {len(list(filter(None, batches))):,} batches, too many to show."


def _subjects(count: ClassCount | None) -> str:
    if not (count and count.subjects):
        return "none"
    fewest, most = count.replicates
    return f"{count.subjects:,} × {fewest:,}" + f"–{most:,}" * (most > fewest)


def classes_card(study: Study) -> Component:
    return card(
        "Classes",
        "Do these numbers agree with your own records?",
        html.Div(count_table(study), id=ids.COUNTS),
        _real_classes(study),
        html.Div(_merging(study), className="data-tools"),
    )


def doubtful_classes(study: Study) -> tuple[list[str], list[str]]:
    """The words in the class column that look like missing values, and those that count anyway."""
    sheet = study.sheet
    words = sheet.replace(real_classes=()).missing_words(sheet.roles.label)
    names = sorted(set(one_spelling(words)), key=natural)
    return names, [name for name in names if folded(name) in map(folded, sheet.real_classes)]


def _real_classes(study: Study) -> Component:
    names, real = doubtful_classes(study)
    question = html.Legend("These look like missing values. Tick any that is a real class.")
    ticks = dcc.Checklist(names, real, id=ids.REAL_CLASSES, inline=True)
    return html.Fieldset([question, ticks], id=ids.REAL_CLASSES_BOX, hidden=not names)


def _merging(study: Study) -> Component:
    controls = [
        field("Classes to merge", dcc.Dropdown(class_names(study), id=ids.MERGED, multi=True)),
        field("Call them", dcc.Input(id=ids.MERGED_NAME)),
        html.Button("Merge", id=ids.MERGE),
        html.Button("Undo the merges", id=ids.UNMERGE, hidden=not study.sheet.merged),
    ]
    text = html.P("To rename a class, choose it alone.", className="help")
    return tool("Merge or rename classes", text, html.Div(controls, className="row"))
