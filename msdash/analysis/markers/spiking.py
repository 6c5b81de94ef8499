"""How large a marker could this study have found? (Tibshirani 2004, 3.2)

The subjects are dealt into two groups that nothing real tells apart, artificial peaks are added to
each group's spectra as read, and the whole analysis is run on them.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Bools, Floats, Ints, nearest_of
from msdash.data.design import Design
from msdash.data.errors import InputError
from msdash.data.peaks import Peaks
from msdash.data.progress import Progress, part_of, silent
from msdash.markers.fdr import FDR_LEVEL, false_discoveries
from msdash.markers.spikes import MARKERS, marker_positions, mean_intensity, mixed_groups, spiked
from msdash.models.centroids import class_probabilities
from msdash.models.learner import predicted_class
from msdash.models.ppc import PPCLearner, PPCModel, strongest_first
from msdash.peaks.features import peaks_of_new_spectra
from msdash.validation.resampling import assign_folds

POWER = 0.8
_PAPER_SIZES = (0.5, 1.0, 2.0)
_MIN_SIZE, _MAX_SIZE = 1 / 1024, 64.0
_USUAL_SIZES = 9
_FEW_FOUND = 0.1
_VALUES_AT_ONCE = 1_500_000
# Each round goes through every spectrum, so the largest studies get fewer.
_MAX_ROUNDS, _MIN_ROUNDS, _VALUES_A_SIZE = 5, 2, 50_000_000


@dataclass(frozen=True, eq=False)
class Spiking:
    """Means over the rounds, for each of the rising `sizes`; the first size is 0.

    A size is a marker's height over the mean intensity at its m/z. `found` is the share of markers
    called at the false discovery rate, and `in_top` the share among the ten strongest sites. The
    errors are on a held-out third, of a model of those ten sites and of one of all sites.
    """

    sizes: Floats
    found: Floats
    in_top: Floats
    top_error: Floats
    full_error: Floats
    planted: int
    subjects: tuple[int, int]

    def size_for(self, share: float) -> float | None:
        """The size from which on this share of the markers is found, between the sizes tried."""
        missed = np.flatnonzero(self.found < share).max(initial=0)
        if missed == self.sizes.size - 1:
            return None
        if missed == 0:
            return float(self.sizes[1])
        pair = slice(missed, missed + 2)
        return float(np.exp(np.interp(share, self.found[pair], np.log(self.sizes[pair]))))

    @property
    def smallest(self) -> float | None:
        return self.size_for(POWER)

    @property
    def sentence(self) -> str:
        finds = "this study would find a marker that adds {} the mean intensity at its m/z"
        if size := self.smallest:
            return f"Four times in five, {finds.format(_size(size))}; smaller ones could be missed."
        if size := self.size_for(0.5):
            missed = f"{1 - self.found[-1]:.0%} of even the largest"
            return f"Half the time, {finds.format(_size(size))}, and it would miss {missed}."
        found = f"only {self.found[-1]:.0%}" if self.found[-1] else "none"
        return (
            f"This study could miss even a large marker: of peaks {_size(self.sizes[-1])} the "
            f"mean intensity at their m/z, {found} were found."
        )

    @property
    def design(self) -> str:
        advice = "Large markers are lost beside other peaks, or for want of subjects. "
        advice += "A narrower peak width may find more. "
        return ("" if self.smallest else advice) + (
            f"{self.planted} markers were planted at each size, in mixed groups of "
            f"{self.subjects[0]:,} and {self.subjects[1]:,} subjects. A marker is found if a peak "
            f"within one peak width has a q-value of {FDR_LEVEL:g} or less and is higher in the "
            "right group. Real markers vary from person to person, so this is the best case."
        )


def why_not(pipeline: Pipeline) -> str | None:
    """The reason that the experiment cannot be run here, if there is one."""
    if not pipeline.has_profiles:
        return (
            "It needs whole spectra, and this study has lists of peaks. Whether a small peak would "
            "have been picked out of the noise was decided by the software that made the lists."
        )
    if np.unique(pipeline.samples.subject).size < 4:
        return "It needs at least four subjects to deal into two groups."
    if not marker_positions(
        pipeline.reference.mz, pipeline.resolved.peak_width, _stream(0, 0)
    ).size:
        return "The m/z range has no room for it. Widen the range, or narrow the peak width."
    return None


def run_spiking(pipeline: Pipeline, progress: Progress = silent) -> Spiking:
    """The results at the paper's sizes, halved until few are found and doubled until most are."""
    if reason := why_not(pipeline):
        raise InputError("The spiking experiment", "it cannot be run on this study", reason)
    values = len(pipeline.spectra) * pipeline.reference.mz.size
    count = min(max(_VALUES_A_SIZE // values, _MIN_ROUNDS), _MAX_ROUNDS)
    rounds = [_Round(pipeline, number) for number in range(count)]
    results: dict[float, Floats] = {}
    while (size := _next_size({size: row[0] for size, row in results.items()})) is not None:
        # The number of sizes is not known ahead, so the bar slows down rather than runs over.
        start, end = (
            1 - (1 - 1 / _USUAL_SIZES) ** (2 * n) for n in (len(results), len(results) + 1)
        )
        edges = np.linspace(start, end, count + 1)
        results[size] = np.mean(
            [each.run(size, part_of(progress, *edges[n : n + 2])) for n, each in enumerate(rounds)],
            axis=0,
        )
    sizes, first = sorted(results), rounds[0]
    found, in_top, top_error, full_error = np.array([results[size] for size in sizes]).T.round(9)
    one, other = (np.unique(first.subject[first.group == k]).size for k in (0, 1))
    planted = count * first.positions.size
    return Spiking(np.array(sizes), found, in_top, top_error, full_error, planted, (one, other))


def _next_size(found: dict[float, float]) -> float | None:
    for size in (0.0, *_PAPER_SIZES):
        if size not in found:
            return size
    smallest, largest = min(size for size in found if size), max(found)
    if found[smallest] > _FEW_FOUND and smallest > _MIN_SIZE:
        return smallest / 2
    return largest * 2 if found[largest] < (1 + POWER) / 2 and largest < _MAX_SIZE else None


class _Round:
    """One random split of the subjects and one set of positions, tried at every size."""

    def __init__(self, pipeline: Pipeline, number: int) -> None:
        self.pipeline, self.settings = pipeline, pipeline.resolved
        samples, mz, width = pipeline.samples, pipeline.reference.mz, self.settings.peak_width
        rng = _stream(self.settings.seed, number)
        group = mixed_groups(samples.y, samples.subject, rng)
        used = np.flatnonzero(group >= 0)
        self.group, self.subject = group[used], samples.subject[used]
        self.rows = [np.flatnonzero(samples.owner == sample) for sample in used]
        self.positions = marker_positions(mz, width, rng)
        self.raised_in = (np.arange(self.positions.size) + number) % 2
        jitter = _scatter(pipeline) * rng.uniform(-1, 1, (used.size, self.positions.size))
        self.centres = self.positions * np.exp(jitter)
        self.level = mean_intensity(pipeline.spectra, self.positions, width / 2)
        self.widths = pipeline.reference.peak_points * np.interp(
            self.positions, mz, np.gradient(mz)
        )
        self.train = assign_folds(self.group, self.subject, 3, self.settings.seed + number) > 0

    def run(self, size: float, progress: Progress) -> list[float]:
        activity = f"Planting markers of {_size(size)} the mean intensity" if size else "Starting"
        peaks = self._spiked_peaks(size, lambda share: progress(share, activity))
        fit = PPCLearner(peaks, self.group, self.settings).fit
        model, heights = fit(train=np.ones_like(self.train))
        progress(1, activity)
        design = Design.plain(self.group, self.subject)
        discoveries = false_discoveries(heights, model.splits, design, self.settings.seed)
        found = self._share_recovered(model, np.flatnonzero(discoveries.called))
        progress(1, activity)
        model, heights = fit(train=self.train)
        ranking = strongest_first(model, heights[self.train], self.group[self.train])
        errors = (self._test_error(model, heights, s) for s in (ranking[:MARKERS], ranking))
        return [found, self._share_recovered(model, ranking[:MARKERS]), *errors]

    def _spiked_peaks(self, size: float, tell: Callable[[float], None]) -> Peaks:
        """The spiked samples' peaks, found a few at a time to spare a copy of the study."""
        pipeline, log_mz, height = self.pipeline, [], []
        values = pipeline.reference.mz.size * max(rows.size for rows in self.rows)
        step = max(_VALUES_AT_ONCE // values, 1)
        for start in range(0, self.group.size, step):
            tell(start / self.group.size)
            spectra, sample_of = [], []
            for sample in range(start, min(start + step, self.group.size)):
                own: Bools = self.raised_in == self.group[sample]
                peaks = self.centres[sample, own], size * self.level[own], self.widths[own]
                spectra += [spiked(pipeline.spectra[row], *peaks) for row in self.rows[sample]]
                sample_of += [sample - start] * self.rows[sample].size
            found = peaks_of_new_spectra(
                spectra, np.array(sample_of), pipeline.reference, self.settings
            )
            log_mz += [found.log_mz[found.owner == owner] for owner in range(found.owners)]
            height += [found.height[found.owner == owner] for owner in range(found.owners)]
        return Peaks.from_lists(log_mz, height)

    def _share_recovered(self, model: PPCModel, sites: Ints) -> float:
        distance = np.abs(model.sites.log_mz[sites, None] - np.log(self.positions))
        right_way = model.splits.shares[sites].argmax(axis=1)[:, None] == self.raised_in
        return float(((distance <= self.settings.peak_width) & right_way).any(axis=0).mean())

    def _test_error(self, model: PPCModel, heights: Floats, sites: Ints) -> float:
        splits, test = model.splits, ~self.train
        above, unshrunk = splits.above(heights[test])[:, sites], np.zeros(1)
        probabilities = class_probabilities(
            above, splits.shares[sites], splits.class_sizes, unshrunk, self.settings.metric
        )
        return float((predicted_class(probabilities[0]) != self.group[test]).mean())


def _scatter(pipeline: Pipeline) -> float:
    """The half-range of a uniform error as large as that in the positions of the tall peaks.

    The paper always takes half the peak width. Where masses are more accurate than that, it would
    throw markers off their site that the study would really have found.
    """
    sites, peaks, cap = pipeline.fit.model.sites, pipeline.peaks, pipeline.resolved.peak_width / 2
    if not len(sites):
        return cap
    tall = peaks.log_mz[peaks.height >= np.quantile(peaks.height, 0.75)]
    offsets = np.abs(tall - sites.log_mz[nearest_of(sites.log_mz, tall)])
    return min(2 * float(np.median(offsets)), cap)


def _stream(seed: int, number: int) -> np.random.Generator:
    return np.random.default_rng([seed, 32, number])


def _size(size: float) -> str:
    """A size in words, to stand before "the mean intensity"."""
    return f"{size:.2g} times" if size >= 0.995 else f"{100 * size:.2g}% of"
