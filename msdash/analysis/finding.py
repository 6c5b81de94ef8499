"""Which peaks differ, and what PPC gives at the chosen Δ. `analysis.verdict` judges it."""

import numpy as np

from msdash.analysis.learners.learner import as_classified
from msdash.analysis.markers.differences import differences
from msdash.analysis.markers.ions import molecules
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.nested import has_chosen_delta
from msdash.data.arrays import Ints
from msdash.data.words import class_named, counted, listed
from msdash.models.calibration import sample_weights
from msdash.validation.metrics import Estimate, balanced_error_interval, error_interval
from msdash.validation.performance import largest_class

# Of two classes, one then holds more than 60% of the samples.
_UNEQUAL = 0.1 + 1e-9
_FEW_PAIRS = 3


def peak_count(pipeline: Pipeline) -> int:
    return int(pipeline.fit.model.surviving(pipeline.delta).sum())


def tuning_error(pipeline: Pipeline) -> float:
    """The cross-validation error at the chosen Δ. It is optimistic, since Δ was chosen by it."""
    return float(pipeline.curve.wrong_at(pipeline.delta).mean())


def curve_error(pipeline: Pipeline) -> float:
    """The curve's height at the chosen Δ: the `tuning_error`, balanced if the tuning is."""
    curve = pipeline.curve
    return float((curve.wrong_at(pipeline.delta) * sample_weights(curve.y, curve.balanced)).mean())


def guessing(pipeline: Pipeline) -> tuple[str, float]:
    return largest_class(pipeline.samples.y, pipeline.samples.classes)


def finding(pipeline: Pipeline) -> str:
    """How many molecules differ, and between which classes: the verdict's first statement."""
    if not len(pipeline.fit.model.sites):
        return "No peaks were found that the samples have in common."
    found, names = differences(pipeline), list(map(class_named, pipeline.samples.classes))
    between = f"{names[1]} and {names[0]}" if len(names) == 2 else f"the {len(names)} classes"
    if not found.differs.any():
        return f"No single peak differs clearly between {between}."
    molecule = molecules(pipeline).main
    count = np.unique(molecule[found.differs]).size
    said = f"{counted(count, 'molecule differs', 'molecules differ')} between {between}"
    if len(names) == 2:
        return f"{said}."
    pairs = [f"{names[b]} from {names[a]}" for a, b in found.class_pairs]
    counts = [np.unique(molecule[own]).size for own in found.pairs.T]
    return f"{said}{_pairs_told(dict(zip(pairs, counts, strict=True)))}."


def _pairs_told(counts: dict[str, int]) -> str:
    """A clause on the pairs of classes, from how many molecules tell each."""
    told = sorted(filter(counts.get, counts), key=counts.__getitem__, reverse=True)
    alike = [pair for pair in counts if pair not in told]
    if not told:
        return ", though between no two of them clearly"
    if len(told) > _FEW_PAIRS >= len(alike):
        return ", and tell every two of them apart" + f" except {listed(alike)}" * bool(alike)
    text = f", telling {listed((f'{pair} ({counts[pair]:,})' for pair in told), _FEW_PAIRS)}"
    if len(alike) > _FEW_PAIRS:
        return f"{text}; none clearly tells the other {len(alike):,} pairs"
    return text + f"; none clearly tells {', or '.join(alike)}" * bool(alike)


def before_nested(own_error: str) -> str:
    """What goes before the sentence on the nested error, given the `chosen_delta_error`."""
    return own_error and f"{own_error} With Δ chosen by cross-validation: "


def chosen_delta_error(pipeline: Pipeline) -> str:
    """The saved model's own error in a sentence, if the user chose its Δ; else nothing."""
    if not has_chosen_delta(pipeline.settings):
        return ""
    # It follows the slider, so it reads the curve's calls and predicts nothing anew.
    own, y, subject = as_classified(pipeline), pipeline.samples.y, pipeline.samples.subject
    wrong, unequal = own.curve.wrong_at(own.delta), is_unequal(y)
    error = (
        balanced_error_interval(wrong, y, subject) if unequal else error_interval(wrong, subject)
    )
    averaged = ", averaged over the classes" * unequal
    return (
        f"At your Δ of {own.delta:g}, which the saved model uses, "
        f"cross-validation gives {error.value:.0%} errors{averaged} ({percent_range(error)})."
    )


def is_unequal(y: Ints) -> bool:
    """Whether the classes differ so much in size that the plain error would mislead."""
    sizes = np.bincount(y)
    return bool(sizes.max() / y.size - 1 / np.count_nonzero(sizes) > _UNEQUAL)


def percent_range(estimate: Estimate, digits: int = 0) -> str:
    return f"{100 * estimate.low:.{digits}f}–{estimate.high:.{digits}%}"
