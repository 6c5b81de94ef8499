"""The stages of an analysis, each a pure function of the one before and of its own settings.

read -> preprocess -> smooth [span] -> peaks -> align [width] -> split -> shrink [Δ]
"""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from msdash.analysis.automatic import measure_constants, with_measured
from msdash.analysis.cohort import Cohort, once
from msdash.analysis.isotopes import Isotopes, find_isotopes
from msdash.analysis.masses import aligns
from msdash.analysis.measured import Measured
from msdash.data.arrays import Floats, Ints, Matrix
from msdash.data.peaks import Peaks
from msdash.data.progress import Pause
from msdash.data.settings import Settings
from msdash.data.spectra import Spectrum
from msdash.markers.fdr import Discoveries, false_discoveries
from msdash.models.ppc import PPCLearner, PPCModel, strongest_first
from msdash.peaks.candidates import Candidates
from msdash.peaks.detect import detect
from msdash.peaks.features import sample_peaks
from msdash.peaks.lists import ListSurvey, list_factors, listed_candidates, survey_lists
from msdash.peaks.outline import Outline, outline_of
from msdash.peaks.stages import Stages, stages_of
from msdash.preprocess.calibrate import UNALIGNED
from msdash.preprocess.chain import (
    Corrected,
    aligned_reference,
    calibrate,
    correct,
    fit_intensities,
    fit_masses,
    shifts_of,
)
from msdash.preprocess.reference import Reference
from msdash.preprocess.smooth import resolved_span, smoother
from msdash.preprocess.survey import MassSurvey, survey_masses
from msdash.preprocess.warp import Warp
from msdash.validation.cross_validation import Curve, cross_validate
from msdash.validation.resampling import assign_folds


@dataclasses.dataclass(frozen=True, eq=False)
class Fit:
    """PPC on all the samples, their heights (samples x sites), and the sites strongest first."""

    model: PPCModel
    heights: Floats
    ranking: Ints


class Pipeline(Cohort):
    """One study under one set of settings. It is cheap to make: each stage is computed when first
    asked for and shared through the cache, so a slider reruns only what follows it."""

    def replace(self, **changes: Any) -> "Pipeline":
        other = Pipeline(self.study, self.settings.replace(**changes))
        if type(self) is Pipeline:
            other.share_samples_of(self)
        return other

    @once
    def automatic(self) -> list[Measured]:
        """Each constant that was measured from the spectra, with its reason."""
        return self.measured + self.isotopes.measured

    @once
    def resolved(self) -> Settings:
        """The settings with all that is measured written in: what every computation takes."""
        return with_measured(self.settings, self.measured)

    @once
    def list_survey(self) -> ListSurvey:
        """Only for lists and tables of peaks."""

        def compute() -> ListSurvey:
            aligned = aligned_reference(self.survey) if aligns(self) else None
            return survey_lists(self.spectra, self.settings, aligned)

        return self.cached("lists", "preprocess", compute)

    @once
    def survey(self) -> MassSurvey:
        """The drift, scatter and peak width of a few of the spectra."""
        spectra, profiles = self.spectra, self.has_profiles
        return self.by_masses("survey", lambda: survey_masses(spectra, self.settings, profiles))

    def mass_reference(self, settings: Settings) -> Reference:
        """The axis, the typical peak and what calibration learns; `settings` resolve `auto`."""
        if settings.calibrate == "align":
            return aligned_reference(self.survey)
        return self.by_masses("axis", lambda: fit_masses(self.spectra, settings, self.calibrants))

    @once
    def reference(self) -> Reference:
        """All that was learned from the cohort without labels, as a model stores it."""
        return dataclasses.replace(self.before_isotopes, envelopes=self.isotopes.envelopes)

    @once
    def isotopes(self) -> Isotopes:
        def compute() -> Isotopes:
            reference = self.before_isotopes
            return find_isotopes(self.spectra, reference, self.resolved, lambda: self.corrected)

        return self.cached(("isotopes", self.resolved.key("preprocess")), "preprocess", compute)

    @once
    def measured(self) -> list[Measured]:
        """The constants that `resolved` holds."""
        return measure_constants(self)

    @once
    def before_isotopes(self) -> Reference:
        """The reference that preprocessing needs. The envelopes are sought in its result."""
        if not self.has_profiles:
            return self.list_survey.reference

        def compute() -> Reference:
            masses = self.mass_reference(self.resolved)
            return fit_intensities(self.spectra, self._warps(masses), masses, self.resolved)

        return self.cached("reference", "preprocess", compute)

    @once
    def corrected(self) -> Corrected:
        def compute() -> Corrected:
            reference = self.before_isotopes
            return correct(self.spectra, reference, self.resolved, self._warps(reference))

        return self.cached("corrected", "preprocess", compute)

    @property
    def span(self) -> float:
        return resolved_span(self.reference, self.resolved) if self.has_profiles else 0.0

    def smoothed(self, rows: slice | Ints) -> Matrix:
        """Some of the corrected spectra after smoothing; computed each time."""
        return smoother(self.reference, self.resolved)(self.corrected.spectra.intensity[rows])

    def stages(self, index: int) -> Stages:
        """`spectra[index]` at every stage; computed each time. Only for whole spectra."""
        return stages_of(self.spectra[index], self.reference, self.resolved)

    @property
    def flags(self) -> dict[int, str]:
        """What went wrong with `spectra[index]`, in a sentence. It stays in the analysis."""
        if self.has_profiles:
            return self.corrected.flags
        unaligned = np.flatnonzero(np.isnan(self.mass_shift)).tolist() if self.is_calibrated else []
        return dict.fromkeys(unaligned, UNALIGNED.problem)

    @property
    def normalisation_factor(self) -> Floats:
        """What each of `spectra` was divided by."""
        if self.has_profiles:
            return self.corrected.factor
        return self.cached(
            "factors",
            "preprocess",
            lambda: list_factors(self.spectra, self.reference, self.resolved),
        )

    @property
    def mass_shift(self) -> Floats:
        """How much too heavy each of `spectra` was as read (0.001 is 0.1%); NaN if unknown."""
        if self.has_profiles and self.is_calibrated:
            return self.corrected.shift
        return self.by_masses("shift", lambda: self.shifts_as_read(self.spectra))

    def shifts_as_read(self, spectra: Sequence[Spectrum]) -> Floats:
        """Each spectrum's relative mass error against the study's common peaks; NaN if unknown."""
        aligning = self.settings.replace(calibrate="align")
        return shifts_of(calibrate(spectra, aligned_reference(self.survey), aligning))

    @property
    def is_calibrated(self) -> bool:
        """Whether the masses are corrected; lists take no calibration but `align`."""
        if self.has_profiles:
            return self.resolved.calibrate != "none"
        return bool(self.reference.common_peaks)

    @once
    def candidates(self) -> Candidates:
        def compute() -> Candidates:
            if not self.has_profiles:
                return listed_candidates(self.spectra, self.reference, self.resolved)
            return detect(self.corrected, self.reference, self.resolved)

        return self.cached(("candidates", self.resolved.table_columns), "smooth", compute)

    @once
    def peaks(self) -> Peaks:
        """Each sample's peaks, its replicates merged."""
        return self.cached(
            "peaks",
            "align",
            lambda: sample_peaks(self.candidates, self.samples.owner, self.resolved),
        )

    def outline(self, pause: Pause = lambda: None) -> Outline:
        """Each sample's own intensity, for where no peak was called. Only for whole spectra."""

        def compute() -> Outline:
            fitted = self.reference, self.resolved
            return outline_of(self.corrected, self.samples.owner, self.peaks, *fitted, pause)

        return self.cached("outline", "align", compute)

    @once
    def fold_of(self) -> Ints:
        design, settings = self.design, self.settings
        return self.cached(
            ("folds", settings.folds),
            "samples",
            lambda: assign_folds(design.y, design.block, settings.folds, settings.seed),
        )

    @once
    def learner(self) -> PPCLearner:
        return PPCLearner(self.peaks, self.samples.y, self.resolved, self.reference)

    @once
    def fit(self) -> Fit:
        def compute() -> Fit:
            model, heights = self.learner.fit(np.ones(len(self.samples), dtype=np.bool_))
            return Fit(model, heights, strongest_first(model, heights, self.samples.y))

        return self.cached("fit", "split", compute)

    @once
    def curve(self) -> Curve[PPCModel]:
        return self.cached("curve", "split", lambda: cross_validate(self.learner, self.fold_of))

    @property
    def delta(self) -> float:
        """The chosen Δ, or the one that cross-validation favours."""
        chosen = self.settings.delta
        return self.curve.best_value(self.settings.delta_rule) if chosen is None else chosen

    @once
    def discoveries(self) -> Discoveries:
        def compute() -> Discoveries:
            fit = self.fit
            return false_discoveries(fit.heights, fit.model.splits, self.design, self.settings.seed)

        return self.cached("discoveries", "split", compute)

    def _warps(self, masses: Reference) -> list[Warp]:
        """Each spectrum's calibration. The reference may be that of other spectra."""
        learned = masses.common_peaks, masses.usual_matches, masses.peak_points, *masses.mz[[0, -1]]
        name = "warps", self.resolved.calibrate, learned
        return self.by_masses(name, lambda: calibrate(self.spectra, masses, self.resolved))
