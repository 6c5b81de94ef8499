"""The peaks that a classifier relies on, where it has a measure of that: PLS-DA's VIP."""

from typing import NamedTuple

import numpy as np

from msdash.analysis.learners.learner import final_classifier
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Floats
from msdash.data.progress import Progress, silent

WITH_IMPORTANCE = "pls-da"


class Importance(NamedTuple):
    """Each peak's variable importance in projection, the highest first. Their mean square is 1."""

    mz: Floats
    vip: Floats


def peak_importance(pipeline: Pipeline, progress: Progress = silent) -> Importance | None:
    """From the fit to all the training samples; None, with no fit, for other classifiers."""
    if pipeline.settings.classifier != WITH_IMPORTANCE:
        return None
    classifier, _ = final_classifier(pipeline, progress)
    mz, model = classifier.features.mz, classifier.model
    if mz is None or model.importance is None:
        return None
    order = np.argsort(-model.importance, kind="stable")
    return Importance(
        (mz if model.used is None else mz[model.used])[order], model.importance[order]
    )
