"""Whether the m/z below 500, where the matrix's own ions lie, tells the classes apart."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.groups import group_means
from msdash.data.spectra import Spectrum
from msdash.preprocess.axis import MATRIX_END, shared_range
from msdash.validation.resampling import assign_folds

_BINS = 400
_BINS_USED = 10
_FOLDS = 5
_MIN_ACCURACY = 0.75
# The folds share training data, so chance gives such a p-value several times as often as it says.
_CHANCE = 0.0002


@dataclass(frozen=True)
class Separation:
    """Class `label` against the rest: the balanced accuracy, and the m/z that differs most."""

    label: int
    accuracy: float
    mz: float


def separation(spectra: Sequence[Spectrum], y: Ints, subject: Ints) -> Separation | None:
    """The class that is best told from the rest, if any is. `y` and `subject` are per spectrum."""
    low, high = shared_range(spectra)
    profiles = all(each.kind == "profile" for each in spectra if each.mz.size)
    if not profiles:
        low, high = min(each.mz.min(initial=np.inf) for each in spectra) - 1, MATRIX_END
    low, high = max(low, 0), min(high, MATRIX_END)
    if low >= high:
        return None
    edges = np.linspace(np.sqrt(low), np.sqrt(high), _BINS + 1) ** 2
    (y, subject), unit = np.unique(np.stack([y, subject]), axis=1, return_inverse=True)
    features = group_means(
        np.array([_binned(one, edges, profiles) for one in spectra]), unit.ravel()
    )

    labels = np.unique(y)
    fold = assign_folds(y, subject, _FOLDS, seed=0)
    tested = labels[1:] if labels.size == 2 else labels
    found = []
    for label in tested:
        member = y == label
        called = _cross_validated(features, member, fold)
        accuracy = float(called[member].mean() + (~called[~member]).mean()) / 2
        if accuracy >= _MIN_ACCURACY and _fisher(called, member) < _CHANCE / tested.size:
            strongest = np.abs(_contrast(features, member)[0]).argmax()
            found.append(Separation(int(label), accuracy, edges[strongest : strongest + 2].mean()))
    return max(found, key=lambda each: each.accuracy, default=None)


def _binned(spectrum: Spectrum, edges: Floats, profile: bool) -> Floats:
    """The region in bins, scaled by itself alone so that a marker further up cannot leak in."""
    end = int(np.searchsorted(spectrum.mz, edges[-1])) + profile
    mz, intensity = spectrum.mz[:end], spectrum.intensity[:end].astype(np.float64)
    if profile and mz.size > 1:
        area = np.cumsum(np.diff(mz, prepend=mz[0]) * intensity)
        binned = np.diff(np.interp(edges, mz, area)) / np.diff(edges)
    else:
        binned = np.histogram(mz, edges, weights=intensity)[0]
    return np.sign(binned) * np.sqrt(np.abs(binned) / max(np.abs(binned).mean(), 1e-30))


def _cross_validated(features: Floats, member: Bools, fold: Ints) -> Bools:
    """The held-out calls of a nearest centroid, on the bins that differ most in each fold."""
    called = np.zeros(member.size, dtype=bool)
    for held in fold == np.unique(fold)[:, None]:
        if np.unique(member[~held]).size < 2:
            continue
        effect, middle, spread = _contrast(features[~held], member[~held])
        # Shrunken, so that one telling bin is not outvoted by nine idle ones.
        cut = np.sort(np.abs(effect))[-_BINS_USED - 1]
        weight = effect - np.clip(effect, -cut, cut)
        called[held] = (features[held] - middle) @ (weight / spread) > 0
    return called


def _contrast(features: Floats, member: Bools) -> tuple[Floats, Floats, Floats]:
    """Each bin's difference of means in standard deviations, their midpoint, and that deviation."""
    inside, outside = features[member], features[~member]
    spread = np.sqrt((inside.var(axis=0) + outside.var(axis=0)) / 2)
    spread += 0.1 * spread.mean() + 1e-9
    means = inside.mean(axis=0), outside.mean(axis=0)
    return (means[0] - means[1]) / spread, (means[0] + means[1]) / 2, spread


def _fisher(called: Bools, member: Bools) -> float:
    """The one-sided p-value of Fisher's exact test of the calls against the membership."""
    from scipy.stats import hypergeom

    return float(hypergeom.sf((called & member).sum() - 1, member.size, member.sum(), called.sum()))
