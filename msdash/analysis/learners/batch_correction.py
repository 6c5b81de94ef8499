"""Batch correction on a study: the batches that it is given, and PPC's curve under it."""

import dataclasses

from msdash.analysis.cohort import once
from msdash.analysis.pipeline import Fit, Pipeline
from msdash.data.design import batch_shares
from msdash.data.errors import InputError
from msdash.data.samples import Samples
from msdash.data.sheet import Sheet, folded
from msdash.models.learner import FeatureMap
from msdash.models.ppc import PPCLearner, PPCModel
from msdash.peaks.features import SiteFeatures
from msdash.preprocess.combat import BatchCorrection, SampleBatches
from msdash.validation.cross_validation import Curve, cross_validate


def batches_of(pipeline: Pipeline) -> SampleBatches | None:
    """The samples' batches; None without a batch role."""
    design = pipeline.design
    if design.batch_column is None:
        return None
    return SampleBatches(design.batch_column, design.batch_names, design.batch)


def batches_to_correct(pipeline: Pipeline) -> SampleBatches | None:
    return batches_of(pipeline) if pipeline.settings.correct_batches else None


def need_batches(pipeline: Pipeline) -> None:
    """Refuse a correction that was asked for by name and would do nothing."""
    if batches_of(pipeline) is None:
        cause = "no column with two or more values has the role of the batch"
        raise InputError("Batch correction", cause, "Name that column, as with --batch plate")


class BatchCorrected(Pipeline):
    """The pipeline of a classifier that corrects the batches: its PPC learner, curve and Δ.

    `fit` stays uncorrected, since a test on corrected heights overstates its evidence.
    """

    @once
    def learner(self) -> PPCLearner:
        plain = Pipeline(self.study, self.settings).learner
        return dataclasses.replace(plain, batches=batches_of(self))

    @once
    def fit(self) -> Fit:
        return Pipeline(self.study, self.settings).fit

    @once
    def curve(self) -> Curve[PPCModel]:
        return self.cached(
            "corrected curve", "split", lambda: cross_validate(self.learner, self.fold_of)
        )


def correction_of(features: FeatureMap) -> BatchCorrection | None:
    return features.correction if isinstance(features, SiteFeatures) else None


def known_batches(features: FeatureMap, sheet: Sheet, samples: Samples) -> tuple[str, ...]:
    """Each new sample's batch, if the map has learned to correct it; else a blank.

    It is read from the sheet's column of the same name as in training.
    """
    correction = correction_of(features)
    columns = {folded(name): name for name in sheet.columns}
    if correction is None or folded(correction.column) not in columns:
        return ("",) * len(samples)
    names, shares = batch_shares(sheet, columns[folded(correction.column)], samples)
    known = {folded(name): name for name in correction.names}
    return tuple(known.get(folded(names[k]), "") for k in shares.argmax(axis=1))
