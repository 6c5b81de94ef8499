"""The list of new samples."""

from collections.abc import Sequence

from msdash.analysis.predict.prediction import Prediction
from msdash.readers.sheets.unique_names import told_apart
from msdash.report.predict import contributing_peaks, outcome, remarks
from msdash.report.table import TableColumn
from msdash.web.pages.validate.grids import CALL_STYLES, call_columns
from msdash.web.tables import GridContents, grid_contents

_STYLES = CALL_STYLES | {"why": {"cellClassRules": {"predict-remark": "params.data.remarked"}}}


def sample_names(prediction: Prediction) -> list[str]:
    answers = prediction.answers
    return told_apart([each.name for each in answers], [each.spectra[0].source for each in answers])


def sample_contents(
    prediction: Prediction, threshold: float, colours: Sequence[str]
) -> GridContents:
    answers, classes = prediction.answers, prediction.model.classes
    calls, labels = [each.called(threshold) for each in answers], [each.label for each in answers]
    called = [outcome(prediction, each, threshold) for each in answers]
    top = list(map(prediction.probability, answers))
    why = [" ".join([*remarks(each), contributing_peaks(each)]).strip() for each in answers]
    return grid_contents(
        [
            *call_columns(sample_names(prediction), called, top, labels),
            TableColumn("Contributing peaks (m/z), notes", why, key="why"),
        ],
        overrides=_STYLES,
        colour=[None if k is None else colours[k] for k in calls],
        wrong=[
            k is not None and label in classes and label != classes[k]
            for k, label in zip(calls, labels, strict=True)
        ],
        remarked=[bool(remarks(each)) for each in answers],
    )
