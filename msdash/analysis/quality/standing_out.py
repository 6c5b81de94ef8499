"""The warnings `outlier` and `unusual-subject`: a failed spectrum, and a sample of another kind."""

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.caution import Caution, Cure
from msdash.analysis.quality.measures import similarity
from msdash.data.words import counted
from msdash.readers.sheets.unique_names import spectrum_names

_TOLD = 3


def outlier(pipeline: Pipeline) -> Caution | None:
    outliers, rows = similarity(pipeline).outliers, pipeline.samples.rows
    if not (count := len(outliers)):
        return None
    label = f"Exclude {counted(count, 'failed spectrum', 'failed spectra')}"
    return Caution(
        "outlier",
        counted(count, "spectrum stands out", "spectra stand out"),
        f"{count:,} of the {rows.size:,} spectra {'is' if count == 1 else 'are'} empty, "
        "flat, unlike the others or could not be calibrated.",
        "A failed measurement lacks peaks that its sample has, which can hide a marker or make "
        "a false one.",
        "Look at each spectrum. Exclude it if the measurement failed, never because "
        "it is misclassified.",
        _examples(pipeline, outliers),
        Cure.excluding(label, pipeline, rows[list(outliers)].tolist()),
    )


def unusual_subject(pipeline: Pipeline) -> Caution | None:
    unusual, samples = similarity(pipeline).unusual, pipeline.samples
    if not unusual:
        return None
    indices = np.array(list(unusual))
    _, first = np.unique(samples.subject[samples.owner[indices]], return_index=True)
    return Caution(
        "unusual-subject",
        counted(first.size, "unusual subject"),
        f"The spectra of {counted(first.size, 'subject')} are unlike most others, yet agree with "
        "their replicates or with each other.",
        "What repeats is seldom a failed measurement. It may be a wrong label, another strain, "
        "a contaminated sample or a very ill patient, and leaving such subjects out makes the "
        "error optimistic.",
        "Check the label and the history of each. Keep it unless you find a fault.",
        _examples(pipeline, {index: unusual[index] for index in indices[np.sort(first)].tolist()}),
    )


def _examples(pipeline: Pipeline, reasons: dict[int, str]) -> str:
    names, rows = spectrum_names(pipeline.study), pipeline.samples.rows
    told = [f"{names[rows[index]]}: {reason}" for index, reason in reasons.items()]
    return " ".join(told[:_TOLD]) + f" (And {len(told) - _TOLD:,} more.)" * (len(told) > _TOLD)
