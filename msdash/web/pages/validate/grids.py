"""The lists of the samples and of the settings tried."""

from collections.abc import Sequence

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.nested import Nested
from msdash.figures.theme import class_colours
from msdash.readers.sheets.unique_names import told_apart
from msdash.report.table import TableColumn
from msdash.report.tried import tried_table
from msdash.validation.reliability import Probabilities
from msdash.web.tables import GridContents, Json, grid_contents

CALL_STYLES: dict[str, Json] = {
    "name": {"cellClass": "sample-name"},
    "called": {
        "minWidth": 104,
        "cellClass": "called",
        "cellClassRules": {"not-called": "!params.data.colour"},
        "cellStyle": {"function": "({'--class': params.data.colour || 'transparent'})"},
    },
    "label": {"minWidth": 104, "cellClassRules": {"miscalled": "params.data.wrong"}},
}
"""For `call_columns`, in rows that have the call's `colour` and whether it is `wrong`."""


def call_columns(
    names: Sequence[str], called: Sequence[str], top: Sequence[float | None], known: Sequence[str]
) -> list[TableColumn]:
    """Each sample's call and its `top` probability, and its class if any is `known`."""
    return [
        TableColumn("Sample", names, key="name"),
        TableColumn("Called", called, key="called"),
        TableColumn("Probability", top, "percent", key="probability"),
        *([TableColumn("Known class", known, key="label")] if any(known) else []),
    ]


def sample_contents(pipeline: Pipeline, shown: Probabilities) -> GridContents:
    """The misclassified first, by falling probability: the top ones may be mislabelled."""
    performance = shown.performance
    classes, y, predicted = performance.classes, performance.y, performance.predicted
    top, wrong = shown.values[np.arange(y.size), predicted], predicted != y
    sureness = performance.probabilities.max(axis=1)
    order, colours = (
        np.argsort(-sureness * wrong, kind="stable"),
        class_colours(pipeline.study, classes),
    )
    called, known = [classes[k] for k in predicted], [classes[k] for k in y]
    return grid_contents(
        [each.take(order) for each in call_columns(_names(pipeline), called, top.tolist(), known)],
        overrides=CALL_STYLES,
        colour=[colours[k] for k in predicted[order]],
        wrong=wrong[order].tolist(),
    )


def tried_contents(pipeline: Pipeline, result: Nested) -> GridContents:
    """The settings tried, the newest first."""
    every = (*result.settings, *(settings for settings, _ in result.failed))
    *others, classifiers = tried_table(pipeline, result).columns
    return grid_contents(
        [each.take(np.s_[::-1]) for each in (classifiers, *others)],
        settings=[{"preset": each.preset, **each.overrides()} for each in reversed(every)],
    )


def _names(pipeline: Pipeline) -> list[str]:
    """Unique sample names: an instrument may give all the spots of a class the same one."""
    samples = pipeline.samples
    sources = [pipeline.study.spectra[row].source for row in samples.first_rows]
    return told_apart(samples.names, sources)
