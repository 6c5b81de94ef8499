"""New spectra through a model: an answer for each sample, or the reason that it gets none."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from msdash.analysis.learners.batch_correction import known_batches
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.predict.applicability import Flag
from msdash.analysis.predict.contributions import (
    Explanation,
    explainer,
    rivals,
)
from msdash.analysis.predict.new_samples import Identifiers, StudyIdentifiers, group_new_spectra
from msdash.analysis.predict.trained import Trained, signature, train
from msdash.analysis.validate.replication import marker_heights
from msdash.data.arrays import Floats, Ints
from msdash.data.errors import InputError
from msdash.data.progress import Progress, part_of, silent
from msdash.data.settings import Settings
from msdash.data.spectra import Spectrum
from msdash.data.study import Study
from msdash.models.calibration import at_prevalence
from msdash.peaks.features import peaks_of_new_spectra
from msdash.preprocess.calibrants import calibrants_of
from msdash.preprocess.chain import calibrate

Overlap = Literal["spectrum", "subject", "test-set"]
Status = Literal["called", "undecided", "flagged"]

_SAMPLES_AT_ONCE = 12
_TIE = 1e-9
_LOCKED = Flag(
    "locked", "It belongs to the locked test set, which is classified only when it is opened."
)


@dataclass(frozen=True, eq=False)
class Answer:
    """`flags` has an entry for each of the `spectra`; the verdict rests on those without one.

    `label` is the class that the user gave, and `overlap` what makes the sample not new.
    A sample of one of the model's classes has `marker_heights`, which go with the model's markers.
    `batch` is that for which it was corrected.
    """

    name: str
    label: str
    subject: int
    spectra: tuple[Spectrum, ...]
    flags: tuple[Flag | None, ...]
    verdict: Explanation | None
    overlap: Overlap | None = None
    marker_heights: Floats | None = None
    batch: str = ""

    def called(self, threshold: float) -> int | None:
        """The predicted class, if it reaches the threshold and no other is as likely."""
        if self.verdict is None:
            return None
        first, second = rivals(own := self.verdict.probabilities)
        return first if own[first] >= max(threshold - _TIE, own[second] + _TIE) else None

    def status(self, threshold: float) -> Status:
        if self.verdict is None:
            return "flagged"
        return "undecided" if self.called(threshold) is None else "called"


@dataclass(frozen=True, eq=False)
class Prediction:
    """The answers for the spectra of that `name`, by the model of `settings` as the user gave them.

    Without `knows_subjects`, overlap is by spectrum alone. `prevalence` is the share of all the
    classes but the control where the samples come from.
    """

    name: str
    model: Trained
    settings: Settings
    answers: tuple[Answer, ...]
    knows_subjects: bool
    prevalence: float | None = None

    def at(self, prevalence: float | None) -> "Prediction":
        return dataclasses.replace(self, prevalence=checked_prevalence(prevalence))

    def probabilities(self, answer: Answer) -> Floats | None:
        """By class, at the prevalence. The call does not follow it, or a rare class had none."""
        if answer.verdict is None or self.prevalence is None:
            return answer.verdict.probabilities if answer.verdict else None
        priors = self.model.priors
        shares = np.append(1 - self.prevalence, self.prevalence * priors[1:] / priors[1:].sum())
        return at_prevalence(answer.verdict.probabilities, priors, shares)

    def probability(self, answer: Answer) -> float | None:
        """That of the predicted class, at the prevalence."""
        if answer.verdict is None or (shown := self.probabilities(answer)) is None:
            return None
        return float(shown[rivals(answer.verdict.probabilities)[0]])


def checked_prevalence(prevalence: float | None) -> float | None:
    if prevalence is not None and not 0 < prevalence < 1:
        remedy = "Give a share between 0 and 1, such as 0.05 for 5%"
        raise InputError("The prevalence", f"it cannot be {prevalence:g}", remedy)
    return prevalence


def checked_threshold(threshold: float) -> float:
    if not 0 <= threshold <= 1:
        remedy = "Give a probability from 0 to 1, such as 0.7"
        raise InputError("The threshold", f"it cannot be {threshold:g}", remedy)
    return threshold


def predict(
    model: Trained,
    new: Study,
    progress: Progress = silent,
    home: StudyIdentifiers | None = None,
    rows: Sequence[int] | None = None,
) -> Prediction:
    """By a model; `home` tells of its study, if that is at hand. `rows` are some of the spectra."""
    named = home is not None and all(
        people.subjects or people.samples
        for people in (home.trained, Identifiers.of(new.sheet, range(new.sheet.size)))
    )
    answers = _answers(model, new, rows, home, progress)
    return Prediction(new.name, model, model.settings, answers, knows_subjects=named)


def predict_in_study(
    pipeline: Pipeline,
    new: Study,
    rows: Sequence[int] | None = None,
    progress: Progress = silent,
) -> Prediction:
    """By the study's classifier, fitted to its samples. `rows` are some of `new`'s spectra."""
    progress(0, "Fitting the model")
    model = train(pipeline, part_of(progress, 0.05, 0.3))
    found = predict(model, new, part_of(progress, 0.3, 1), StudyIdentifiers.of(pipeline), rows)
    settings = pipeline.settings.replace(delta=model.settings.delta)
    return dataclasses.replace(found, settings=settings)


def _answers(
    model: Trained,
    new: Study,
    rows: Sequence[int] | None,
    home: StudyIdentifiers | None,
    progress: Progress,
) -> tuple[Answer, ...]:
    samples, labels = group_new_spectra(new, model, rows)
    calibrants = calibrants_of(new) if model.settings.calibrate == "calibrant" else {}
    batches = known_batches(model.classifier.features, new.sheet, samples)
    answers: list[Answer] = []
    for start in range(0, len(samples), _SAMPLES_AT_ONCE):
        progress(start / len(samples), f"Sample {start + 1:,} of {len(samples):,}")
        part = []
        for number in range(start, min(start + _SAMPLES_AT_ONCE, len(samples))):
            own = samples.rows[samples.owner == number].tolist()
            spectra = tuple(new.spectra[row] for row in own)
            flags, overlap = _as_read(model, spectra, Identifiers.of(new.sheet, own), home)
            about = samples.names[number], labels[number], int(samples.subject[number])
            part.append(Answer(*about, spectra, flags, None, overlap, batch=batches[number]))
        answers += _with_verdicts(model, part, calibrants)
    progress(1, "Done")
    # If one of a subject's spectra was learned from, none of its samples is new.
    known = {answer.subject for answer in answers if answer.overlap == "spectrum"}
    return tuple(
        dataclasses.replace(answer, overlap=answer.overlap or "subject")
        if answer.subject in known
        else answer
        for answer in answers
    )


def _as_read(
    model: Trained, spectra: Sequence[Spectrum], people: Identifiers, home: StudyIdentifiers | None
) -> tuple[tuple[Flag | None, ...], Overlap | None]:
    signatures = set(map(signature, spectra))
    if home and signatures & home.locked_signatures:
        return (_LOCKED,) * len(spectra), "test-set"
    flags = tuple(map(model.domain.flag_as_read, spectra))
    if signatures & model.signatures:
        return flags, "spectrum"
    if home and home.trained.meets(people):
        return flags, "subject"
    return flags, "test-set" if home and home.locked.meets(people) else None


def _with_verdicts(
    model: Trained, answers: Sequence[Answer], calibrants: dict[str, Spectrum]
) -> list[Answer]:
    spectra = [spectrum for answer in answers for spectrum in answer.spectra]
    flags = [flag for answer in answers for flag in answer.flags]
    ends = np.cumsum([len(answer.spectra) for answer in answers])
    verdicts: dict[int, Explanation] = {}
    heights: dict[int, Floats] = {}
    if tried := [at for at, flag in enumerate(flags) if flag is None]:
        found = _flags_by_peaks(model, [spectra[at] for at in tried], calibrants)
        for at, flag in zip(tried, found, strict=True):
            flags[at] = flag
        fit = np.array([flag is None for flag in found])
        usable = np.array(tried)[fit]
        answered, sample_of = np.unique(np.searchsorted(ends, usable, "right"), return_inverse=True)
        if answered.size:
            brought = _with_calibrants([spectra[at] for at in usable], sample_of, calibrants)
            # The calibrants' own rows come last.
            explained = _explained(model, *brought, [answers[at].batch for at in answered])
            verdicts = dict(zip(answered.tolist(), explained, strict=False))
            if any(answer.label in model.classes for answer in answers):
                own = marker_heights(model.markers, *brought, model.reference, model.settings)
                heights = dict(zip(answered.tolist(), own, strict=False))
    return [
        dataclasses.replace(
            answer,
            flags=tuple(flags[end - len(answer.flags) : end]),
            verdict=verdicts.get(number),
            marker_heights=heights.get(number),
        )
        for number, (answer, end) in enumerate(zip(answers, ends, strict=True))
    ]


def _explained(
    model: Trained, spectra: Sequence[Spectrum], sample_of: Ints, batches: Sequence[str]
) -> list[Explanation]:
    rows = model.classifier.features.of_new(spectra, sample_of, batches)
    with np.errstate(all="ignore"):
        explained = explainer(model.classifier, model.probe)(rows)
    if not all(np.isclose(each.probabilities.sum(), 1) for each in explained):
        raise InputError("The model", "it gives no probabilities", "Export the model again")
    return explained


def _flags_by_peaks(
    model: Trained, spectra: Sequence[Spectrum], calibrants: dict[str, Spectrum]
) -> list[Flag | None]:
    """Each spectrum's flag by its own peaks: one bad replicate must not spoil its sample."""
    reference, settings, own = model.reference, model.settings, np.arange(len(spectra))
    brought, sample_of = _with_calibrants(spectra, own, calibrants)
    peaks = peaks_of_new_spectra(brought, sample_of, reference, settings).of_owners(own)
    flags = model.domain.flags_by_peaks(peaks)
    for at, warp in enumerate(calibrate(brought, reference, settings)[: len(spectra)]):
        flags[at] = flags[at] or (Flag("calibration", warp.problem) if warp.problem else None)
    return flags


def _with_calibrants(
    spectra: Sequence[Spectrum], sample_of: Ints, calibrants: dict[str, Spectrum]
) -> tuple[Sequence[Spectrum], Ints]:
    """Preprocessing pairs new spectra with their calibrants by name, and knows of no sheet. So the
    pairs are given names that say so, and each calibrant comes along as a further sample."""
    if not calibrants:
        return spectra, sample_of

    def named(spectrum: Spectrum, name: str) -> Spectrum:
        return dataclasses.replace(spectrum, name=name, source=name)

    own = [calibrants.get(spectrum.digest) for spectrum in spectra]
    paired = [named(one, its.digest if its else "") for one, its in zip(spectra, own, strict=True)]
    extra = {its.digest: named(its, f"{its.digest} calibrant") for its in own if its}
    further = sample_of.max() + 1 + np.arange(len(extra))
    return [*paired, *extra.values()], np.concatenate([sample_of, further])
