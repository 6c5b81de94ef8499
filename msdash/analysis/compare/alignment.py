"""The comparison with and without peak alignment (Liu 2006, Table 1)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from msdash.analysis.compare.comparison import Comparison, attempt
from msdash.analysis.compare.plan import Plan
from msdash.analysis.compare.results import ComparisonResults, comparison_results, sample_errors
from msdash.analysis.learners.trials import splits_of
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Floats
from msdash.data.errors import InputError
from msdash.data.progress import Progress, part_of, silent
from msdash.data.settings import NARROWEST_PEAK, WIDEST_PEAK, Settings
from msdash.models.calibration import sample_weights
from msdash.models.classifiers import METHODS
from msdash.validation.model_comparison import lead_p_values

LEVELS = ("Unaligned", "Peaks grouped", "Drift corrected too")
_LEVEL = 0.05


@dataclass(frozen=True, eq=False)
class Alignments:
    """The comparison at each of `LEVELS`, as far as it has run. `in_use` is the study's level."""

    levels: tuple[ComparisonResults, ...]
    in_use: int
    seed: int

    @property
    def errors(self) -> dict[str, Floats]:
        """Each method's error at each level, by its name; NaN where it failed."""
        known = [{row.method.name: row.judged.value for row in each.rows} for each in self.levels]
        names = [each.method.name for each in self.levels[0].comparison.results]
        return {name: np.array([own.get(name, np.nan) for own in known]) for name in names}

    @property
    def finding(self) -> str:
        """The levels judged by the mean error of the methods that ran at all of them."""
        names = [name for name, errors in self.errors.items() if np.isfinite(errors).all()]
        if not names:
            return "No method could be run both with alignment and without."
        first = self.levels[0].comparison
        tested = first.tests.any(axis=0)
        wrong = np.array([_mean_errors(each.comparison, names) for each in self.levels])
        wrong *= sample_weights(first.samples.y[tested], first.balanced)
        p_values = lead_p_values(wrong, first.samples.subject[tested], self.seed)
        means, aligned = wrong.mean(axis=1), self.in_use
        effect = "makes no clear difference to"
        if p_values[0, aligned] < _LEVEL:
            effect = "lowers" if means[aligned] < means[0] else "raises"
        return (
            f"Alignment {effect} the {self.levels[0].measure}: on average {means[aligned]:.0%} "
            f"with it, and {means[0]:.0%} without."
        )

    @property
    def expectation(self) -> str:
        level, guessing = LEVELS[self.in_use], self.levels[0].judged_guessing
        return f"The study is analysed as under “{level}”. Guessing gives {guessing:.0%}."


def _mean_errors(comparison: Comparison, names: list[str]) -> Floats:
    own = [each for each in comparison.outcomes if each.method.name in names]
    return sample_errors(comparison, own).mean(axis=0)


def level_settings(pipeline: Pipeline) -> list[Settings]:
    """The settings of each of `LEVELS`. Unaligned peaks are one only if they fall on one point."""
    settings, resolved = pipeline.settings, pipeline.resolved
    if not pipeline.has_profiles and resolved.table_columns == "keep":
        cause = "this study is a table of peaks that were aligned beforehand"
        raise InputError("Alignment", cause, "Load the spectra, or a list of peaks for each")
    point = np.median(np.diff(np.log(pipeline.reference.mz))) if pipeline.has_profiles else 0
    unaligned = settings.replace(
        calibrate="none",
        align="bins",
        match="tallest",
        peak_width=float(np.clip(point, NARROWEST_PEAK, WIDEST_PEAK)),
        # Few samples share a point. Where only one has a peak, there is nothing to learn.
        min_prevalence=2 / len(pipeline.samples),
    )
    if pipeline.is_calibrated:
        return [unaligned, settings.replace(calibrate="none"), settings]
    return [unaligned, settings, settings.replace(calibrate="align")]


def alignments(pipeline: Pipeline, plan: Plan, progress: Progress = silent) -> Iterator[Alignments]:
    """The comparison so far, after each method. Those on whole spectra have no peaks to align."""
    methods = [METHODS[name] for name in plan.methods if METHODS[name].on_peaks]
    if not methods:
        raise InputError("Alignment", "none of these methods uses peaks", "Add one that does")
    levels, tests = level_settings(pipeline), splits_of(pipeline, plan.scheme)
    seed, steps = pipeline.settings.seed, len(methods) * len(levels)
    plan = replace(plan, methods=tuple(method.name for method in methods))
    empty = Comparison(plan, pipeline.samples, tests, (), pipeline.settings.is_balanced)
    so_far = [empty] * len(levels)
    for number, (method, (at, settings)) in enumerate(product(methods, enumerate(levels))):
        part = part_of(progress, number / steps, (number + 1) / steps)
        result = attempt(pipeline, plan.settings_for(method.name, settings), plan.scheme, part)
        so_far[at] = replace(so_far[at], results=(*so_far[at].results, result))
        if at == len(levels) - 1:
            results = tuple(comparison_results(each, seed) for each in so_far)
            yield Alignments(results, 1 + pipeline.is_calibrated, seed)
