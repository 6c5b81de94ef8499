"""`msdash.predict`, and saving and loading a model."""

import os
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msdash.analysis.predict import prediction as engine
from msdash.analysis.predict.external import error_of_decided, evaluate_cohort
from msdash.analysis.predict.model_file import model_json, read_model
from msdash.analysis.predict.new_samples import (
    StudyIdentifiers,
    with_class_column,
    with_likely_columns,
)
from msdash.analysis.predict.trained import RESEARCH_ONLY, Trained
from msdash.analysis.validate.evaluations import performance_of
from msdash.api.analysis import PathLike, load, with_columns
from msdash.api.results import data_frames, markers_json, performance_json
from msdash.data.errors import InputError
from msdash.data.progress import Progress, silent
from msdash.data.settings import Settings
from msdash.data.study import Evaluation, Study
from msdash.report import evaluation as outside
from msdash.report import predict as words
from msdash.workspace.files import atomic_file

if TYPE_CHECKING:
    import pandas as pd


class TrainedModel:
    """A classifier with all that new spectra need: `Analysis.model`, or from `load_model`."""

    def __init__(self, trained: Trained, home: StudyIdentifiers | None = None) -> None:
        self._trained, self._home = trained, home

    @property
    def classifier(self) -> str:
        return self._trained.settings.classifier

    @property
    def classes(self) -> dict[str, int]:
        """The number of training samples in each class, the control first."""
        return dict(zip(self._trained.classes, self._trained.class_sizes.tolist(), strict=True))

    @property
    def settings(self) -> Settings:
        return self._trained.settings

    @property
    def validation(self) -> dict[str, Any] | None:
        """How it did in cross-validation; None for a file that does not say."""
        return self._trained.validation.model_dump() if self._trained.validation else None

    def save(self, path: PathLike) -> None:
        """Write the model file, replacing any file of that name."""
        try:
            with atomic_file(Path(path)) as file:
                file.write(model_json(self._trained).encode())
        except OSError as error:
            raise InputError.from_os(error, os.fspath(path)) from None

    def __repr__(self) -> str:
        return f"<TrainedModel: {self._trained.method.title}, of {', '.join(self.classes)}>"


def load_model(path: PathLike) -> TrainedModel:
    """The model in a file that msdash saved. It is checked, and holds no code."""
    file = Path(path)
    if file.is_dir() or not file.exists():
        cause = "this is a folder" if file.is_dir() else "there is no such file"
        raise InputError(str(file), cause, "Give the model.json first, then the spectra")
    try:
        return TrainedModel(read_model(file.read_bytes(), str(file)))
    except OSError as error:
        raise InputError.from_os(error, str(file)) from None


class Predictions:
    """The result of `predict`. Its properties are the keys of `msdash predict --json`."""

    def __init__(self, prediction: engine.Prediction, threshold: float, new: Study) -> None:
        self._prediction, self._threshold, self._new = prediction, threshold, new

    @property
    def predictions(self) -> list[dict[str, Any]]:
        return list(map(self._answer, self._prediction.answers))

    @property
    def validation(self) -> dict[str, Any] | None:
        """The result on the samples with a known class that are new to the model, if any."""
        if (cohort := self._cohort) is None:
            return None
        count, error = error_of_decided(self._prediction, self._threshold)
        decided = zip(("error", "low", "high"), error or (None, None, None), strict=True)
        return {
            **performance_json(performance_of(cohort), cohort.settings.classifier),
            "decided": {"samples": count, **dict(decided)},
            "markers": markers_json(cohort),
        }

    @property
    def cautions(self) -> list[str]:
        return words.cautions(self._prediction)

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each sample."""
        return self.tables["predictions"]

    @property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """The calls and, with known classes, the tables of the outside cohort."""
        tables = [words.predictions_table(self._prediction, self._threshold)]
        if cohort := self._cohort:
            prevalence = self._prediction.prevalence
            tables += outside.evaluation_tables("External", "external", cohort, prevalence)
        return data_frames(tables)

    def to_dict(self) -> dict[str, Any]:
        """Everything, as plain JSON values."""
        model = TrainedModel(self._prediction.model)
        return {
            "notice": RESEARCH_ONLY,
            "classes": list(model.classes),
            "model": {"classifier": model.classifier, "validation": model.validation},
            "threshold": self._threshold,
            "prevalence": self._prediction.prevalence,
            "predictions": self.predictions,
            "validation": self.validation,
            "cautions": self.cautions,
            "skipped": [entry.model_dump() for entry in self._new.report.skipped],
        }

    def __repr__(self) -> str:
        return f"<Predictions: {words.summary(self._prediction, self._threshold)}>"

    @cached_property
    def _cohort(self) -> Evaluation | None:
        return evaluate_cohort(self._prediction)

    def _answer(self, answer: engine.Answer) -> dict[str, Any]:
        prediction, classes = self._prediction, self._prediction.model.classes
        verdict, called = answer.verdict, answer.called(self._threshold)
        shares = prediction.probabilities(answer)
        by_class = None if shares is None else dict(zip(classes, shares.tolist(), strict=True))
        return {
            "name": answer.name,
            "status": answer.status(self._threshold),
            "class": None if called is None else classes[called],
            "probability": prediction.probability(answer),
            "probabilities": by_class,
            "peaks": [each._asdict() for each in verdict.contributions] if verdict else [],
            "spectra": [{"name": one.name, "source": one.source} for one in answer.spectra],
            "flags": [
                {"source": one.source, **flag._asdict()}
                for one, flag in zip(answer.spectra, answer.flags, strict=True)
                if flag
            ],
            "label": answer.label or None,
            "overlap": answer.overlap,
        }


def predict(
    model: TrainedModel | PathLike,
    spectra: Study | PathLike | Sequence[PathLike],
    samples: PathLike | None = None,
    *,
    threshold: float = 0.0,
    prevalence: float | None = None,
    label: str | None = None,
    subject: str | None = None,
    sample: str | None = None,
    progress: Progress = silent,
) -> Predictions:
    """Classify new spectra, given as a study or as for `load`, by a model or its file.

    A sample whose top probability is under `threshold` is undecided. `prevalence`, the share of
    all the classes but the control, changes the probabilities and not the calls.
    """
    engine.checked_threshold(threshold)
    engine.checked_prevalence(prevalence)
    model = model if isinstance(model, TrainedModel) else load_model(model)
    trained = model._trained
    if not isinstance(spectra, Study):
        new = read_like(model, load(spectra, samples, progress=progress))
    elif samples is None:
        new = with_class_column(spectra, trained.classes, trained.merged)
    else:
        raise InputError(os.fspath(samples), "the study has its sheet", "Give this one to load")
    new = with_columns(new, label=label, subject=subject, sample=sample)
    prediction = engine.predict(trained, new, progress, model._home)
    return Predictions(prediction.at(prevalence), threshold, new)


def read_like(model: TrainedModel, new: Study, with_pattern: bool = True) -> Study:
    """The new spectra with their paths and sheet read as those of the model's study were."""
    trained = model._trained
    pattern = trained.name_pattern if with_pattern else None
    return with_likely_columns(new, trained.classes, trained.roles, trained.merged, pattern)
