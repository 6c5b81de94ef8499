"""Whether a new spectrum is one that a model can speak about, by limits that its study sets.

A classifier answers whatever it is given: to PPC, an empty spectrum is one with every peak low.
"""

import math
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, NonNegativeFloat, NonNegativeInt, model_validator

from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Floats, Ints
from msdash.data.groups import group_sums
from msdash.data.peaks import Peaks
from msdash.data.record import Record
from msdash.data.spectra import Kind, Spectrum
from msdash.preprocess.reference import evenly

Correlation = Annotated[float, Field(ge=-1, le=1)]

_MAX_BINS = 16_384
_NEIGHBOURING_BINS = 15
_SPECTRA_OF_A_CLASS = 200
# docs/predict.md gives the reasons for these.
_LOW_END = 0.1
_SHARE_OF_PEAKS = _SHARE_OF_POINTS = 1 / 3
_SHARE_OF_SIMILARITY, _FLOOR_OF_SIMILARITY = 0.6, 0.25
_AXIS_SLACK, _LIST_SLACK = 0.01, 0.15
_PEAKS_FOR_CONTRAST, _CONTRAST_SLACK = 20, 3
_KINDS = {"profile": "a whole spectrum", "peaks": "a list of peaks"}


class Flag(NamedTuple):
    """Why a spectrum gets no answer. `code` is for programs."""

    code: str
    message: str


_OTHER_SCALE = Flag(
    "scale",
    "Its heights are far more or far less alike than the training table's: one of the two may "
    "be on a log scale. Give the values on the same scale.",
)


class Bins(Record):
    """Even steps in log m/z."""

    start: float = Field(ge=-50, le=50)
    step: float = Field(ge=1e-9, le=100)
    count: int = Field(ge=2, le=_MAX_BINS + 2)

    def patterns(self, peaks: Peaks) -> Floats:
        """Owners x bins, of unit length: where each owner's peaks stand out from their vicinity.

        All spectra have more and taller peaks at low mass, which must not pass for similarity.
        """
        position = (peaks.log_mz - self.start) / self.step
        inside = (position >= 0) & (position < self.count - 1) & (peaks.height > 0)
        below, share = position[inside].astype(np.int64), position[inside] % 1
        owner, weight = peaks.owner[inside], np.sqrt(peaks.height[inside])
        binned = np.zeros((peaks.owners, self.count))
        np.add.at(binned, (owner, below), weight * (1 - share))
        np.add.at(binned, (owner, below + 1), weight * share)
        half, window = _NEIGHBOURING_BINS // 2, np.full(_NEIGHBOURING_BINS, 1 / _NEIGHBOURING_BINS)
        for row in binned:
            row -= np.convolve(np.pad(row, half, "edge"), window, "valid")
        return _unit(binned)


class ApplicabilityDomain(Record):
    """What is asked of a spectrum. `least_likeness` and `patterns` have an entry for each class.

    `contrast` bounds the SD of a table row's log heights.
    """

    kinds: tuple[Kind, ...] = Field(min_length=1)
    mz_range: tuple[float, float]
    least_points: NonNegativeInt
    least_peaks: NonNegativeInt
    usual_peaks: NonNegativeFloat
    least_likeness: tuple[Correlation, ...]
    bins: Bins
    patterns: tuple[tuple[Correlation, ...], ...]
    contrast: tuple[NonNegativeFloat, NonNegativeFloat] | None = None

    @model_validator(mode="after")
    def _check_patterns(self) -> Self:
        if [len(row) for row in self.patterns] != [self.bins.count] * len(self.least_likeness):
            raise ValueError("Each class needs a pattern on the bins")
        return self

    def flag_as_read(self, spectrum: Spectrum) -> Flag | None:
        """What can be told without preprocessing, which such a spectrum might not survive."""
        mz, intensity, (low, high) = spectrum.mz, spectrum.intensity, self.mz_range
        if not intensity.any():
            return Flag("empty", "It is empty.")
        if spectrum.kind not in self.kinds:
            wanted = _KINDS[self.kinds[0]]
            return Flag("kind", f"It is {_KINDS[spectrum.kind]}, and the model needs {wanted}.")
        if low < high and (mz[0] > low or mz[-1] < high):
            own, needed = f"{max(mz[0], 0):.0f} to {mz[-1]:.0f}", f"{low:.0f} to {high:.0f}"
            return Flag("range", f"It covers m/z {own}, and the model needs {needed}.")
        inside = intensity[slice(*np.searchsorted(mz, self.mz_range))]
        if inside.size < self.least_points:
            seen = f"It has {inside.size:,} points in the model's range"
            return Flag("coarse", f"{seen}, and needs {self.least_points:,}.")
        if self.least_points and inside.min() == inside.max():
            return Flag("flat", "It is flat.")
        return None

    def covering(self, mz: Floats) -> Self:
        """With a range that takes in these masses too."""
        low, high = self.mz_range
        return self.replace(mz_range=(float(mz.min(initial=low)), float(mz.max(initial=high))))

    def flags_by_peaks(self, peaks: Peaks) -> list[Flag | None]:
        """For each spectrum, from its own peaks."""
        counts, similarity = _peak_counts(peaks, self.bins), self.similarity(peaks)
        flags = list(map(self._flag_by_peaks, counts.tolist(), similarity))
        if self.contrast:
            (low, high), contrast = self.contrast, _contrasts(peaks)
            for at in np.flatnonzero((contrast < low) | (contrast > high)):
                flags[at] = _OTHER_SCALE
        return flags

    def similarity(self, peaks: Peaks) -> Floats:
        """Spectra x classes: 1 for the class's very pattern of peaks, about 0 for another."""
        return np.einsum("sb,kb->sk", self.bins.patterns(peaks), np.array(self.patterns))

    def _flag_by_peaks(self, count: int, similarity: Floats) -> Flag | None:
        if count < self.least_peaks:
            seen = f"It has {count:,} of the usual {self.usual_peaks:,.0f} peaks"
            return Flag("few-peaks", f"{seen}, and needs {self.least_peaks:,}: it may be too weak.")
        nearest = int((similarity - self.least_likeness).argmax())
        own, least = similarity[nearest], self.least_likeness[nearest]
        if own >= least:
            return None
        return Flag(
            "unlike",
            f"Its peaks are unlike the training spectra's (similarity {max(own, 0):.2f}, under "
            f"{least:.2f}): it may be another kind of sample, or its masses may be off.",
        )


def learn_domain(pipeline: Pipeline) -> ApplicabilityDomain:
    samples, width = pipeline.samples, pipeline.resolved.peak_width
    peaks = pipeline.candidates.at_width(width)
    bins, y = _bins_for(peaks, width), samples.y[samples.owner]
    counts = _peak_counts(peaks, bins)
    patterns, similarity, low_counts = [], [], []
    for k in range(len(samples.classes)):
        own = np.array(evenly(np.flatnonzero(y == k).tolist(), _SPECTRA_OF_A_CLASS))
        members = bins.patterns(peaks.of_owners(own))
        similarity.append(_similarity_to_others(members, samples.subject[samples.owner[own]]))
        patterns.append(_unit(members.sum(axis=0)).round(4).tolist())
        low_counts.append(_low_end(counts[own]))
    # One failed spectrum would take the limit of a very small class down to nothing.
    floor = _FLOOR_OF_SIMILARITY * float(np.median(np.concatenate(similarity)))
    least_likeness = [
        round(max(_SHARE_OF_SIMILARITY * _low_end(own), floor), 3) for own in similarity
    ]
    mz_range = _needed_range(pipeline)
    points = (
        np.ptp(np.searchsorted(pipeline.reference.mz, mz_range)) if pipeline.has_profiles else 0
    )
    return ApplicabilityDomain(
        kinds=tuple(sorted({one.kind for one in pipeline.spectra if one.mz.size})) or ("peaks",),
        mz_range=mz_range,
        least_points=math.ceil(_SHARE_OF_POINTS * points),
        least_peaks=math.ceil(_SHARE_OF_PEAKS * min(low_counts)),
        usual_peaks=float(np.median(counts)),
        least_likeness=tuple(least_likeness),
        bins=bins,
        patterns=tuple(patterns),
        contrast=_contrast_limits(peaks) if pipeline.resolved.table_columns == "keep" else None,
    )


def _contrasts(peaks: Peaks) -> Floats:
    """The SD of each spectrum's log heights, which no brightness changes; NaN for a few peaks."""
    logs = np.log(peaks.height)
    count, total, squares = (np.bincount(peaks.owner, logs**k, peaks.owners) for k in range(3))
    count = np.where(count >= _PEAKS_FOR_CONTRAST, count, np.nan)
    return np.sqrt(np.maximum(squares / count - (total / count) ** 2, 0))


def _contrast_limits(peaks: Peaks) -> tuple[float, float] | None:
    contrast = _contrasts(peaks)
    known = contrast[np.isfinite(contrast)]
    if not known.size:
        return None
    low, high = _low_end(known) / _CONTRAST_SLACK, -_low_end(-known) * _CONTRAST_SLACK
    return round(low, 4), round(high, 4)


def _bins_for(peaks: Peaks, peak_width: float) -> Bins:
    """A bin is as wide as a site's reach, so masses that miss the sites miss the pattern too."""
    low, high = (peaks.log_mz[0], peaks.log_mz[-1]) if len(peaks) else (0.0, 0.0)
    low, high = low - peak_width, high + peak_width
    step = max(peak_width / 2, (high - low) / _MAX_BINS)
    return Bins(start=float(low), step=float(step), count=int((high - low) / step) + 2)


def _peak_counts(peaks: Peaks, bins: Bins) -> Ints:
    inside = (peaks.log_mz >= bins.start) & (peaks.log_mz <= bins.start + bins.step * bins.count)
    return np.bincount(peaks.owner[inside], minlength=peaks.owners)


def _similarity_to_others(patterns: Floats, subject: Ints) -> Floats:
    """Each spectrum against the other subjects alone, as a new one will be."""
    number = np.unique(subject, return_inverse=True)[1]
    by_subject = group_sums(patterns, number)
    return np.einsum("sb,sb->s", patterns, _unit(by_subject.sum(axis=0) - by_subject)[number])


def _needed_range(pipeline: Pipeline) -> tuple[float, float]:
    if pipeline.has_profiles:
        low, high = pipeline.reference.mz[[0, -1]].tolist()
        slack = min(_AXIS_SLACK, _LIST_SLACK * math.log(high / low))
    else:
        # A list does not say what range was measured: its outermost peaks have to.
        peaks = pipeline.peaks
        spans = [one.mz[[0, -1]] for one in pipeline.spectra if one.mz.size and one.mz[-1] > 0]
        if not (spans and len(peaks)):
            return 0.0, 0.0
        starts, ends = np.clip(spans, *np.exp(peaks.log_mz[[0, -1]])).T
        low, high = -_low_end(-starts), _low_end(ends)
        slack = _LIST_SLACK * abs(math.log(high / low))
    return round(low * math.exp(slack), 3), round(high / math.exp(slack), 3)


def _low_end(values: Floats | Ints) -> float:
    """Not the very lowest: a few failed spectra in the study must not open the door."""
    return float(np.quantile(values, _LOW_END))


def _unit(rows: Floats) -> Floats:
    length = np.linalg.norm(rows, axis=-1, keepdims=True)
    return rows / np.where(length > 1e-12, length, np.inf)
