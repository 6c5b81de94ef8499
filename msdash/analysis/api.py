"""The public functions: `msdash.load` and `msdash.analyze`."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from msdash.analysis.finding import finding, guessing, headline, peak_count, tuning_error
from msdash.analysis.markers.ions import ion_names, molecule_numbers
from msdash.analysis.markers.sites import fold_changes, statistics
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.warnings import find_warnings
from msdash.analysis.validate.nested import Nested, nested
from msdash.analysis.validate.panel import small_panel
from msdash.data.arrays import finite_or_none
from msdash.data.errors import InputError
from msdash.data.progress import Progress, silent
from msdash.data.settings import Settings
from msdash.data.study import Study
from msdash.readers.assemble import load_study, with_sheet
from msdash.readers.naming import with_name_pattern
from msdash.workspace.bundle import is_bundle, read_bundle

PathLike = str | os.PathLike[str]


def load(
    paths: PathLike | Sequence[PathLike],
    samples: PathLike | None = None,
    *,
    label: str | None = None,
    subject: str | None = None,
    sample: str | None = None,
    name_pattern: str | None = None,
    same_individuals: bool = False,
    progress: Progress = silent,
) -> Study:
    """Read spectra from files, folders and archives, or a whole study from a `.msdash` file.

    `samples` is the sample sheet; without it, a sheet among the files or else the folder names
    give the classes. `label`, `subject` and `sample` name its columns where the guess is wrong,
    and "" says that there is no such column. Unreadable files are listed in `report.skipped`.

    `name_pattern` makes columns of the paths, as in `{run}/{class}.{isolate}.{replicate}`, and
    `class+isolate` is two columns joined. `same_individuals` says that a subject's id in two
    classes is one individual.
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
    study = with_columns(study, label=label, subject=subject, sample=sample)
    return study.replace(sheet=study.sheet.with_same_individuals()) if same_individuals else study


def with_columns(study: Study, **columns: str | None) -> Study:
    """Give roles to the named columns; a role given as None keeps the column that it has."""
    named = {role: column for role, column in columns.items() if column is not None}
    return with_sheet(study, study.sheet.with_roles(**named))


class Analysis:
    """The result of `analyze`. Its properties are the keys of `msdash analyze --json`."""

    def __init__(self, pipeline: Pipeline, progress: Progress = silent) -> None:
        self._pipeline, self._progress = pipeline, progress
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
    def finding(self) -> str:
        return finding(self._pipeline)

    @property
    def headline(self) -> str:
        """The nested error as one sentence."""
        return headline(self._validated(), self._pipeline)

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
        fold, versus = fold_changes(pipeline), statistics(pipeline).versus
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
        performance = result.performance
        error, classes = performance.error, list(enumerate(performance.classes))
        return {
            "error": error.value,
            "low": error.low,
            "high": error.high,
            "guessing": performance.guessing[1],
            "beats_guessing": performance.beats_guessing,
            "settings_tried": len(result.settings),
            "balanced_accuracy": performance.balanced_accuracy,
            "auc": performance.auc,
            "sensitivity": {name: performance.sensitivity(k).value for k, name in classes},
            "specificity": {name: performance.specificity(k).value for k, name in classes},
            "confusion": performance.confusion.tolist(),
        }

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
                "cure": each.cure
                and {"label": each.cure.label, "settings": {**each.cure.settings}}
                | ({"load": {**each.cure.load}} if each.cure.load else {}),
            }
            for each in cautions
        ]

    def to_dict(self) -> dict[str, Any]:
        """Everything, as plain JSON values."""
        return {
            "finding": self.finding,
            "headline": self.headline,
            "classes": self.classes,
            "peaks": self.peaks,
            "cv": self.cv,
            "nested": self.nested,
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


def analyze(study: Study, settings: Settings | None = None, **changes: Any) -> Analysis:
    """Run peak probability contrasts. `changes` are settings by name: `peak_width=0.003`."""
    pipeline = Pipeline(study, (settings or study.settings).changed(**changes))
    # Bad input is refused here, not at the first look at a result.
    _ = pipeline.curve
    return Analysis(pipeline)
