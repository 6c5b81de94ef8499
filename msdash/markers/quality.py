"""How like one another spectra are, and which are unlike the rest.

All is judged on fingerprints: spectra cut down to a few thousand overlapping bins, so that neither
the noise of single points nor a small mass error decides a correlation.
"""

from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints, Matrix
from msdash.data.peaks import Peaks
from msdash.preprocess.knots import window_means
from msdash.threads import in_parallel, row_blocks

_MAX_BINS = 2048
_LISTED_BIN = 0.002
_MEDIAN_OF = 500
_MIN_FOR_MEDIAN = 5
_COMPONENTS = 30
_COPY = 0.9999
# docs/warnings.md gives the reasons for these three.
_OUTLIER_SDS = 4.0
_OUTLIER_TIMES = 3.0
_MIN_DISTANCE = 0.1


@dataclass(frozen=True, eq=False)
class PrincipalComponents:
    """Principal components: `scores` is spectra x components, `explained` each one's share."""

    scores: Floats
    explained: Floats


def profile_fingerprints(intensity: Matrix, peak_points: float) -> Matrix:
    """Spectra x bins: the fingerprints of corrected spectra. A bin is at least a peak wide."""
    points = intensity.shape[1]
    step = max(min(round(peak_points / 2), points // 64), -(-points // (2 * _MAX_BINS)), 1)
    edges = np.arange(0, points + 1, step)
    prints = np.empty((len(intensity), edges.size // 2 - 1), dtype=np.float32)

    def fill(rows: slice) -> None:
        means = window_means(intensity[rows], edges)
        prints[rows] = _standardised(means[:, :-2:2] + 2 * means[:, 1:-1:2] + means[:, 2::2])

    in_parallel(fill, row_blocks(*intensity.shape))
    return prints


def listed_fingerprints(peaks: Peaks) -> Matrix:
    """Spectra x bins: the fingerprints of peak lists, each peak shared between two bins."""
    if not len(peaks):
        return np.zeros((peaks.owners, 2), dtype=np.float32)
    position = peaks.log_mz - peaks.log_mz[0]
    position /= max(_LISTED_BIN, position[-1] / _MAX_BINS)
    below, share = position.astype(np.int64), position % 1
    prints = np.zeros((peaks.owners, below[-1] + 2), dtype=np.float32)
    # The root keeps the tallest peak from deciding alone, as it does for whole spectra.
    height = np.sqrt(peaks.height)
    np.add.at(prints, (peaks.owner, below), (height * (1 - share)).astype(np.float32))
    np.add.at(prints, (peaks.owner, below + 1), (height * share).astype(np.float32))
    return _standardised(prints)


def _standardised(rows: Matrix) -> Matrix:
    """Rows whose dot products are their correlations. A level row becomes zeros."""
    size = np.abs(rows).max(axis=1, keepdims=True)
    centred = np.divide(rows, np.where(size > 0, size, 1), dtype=np.float32)
    centred -= centred.mean(axis=1, keepdims=True)
    length = np.sqrt(np.einsum("ij,ij->i", centred, centred))[:, None]
    centred /= np.where(length > 1e-4, length, np.inf)
    return centred


def correlation_with_median(prints: Matrix, members: Ints) -> Floats:
    """Each spectrum's correlation with the median of `members`."""
    if not members.size:
        return np.zeros(len(prints))
    median = np.median(prints[members[:: -(-members.size // _MEDIAN_OF)]], axis=0, keepdims=True)
    return np.clip(prints @ _standardised(median)[0], -1, 1).astype(np.float64)


def correlation_within_class(prints: Matrix, y: Ints, usable: Bools, overall: Floats) -> Floats:
    """Each spectrum's correlation with its class's median, or `overall` where that is higher.

    The median of a very small class is too much the spectrum itself: its nearest other member
    stands in.
    """
    best = overall.copy()
    for label in np.unique(y[usable]):
        members = np.flatnonzero(usable & (y == label))
        if members.size >= _MIN_FOR_MEDIAN:
            own = correlation_with_median(prints, members)[members]
        else:
            own = (prints[members] @ prints[members].T - 2 * np.eye(members.size)).max(axis=1)
        best[members] = np.maximum(best[members], own)
    return best


def unlike_the_rest(correlation: Floats, y: Ints, usable: Bools) -> Bools:
    """Which correlations are far below the others, both against their spread and absolutely.

    A class that is looser than the study as a whole is judged by its own standard.
    """
    if usable.sum() < _MIN_FOR_MEDIAN:
        return np.zeros(y.size, dtype=bool)
    unlike = usable & _far_below(correlation, correlation[usable])
    for label in np.unique(y[unlike & (y >= 0)]):
        members = usable & (y == label)
        if members.sum() >= _MIN_FOR_MEDIAN:
            unlike[members] &= _far_below(correlation[members], correlation[members])
    return unlike


def _far_below(correlation: Floats, peers: Floats) -> Bools:
    z, peer_z = (np.arctanh(np.clip(r, -0.999999, 0.999999)) for r in (correlation, peers))
    middle, typical = np.median(peer_z), np.median(peers)
    spread = 1.4826 * np.median(np.abs(peer_z - middle))
    rare = z < middle - _OUTLIER_SDS * spread
    far = 1 - correlation > max(_OUTLIER_TIMES * (1 - typical), _MIN_DISTANCE)
    # Where the others clearly agree, half their correlation is too little however they scatter.
    return (rare & far) | ((correlation < typical / 2) & (rare | (typical > 0.5)))


def likeness_to_kin(prints: Matrix, asked: Ints, among: Bools) -> Floats:
    """Each asked spectrum's correlation with the most like it of those `among`, copies aside."""
    likeness = np.full(asked.size, -1.0)
    for start in range(0, asked.size, _MEDIAN_OF):
        rows = asked[start : start + _MEDIAN_OF]
        each = prints[rows] @ prints.T
        likeness[start : start + rows.size] = each.max(1, initial=-1, where=among & (each < _COPY))
    return likeness


def replicate_agreement(prints: Matrix, group: Ints) -> Floats:
    """Each spectrum's mean correlation with the others of its group; NaN where it is alone."""
    agreement = np.full(len(prints), np.nan)
    for each in np.flatnonzero(np.bincount(group) > 1):
        members = np.flatnonzero(group == each)
        own = prints[members]
        with_others = np.einsum("ij,ij->i", own, own.sum(axis=0) - own)
        agreement[members] = np.clip(with_others / (members.size - 1), -1, 1)
    return agreement


def principal_components(prints: Matrix, fitted: Bools) -> PrincipalComponents:
    """The axes of the `fitted` spectra, and the place of every spectrum on them."""
    scores, explained = np.zeros((len(prints), _COMPONENTS)), np.zeros(_COMPONENTS)
    if fitted.sum() < 2:
        return PrincipalComponents(scores, explained)
    centred = prints[fitted]
    mean = centred.mean(axis=0)
    centred -= mean
    # Subspace iteration (Halko 2011); exact where there are no more spectra than directions.
    rng = np.random.default_rng(0)
    basis = rng.standard_normal((len(centred), min(2 * _COMPONENTS, len(centred))), np.float32)
    for _ in range(3):
        basis = np.linalg.qr(centred @ np.linalg.qr(centred.T @ basis).Q).Q
    _, size, axes = np.linalg.svd(basis.T @ centred, full_matrices=False)
    size, axes = size[:_COMPONENTS], axes[:_COMPONENTS]
    # A component's sign is arbitrary; fixing it keeps the plot from flipping between settings.
    axes *= np.sign(axes[np.arange(len(axes)), np.abs(axes).argmax(axis=1)])[:, None]
    scores[:, : size.size] = prints @ axes.T - mean @ axes.T
    total = float(np.einsum("ij,ij->i", centred, centred).sum())
    explained[: size.size] = size**2 / max(total, 1e-30)
    return PrincipalComponents(scores, explained)
