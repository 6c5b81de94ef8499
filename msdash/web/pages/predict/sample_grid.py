"""The list of new samples."""

from collections.abc import Sequence
from typing import Any

from dash.development.base_component import Component

from msdash.analysis.predict.prediction import Answer, Prediction
from msdash.readers.sheets.unique_names import told_apart
from msdash.report.predict import contributing_peaks, outcome, remarks
from msdash.web.grid_columns import ONE_ROW, Column, call_columns, grid_height, text_column
from msdash.web.pages.predict import ids
from msdash.web.parts import grid

_ROWS_SHOWN = 8


def sample_grid() -> Component:
    options = {
        "rowSelection": ONE_ROW,
        "tooltipShowMode": "whenTruncated",
        "suppressNoRowsOverlay": True,
    }
    return grid(ids.SAMPLES, [], rowData=[], getRowId="params.data.id", dashGridOptions=options)


def sample_style(prediction: Prediction) -> dict[str, int]:
    return {"height": grid_height(len(prediction.answers), _ROWS_SHOWN)}


def sample_columns(prediction: Prediction) -> list[Column]:
    remarked = {"predict-remark": "params.data.remarked"}
    why = text_column("why", "Deciding peaks (m/z), notes", 180, flex=4, cellClassRules=remarked)
    return [*call_columns(any(answer.label for answer in prediction.answers)), why]


def sample_names(prediction: Prediction) -> list[str]:
    answers = prediction.answers
    return told_apart([each.name for each in answers], [each.spectra[0].source for each in answers])


def sample_rows(
    prediction: Prediction, threshold: float, colours: Sequence[str]
) -> list[dict[str, Any]]:
    classes, names = prediction.model.classes, sample_names(prediction)

    def row(number: int, answer: Answer) -> dict[str, Any]:
        called, said = answer.called(threshold), remarks(answer)
        return {
            "id": str(number),
            "name": names[number],
            "called": outcome(prediction, answer, threshold),
            "colour": None if called is None else colours[called],
            "probability": float(answer.verdict.probabilities.max()) if answer.verdict else None,
            "label": answer.label,
            "wrong": called is not None
            and answer.label in classes
            and answer.label != classes[called],
            "why": " ".join([*said, contributing_peaks(answer)]).strip(),
            "remarked": bool(said),
        }

    return [row(number, answer) for number, answer in enumerate(prediction.answers)]
