"""The small panel of a study: its molecules, its error by size, and how far to trust it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from msdash.analysis.learners.learner import parameter_key
from msdash.analysis.learners.panel import PanelFit, fit_panel
from msdash.analysis.learners.trials import trial_of
from msdash.analysis.markers.ions import ion_names, molecules, other_ions
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.nested import nested
from msdash.analysis.validate.tried import candidate_settings
from msdash.data.arrays import Floats, Ints, nearest_of
from msdash.data.progress import Progress, part_of, silent
from msdash.data.settings import Settings
from msdash.models.steps import Platt
from msdash.validation.nested import Trial
from msdash.validation.performance import Performance


@dataclass(frozen=True)
class PanelMolecule:
    """The ion that stands for a molecule. `folds` is how many folds' own panels had the molecule.

    `weights` has, for each class after the first, what one standard deviation of the height adds
    to its log odds against the first.
    """

    mz: float
    ion: str | None
    other_ions: str
    highest_in: str
    weights: dict[str, float]
    folds: int


@dataclass(frozen=True, eq=False)
class PanelCurve:
    """The cross-validation error at rising `sizes`. `best` and `chosen` are places in them."""

    sizes: Ints
    error: Floats
    standard_error: Floats
    best: int
    chosen: int
    chance: float
    balanced: bool


@dataclass(frozen=True, eq=False)
class SmallPanel:
    """The `molecules` in the order of entry, the size that each fold chose, and the nested
    `performance`, in which each fold chose its own molecules and their number."""

    molecules: tuple[PanelMolecule, ...]
    curve: PanelCurve
    fold_sizes: Ints
    performance: Performance
    peak_width: float

    def to_dict(self) -> dict[str, Any]:
        """As plain JSON values."""
        curve = self.curve
        points = zip(curve.sizes.tolist(), curve.error, curve.standard_error, strict=True)
        return {
            "molecules": [dict(vars(each)) for each in self.molecules],
            "curve": [
                {"size": size, "error": float(error), "standard_error": float(spread)}
                for size, error, spread in points
            ],
            "best_size": int(curve.sizes[curve.best]),
            "fold_sizes": self.fold_sizes.tolist(),
        }


def panel_settings(settings: Settings) -> Settings:
    """The settings with the panel as classifier. Another's number of peaks is no limit for it."""
    if settings.classifier == "panel":
        return settings
    return settings.replace(classifier="panel", max_peaks=None, selection="ratio")


def was_looked_at(pipeline: Pipeline) -> bool:
    """Whether the panel of these settings is among those that the nested error allows for."""
    own = parameter_key(panel_settings(pipeline.settings))
    return own in map(parameter_key, candidate_settings(pipeline))


def small_panel(pipeline: Pipeline, progress: Progress = silent) -> SmallPanel:
    """The panel under the pipeline's settings, whichever classifier these name."""
    own = Pipeline(pipeline.study, panel_settings(pipeline.settings))
    performance = nested(own, part_of(progress, 0, 0.85)).performance
    fit = fit_panel(own, lambda: progress(0.85, "Choosing the panel on all the samples"))
    trial = trial_of(own, own.settings, part_of(progress, 1, 1))
    chosen, width = _molecules(own, fit, trial), own.resolved.peak_width
    return SmallPanel(chosen, _curve(fit), trial.sizes, performance, width)


def _curve(fit: PanelFit) -> PanelCurve:
    """Sizes beyond the molecules that there are would repeat the last, and are left out."""
    curve, most = fit.curve, fit.panels.sites.size
    sizes, at = np.unique(np.minimum(curve.grid[::-1], most).astype(np.int64), return_index=True)
    best, chosen = (
        int(sizes.searchsorted(min(curve.best_value(rule), most))) for rule in ("best", "one_se")
    )
    error, spread = curve.error[::-1][at], curve.standard_error[::-1][at]
    return PanelCurve(sizes, error, spread, best, chosen, curve.chance, curve.balanced)


def _molecules(pipeline: Pipeline, fit: PanelFit, trial: Trial) -> tuple[PanelMolecule, ...]:
    classes, sites = pipeline.samples.classes, fit.panels.sites[: fit.classifier.size]
    mz, main = pipeline.fit.model.sites.mz, molecules(pipeline).main
    ions, others, weights = ion_names(pipeline), other_ions(pipeline), _weights(fit, sites)
    # Each fold has sites of its own, and may have taken another ion of the same molecule.
    nearest = nearest_of(mz, trial.chosen_mz)
    is_same = np.abs(np.log(trial.chosen_mz / mz[nearest])) <= pipeline.resolved.peak_width
    return tuple(
        PanelMolecule(
            mz=float(mz[site]),
            ion=ions[site],
            other_ions=others[site],
            highest_in=classes[int(fit.panels.means[:, at].argmax())],
            weights=dict(zip(classes[1:], weights[at].tolist(), strict=True)),
            folds=np.unique(trial.chosen_in[is_same & (main[nearest] == main[site])]).size,
        )
        for at, site in enumerate(sites.tolist())
    )


def _weights(fit: PanelFit, sites: Ints) -> Floats:
    """Sites x classes after the first: the calibrated log odds for each standard deviation."""
    _, linear, *later = fit.classifier.model.steps
    slope = np.prod([step.slope for step in later if isinstance(step, Platt)])
    steps = np.diag(fit.x[:, sites].std(axis=0))
    scores = slope * (linear(steps) - linear(0 * steps))
    return scores[:, 1:] - scores[:, :1]
