"""The lists of the samples and of the settings tried."""

from typing import Any

import numpy as np
from dash.development.base_component import Component

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.nested import Nested
from msdash.figures.theme import class_colours
from msdash.readers.sheets.unique_names import told_apart
from msdash.report.tried import tried_table
from msdash.validation.performance import Performance
from msdash.web.grid_columns import ONE_ROW, call_columns, grid_height, number_column, text_column
from msdash.web.pages.validate import ids
from msdash.web.parts import grid

_ROWS_SHOWN = 8
_OPTIONS = {"suppressNoRowsOverlay": True, "tooltipShowMode": "whenTruncated"}


def sample_grid() -> Component:
    return grid(ids.SAMPLES, call_columns(True), _height(0), rowData=[], dashGridOptions=_OPTIONS)


def tried_grid() -> Component:
    columns = [
        text_column("text", "Settings", 160, flex=5),
        number_column("error", "Tuning error", "'.1%'"),
        number_column("folds", "Folds won", "','"),
    ]
    options = {**_OPTIONS, "rowSelection": ONE_ROW}
    return grid(ids.TRIED, columns, _height(0), rowData=[], dashGridOptions=options)


def filled(rows: list[dict[str, Any]]) -> tuple[list[dict[str, Any]], dict[str, int]]:
    """A grid's `rowData` and `style`."""
    return rows, {"height": _height(len(rows))}


def sample_rows(pipeline: Pipeline, performance: Performance) -> list[dict[str, Any]]:
    """The misclassified first, the surest of them on top: those may be mislabelled."""
    classes, y, called = performance.classes, performance.y, performance.predicted
    sure, wrong = performance.probabilities.max(axis=1), called != y
    names, colours = _names(pipeline), class_colours(pipeline.study, classes)
    return [
        {
            "name": names[at],
            "called": classes[called[at]],
            "colour": colours[called[at]],
            "probability": round(float(sure[at]), 4),
            "label": classes[y[at]],
            "wrong": bool(wrong[at]),
        }
        for at in np.argsort(-sure * wrong, kind="stable")
    ]


def tried_rows(pipeline: Pipeline, result: Nested) -> list[dict[str, Any]]:
    """The newest first."""
    every = (*result.settings, *(settings for settings, _ in result.failed))
    rows = [
        {
            "text": text,
            "error": error,
            "folds": folds,
            "settings": {"preset": settings.preset, **settings.overrides()},
        }
        for settings, (text, error, folds) in zip(
            every, tried_table(pipeline, result).rows, strict=True
        )
    ]
    return rows[::-1]


def _names(pipeline: Pipeline) -> list[str]:
    """An instrument may give all the spots of a class one name; their files tell them apart."""
    samples = pipeline.samples
    sources = [pipeline.study.spectra[row].source for row in samples.first_rows]
    return told_apart(samples.names, sources)


def _height(rows: int) -> int:
    return grid_height(rows, _ROWS_SHOWN)
