"""Results as plain JSON values and as pandas tables."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from msdash.analysis.validate.batches import AcrossBatches, BatchResult
from msdash.analysis.verdict import Verdict
from msdash.data.arrays import finite_or_none
from msdash.data.study import Evaluation, Study
from msdash.validation.performance import Performance

if TYPE_CHECKING:
    import pandas as pd

    from msdash.report.table import ResultTable


def performance_json(performance: Performance, classifier: str, tried: int = 1) -> dict[str, Any]:
    """The keys of `nested`, for any predictions beside the truth. What cannot be known is None."""
    classes, unknown = list(enumerate(performance.classes)), (math.nan, math.nan)
    bounds = performance.class_auc(1)[1:] if len(classes) == 2 else unknown
    balanced = "balanced_error", "balanced_low", "balanced_high"
    return {
        "classifier": classifier,
        "samples": performance.y.size,
        **dict(zip(("error", "low", "high"), performance.error, strict=True)),
        "guessing": performance.guessing[1],
        **dict(zip(balanced, performance.balanced_error, strict=True)),
        "balanced_guessing": performance.chance,
        "beats_guessing": performance.beats_guessing,
        "settings_tried": tried,
        "balanced_accuracy": performance.balanced_accuracy,
        "auc": finite_or_none(performance.auc),
        **dict(zip(("auc_low", "auc_high"), map(finite_or_none, bounds), strict=True)),
        "sensitivity": {n: finite_or_none(performance.sensitivity(k).value) for k, n in classes},
        "specificity": {n: finite_or_none(performance.specificity(k).value) for k, n in classes},
        "confusion": performance.confusion.tolist(),
    }


def batches_json(across: AcrossBatches) -> dict[str, Any]:
    """The keys of `nested` with a batch left out at a time, and under `batches` each one's own."""
    result, classes = across.result, across.performance.classes
    keys = "error", "low", "high", "balanced_error", "auc"

    def of_batch(batch: BatchResult) -> dict[str, Any]:
        own, values = batch.performance, (math.nan,) * len(keys)
        if own:
            values = (*own.error, own.balanced_error.value, batch.auc)
        return {
            "batch": batch.name,
            "classes": dict(zip(classes, batch.class_sizes.tolist(), strict=True)),
            **dict(zip(keys, map(finite_or_none, values), strict=True)),
            "needed_for": batch.needed_for,
        }

    whole = performance_json(result.performance, result.classifier, len(result.settings))
    return {**whole, "column": across.column, "batches": list(map(of_batch, across.batches))}


def verdict_json(verdict: Verdict, study: Study) -> dict[str, Any]:
    reasons = [
        {
            "code": each.code,
            "text": each.text,
            "lowers": each.lowers,
            "cure": each.cure and each.cure.to_dict(study),
        }
        for each in verdict.reasons
    ]
    return {"level": verdict.level, "text": verdict.text, "reasons": reasons}


def markers_json(evaluation: Evaluation) -> list[dict[str, Any]]:
    """For each peak that differs in the training samples, whether it goes the same way there."""
    return [
        {
            "mz": each.mz,
            "class": evaluation.classes[each.versus],
            "training_auc": each.training_auc,
            **dict(zip(("auc", "auc_low", "auc_high"), each.auc or (None,) * 3, strict=True)),
            "same_way": each.same_way,
        }
        for each in evaluation.markers
    ]


def data_frames(tables: Iterable["ResultTable"]) -> dict[str, "pd.DataFrame"]:
    """Each table by its name, with the headings and the values of its exported file."""
    import pandas as pd

    return {each.name: pd.DataFrame(each.rows, columns=each.header) for each in tables}
