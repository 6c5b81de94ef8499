"""The public functions: `msdash.load` and `msdash.analyze`."""

import os
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msdash.analysis.finding import finding, guessing, peak_count, tuning_error
from msdash.analysis.learners.batch_correction import need_batches
from msdash.analysis.markers.differences import differences, fold_changes, pairs_apart
from msdash.analysis.markers.ions import ion_names, molecule_numbers
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.warnings import find_warnings
from msdash.analysis.validate.batches import across_batches
from msdash.analysis.validate.evaluations import first_evaluation, performance_of
from msdash.analysis.validate.holdout import classify_test_set, lock_named, record_evaluation
from msdash.analysis.validate.nested import Nested, at_chosen_delta, nested
from msdash.analysis.validate.panel import small_panel
from msdash.analysis.verdict import verdict_of
from msdash.api.results import (
    batches_json,
    data_frames,
    markers_json,
    performance_json,
    verdict_json,
)
from msdash.data.arrays import finite_or_none
from msdash.data.errors import InputError
from msdash.data.progress import Progress, silent
from msdash.data.settings import Settings
from msdash.data.study import Evaluation, Study
from msdash.readers.assemble import load_study, with_sheet
from msdash.readers.naming import with_name_pattern
from msdash.workspace.bundle import is_bundle, read_bundle

# The report and the model are imported where they are used: the dashboard starts without them.
if TYPE_CHECKING:
    import pandas as pd

    from msdash.api.prediction import TrainedModel

PathLike = str | os.PathLike[str]


def load(
    paths: PathLike | Sequence[PathLike],
    samples: PathLike | None = None,
    *,
    label: str | None = None,
    subject: str | None = None,
    sample: str | None = None,
    batch: str | None = None,
    pair: str | None = None,
    covariates: str | Sequence[str] | None = None,
    outcomes: str | Sequence[str] | None = None,
    name_pattern: str | None = None,
    same_individuals: bool = False,
    real_classes: str | Sequence[str] = (),
    progress: Progress = silent,
) -> Study:
    """Read spectra from files, folders and archives, or a whole study from a `.msdash` file.

    `samples` is the sample sheet; without it, a sheet among the files or else the folder names
    give the classes. `label`, `subject`, `sample`, `batch` and `pair` name its columns where the
    guess is wrong, and "" says that there is no such column. Tests are adjusted for the batch and
    the `covariates`. `outcomes` are results of the disease, such as a clinical marker, and so no
    confounders. Unreadable files are listed in `report.skipped`.

    `name_pattern` makes columns of the paths, as in `{run}/{class}.{isolate}.{replicate}`, and
    `class+isolate` is two columns joined. `same_individuals` says that a subject's id in two
    classes is one individual. `NA`, `unknown` and the like are missing values, except for the
    `real_classes`.
    """
    several = [paths] if isinstance(paths, str | os.PathLike) else paths
    sheet = None if samples is None else Path(samples)
    files = [Path(path) for path in several]
    whole = next(filter(is_bundle, files), None)
    if whole and (sheet or len(files) > 1):
        remedy = "Give it alone; files and sheets can be added to it on the Data page"
        raise InputError(str(whole), "this file is a whole study", remedy)
    study = read_bundle(whole, progress) if whole else load_study(files, sheet, progress=progress)
    if name_pattern is not None:
        study = with_name_pattern(study, name_pattern)
    design = {"batch": batch, "pair": pair, "covariates": covariates, "outcomes": outcomes}
    study = with_columns(study, label=label, subject=subject, sample=sample, **design)
    real = [real_classes] if isinstance(real_classes, str) else real_classes
    study = with_sheet(study, study.sheet.with_real_classes(real))
    return study.replace(sheet=study.sheet.with_same_individuals()) if same_individuals else study


def with_columns(study: Study, **columns: str | Sequence[str] | None) -> Study:
    """Give roles to the named columns; a role given as None keeps the column that it has."""
    named = {role: column for role, column in columns.items() if column is not None}
    return with_sheet(study, study.sheet.with_roles(**named))


class Analysis:
    """The result of `analyze`. Its properties are the keys of `msdash analyze --json`."""

    def __init__(
        self, pipeline: Pipeline, progress: Progress = silent, test: Evaluation | None = None
    ) -> None:
        self._pipeline, self._progress, self._test = pipeline, progress, test
        self._nested: Nested | None = None

    @property
    def settings(self) -> Settings:
        """The settings in use: what was measured from the data stands there as plain values."""
        return self._pipeline.resolved

    @property
    def measured(self) -> list[dict[str, str]]:
        """Each constant that was measured from the data, with its reason."""
        found = self._pipeline.automatic
        return [{"name": each.title, "value": each.shown, "reason": each.reason} for each in found]

    @property
    def verdict(self) -> dict[str, Any]:
        """How far to believe it: the `level`, the whole `text`, and the `reasons`."""
        return verdict_json(verdict_of(self._pipeline, self._progress), self._pipeline.study)

    @property
    def finding(self) -> str:
        """The verdict's first statement: how many molecules differ."""
        return finding(self._pipeline)

    @property
    def headline(self) -> str:
        """The verdict's second statement: how well they classify."""
        return verdict_of(self._pipeline, self._progress).headline

    @property
    def classes(self) -> dict[str, int]:
        """The number of samples in each class, the control first."""
        samples = self._pipeline.samples
        return dict(zip(samples.classes, samples.class_sizes.tolist(), strict=True))

    @property
    def peaks(self) -> list[dict[str, Any]]:
        """Every site, strongest first; `selected` says whether it survives Δ."""
        pipeline = self._pipeline
        fit, classes = pipeline.fit, pipeline.samples.classes
        splits, selected = fit.model.splits, fit.model.surviving(pipeline.delta)
        mz, found_in = fit.model.sites.mz, (fit.heights != 0).mean(axis=0)
        fold, test, apart = fold_changes(pipeline), differences(pipeline), pairs_apart(pipeline)
        versus, differs, unadjusted = test.versus, test.differs, test.unadjusted or test
        molecule, ions = molecule_numbers(pipeline), ion_names(pipeline)
        return [
            {
                "mz": float(mz[site]),
                "score": float(splits.score[site]),
                "split": float(splits.split[site]),
                "found_in": float(found_in[site]),
                "q_value": float(pipeline.discoveries.q_value[site]),
                "share_above": dict(zip(classes, splits.shares[site].tolist(), strict=True)),
                "selected": bool(selected[site]),
                "differs": bool(differs[site]),
                "p_value": float(test.p[site]),
                "adjusted_p": float(test.adjusted_p[site]),
                "adjusted_p_class_only": float(unadjusted.adjusted_p[site]),
                "differs_between": [list(pair) for pair in apart[site]],
                "fold_change": finite_or_none(fold.ratio[site]),
                "fold_change_low": finite_or_none(fold.low[site]),
                "fold_change_high": finite_or_none(fold.high[site]),
                "fold_change_class": classes[versus[site]],
                "molecule": int(molecule[site]),
                "ion": ions[site],
            }
            for site in fit.ranking
        ]

    @property
    def design(self) -> dict[str, Any]:
        """The columns that the test of the peaks used, and those that it could not."""
        design = self._pipeline.design
        return {
            "pair": design.pair,
            "batch": design.batch_column,
            "adjusted_for": design.adjusted_for,
            "inseparable": [each.column for each in design.adjustments if each.inseparable],
        }

    @property
    def cv(self) -> dict[str, Any]:
        """The cross-validation curve at the chosen Δ: for tuning, and optimistic."""
        pipeline = self._pipeline
        return {
            "delta": pipeline.delta,
            "error": tuning_error(pipeline),
            "n_peaks": peak_count(pipeline),
            "folds": len(pipeline.curve.folds),
            "guessing": guessing(pipeline)[1],
        }

    @property
    def nested(self) -> dict[str, Any]:
        """The nested error with its 95% interval, over all Δ and the study's settings tried."""
        result = self._validated()
        return performance_json(result.performance, result.classifier, len(result.settings))

    @cached_property
    def across_batches(self) -> dict[str, Any] | None:
        """The keys of `nested` with a batch left out at a time; None without batches to leave."""
        across = across_batches(self._pipeline, self._progress)
        return batches_json(across) if across else None

    @property
    def at_delta(self) -> dict[str, Any] | None:
        """The saved model's own cross-validation if Δ was set by hand, in the keys of `nested`."""
        own = at_chosen_delta(self._pipeline)
        return performance_json(own, self._pipeline.settings.classifier) if own else None

    @property
    def test(self) -> dict[str, Any] | None:
        """The result on the test set, in the keys of `nested`; None if none was classified."""
        if (test := self._test) is None:
            return None
        return performance_json(performance_of(test), test.settings.classifier)

    @property
    def test_markers(self) -> list[dict[str, Any]] | None:
        """For each peak that differs, whether it goes the same way in the test set."""
        return markers_json(self._test) if self._test else None

    @cached_property
    def model(self) -> "TrainedModel":
        """The classifier, fitted to all the samples outside the test set."""
        from msdash.analysis.predict.new_samples import StudyIdentifiers
        from msdash.analysis.predict.trained import has_model, validated
        from msdash.api.prediction import TrainedModel

        if not has_model(pipeline := self._pipeline):
            cause = "there is no model, since the samples have no peaks in common"
            raise InputError(pipeline.study.name, cause, "Change the peak width or the classifier")
        return TrainedModel(validated(pipeline, self._progress), StudyIdentifiers.of(pipeline))

    @property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """The tables of an export, by the names of their files."""
        from msdash.report.contents import analysis_contents

        return data_frames(analysis_contents(self._pipeline).tables)

    def export(self, folder: PathLike, anonymous: bool = False) -> list[Path]:
        """Write the report, the tables, the model and the settings; their paths come back."""
        from msdash.report.contents import analysis_contents
        from msdash.report.files import export_files, write_files

        contents = analysis_contents(self._pipeline)
        files = export_files(contents.without_names() if anonymous else contents)
        try:
            write_files(files, Path(folder))
        except OSError as error:
            raise InputError.from_os(error, os.fspath(folder)) from None
        return [Path(folder, name) for name in files]

    @property
    def panel(self) -> dict[str, Any] | None:
        """The small panel's molecules and its error by size; None under another classifier."""
        is_panel = self._pipeline.settings.classifier == "panel"
        return small_panel(self._pipeline, self._progress).to_dict() if is_panel else None

    @property
    def warnings(self) -> list[dict[str, Any]]:
        """What may make the finding untrustworthy; a clean study has none."""
        cautions = find_warnings(self._pipeline, self._progress)
        return [
            {
                "code": each.code,
                "message": each.message,
                "cure": each.cure and each.cure.to_dict(self._pipeline.study),
                "other_cure": each.other_cure and each.other_cure.to_dict(self._pipeline.study),
            }
            for each in cautions
        ]

    def to_dict(self) -> dict[str, Any]:
        """Everything, as plain JSON values."""
        return {
            "verdict": self.verdict,
            "finding": self.finding,
            "headline": self.headline,
            "classes": self.classes,
            "design": self.design,
            "peaks": self.peaks,
            "cv": self.cv,
            "nested": self.nested,
            "across_batches": self.across_batches,
            "at_delta": self.at_delta,
            "test": self.test,
            "test_markers": self.test_markers,
            "panel": self.panel,
            "warnings": self.warnings,
            "settings": self.settings.model_dump(mode="json"),
            "measured": self.measured,
            "skipped": [entry.model_dump() for entry in self._pipeline.study.report.skipped],
        }

    def __repr__(self) -> str:
        return f"<Analysis: {self.finding}>"

    def _validated(self) -> Nested:
        self._nested = self._nested or nested(self._pipeline, self._progress)
        return self._nested


def analyze(
    study: Study,
    settings: Settings | None = None,
    *,
    test: str | None = None,
    progress: Progress = silent,
    **changes: Any,
) -> Analysis:
    """Find the peaks that differ, and validate a classifier. `changes` are settings by name.

    `test`, as in "batch=3", keeps those subjects out of everything, and classifies them once.
    """
    chosen = (settings or study.settings).changed(**changes)
    pipeline = Pipeline(study if test is None else lock_named(study, chosen, test), chosen)
    # Bad input is refused here, not at the first look at a result.
    _ = pipeline.curve
    if changes.get("correct_batches"):
        need_batches(pipeline)
    if test is None:
        first = first_evaluation(study)
        is_of_these = first and set(first.classes) == set(pipeline.samples.classes)
        return Analysis(pipeline, progress, first if is_of_these else None)
    evaluation = classify_test_set(pipeline, progress)
    recorded = Pipeline(record_evaluation(pipeline.study, evaluation), chosen)
    return Analysis(recorded, progress, evaluation)
