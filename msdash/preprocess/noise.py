"""The local noise of corrected spectra, and the level on which their peaks stand."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from msdash.data.arrays import Floats, Ints, Matrix
from msdash.preprocess.knots import at_points, between_knots, window_centres, window_edges
from msdash.preprocess.reference import Reference
from msdash.preprocess.smooth import running_line, span_window
from msdash.threads import kernel

# Wide enough that peaks are a minority of each window, narrow enough to follow the noise.
_WINDOW_PEAK_WIDTHS = 40
_POINTS_SAMPLED = 200
_MAD_TO_SD = 1.4826
_ROUNDING = 1e-5


@dataclass(frozen=True, eq=False)
class Noise:
    """Spectra x windows: the noise's standard deviation, and the level between the peaks."""

    sd: Matrix
    floor: Matrix
    centres: Floats

    @classmethod
    def stacked(cls, parts: Sequence["Noise"]) -> "Noise":
        sd, floor = np.vstack([one.sd for one in parts]), np.vstack([one.floor for one in parts])
        return cls(sd, floor, parts[0].centres)

    def of(self, rows: slice) -> "Noise":
        return Noise(self.sd[rows], self.floor[rows], self.centres)

    def at(self, points: Ints | Floats, rows: slice | Ints) -> tuple[Floats, Floats]:
        """Rows x points: the standard deviation, and the floor."""
        return at_points(self.sd, self.centres, points, rows), self.floor_at(points, rows)

    def floor_at(self, points: Ints | Floats, rows: slice | Ints) -> Floats:
        return at_points(self.floor, self.centres, points, rows)

    def threshold(self, times: float, points: int) -> Matrix:
        """The curve that lies `times` the noise above the floor."""
        at_knots = self.floor + np.float32(times) * self.sd
        return between_knots(at_knots, self.centres, points)


def noise_estimator(reference: Reference) -> Callable[[Matrix], Noise]:
    """A noise estimator: the windowed MAD around a smooth over one peak, whatever the span."""
    points = reference.mz.size
    window = span_window(reference.peak_points / points, points)
    smooth = running_line(reference.mz, window)
    edges = window_edges(points, max(_WINDOW_PEAK_WIDTHS * reference.peak_points, _POINTS_SAMPLED))
    count = min(_POINTS_SAMPLED, int(np.diff(edges).min()))
    sampled = np.linspace(edges[:-1], edges[1:] - 1, count, axis=1).round().astype(np.uint32, "C")
    centres = window_centres(edges)
    # The smooth takes a share of each point's own noise with it.
    to_sd = np.float32(1 / np.sqrt(1 - 1 / window))

    def estimate(block: Matrix) -> Noise:
        level, residual = _sample(block, smooth(block), sampled)
        level.sort(axis=2)
        residual.sort(axis=2)
        sd = residual[:, :, count // 2] * np.float32(_MAD_TO_SD)
        # In sparse counts most residuals are next to nothing, and the MAD with them. There the
        # upper decile (1.645 SD for normal noise) takes over, halved so that peaks rarely sway it.
        sd = np.maximum(sd, residual[:, :, count * 9 // 10] / np.float32(2 * 1.645)) * to_sd
        min_sd = _ROUNDING * np.abs(level[:, :, [0, -1]]).max(axis=(1, 2))
        return Noise(np.maximum(sd, min_sd[:, None]), level[:, :, count // 4].copy(), centres)

    return estimate


@kernel
def _sample(block: Matrix, smoothed: Matrix, index: NDArray[np.uint32]) -> tuple[Matrix, Matrix]:
    """Spectra x windows x points: the smooth at `index`, and the spectra's distance from it."""
    level = np.empty((block.shape[0], index.shape[0], index.shape[1]), dtype=np.float32)
    residual = np.empty(level.shape, dtype=np.float32)
    for row in range(block.shape[0]):
        y, smooth = block[row], smoothed[row]
        for window in range(index.shape[0]):
            for k in range(index.shape[1]):
                i = index[window, k]
                level[row, window, k] = smooth[i]
                residual[row, window, k] = abs(y[i] - smooth[i])
    return level, residual
