"""The one path by which new spectra become heights at a study's sites."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.peaks import Peaks, Sites
from msdash.data.settings import Settings
from msdash.data.spectra import Spectrum
from msdash.peaks.candidates import Candidates
from msdash.peaks.detect import detect
from msdash.peaks.lists import listed_candidates
from msdash.peaks.match import heights_at
from msdash.peaks.merge import merge_replicates
from msdash.preprocess.chain import correct
from msdash.preprocess.combat import BatchCorrection, SampleBatches
from msdash.preprocess.reference import Reference


@dataclass(frozen=True, eq=False)
class SiteFeatures:
    """Heights at the sites, 0 where a sample has no peak; with a `correction`, by its batch."""

    sites: Sites
    reference: Reference
    settings: Settings
    correction: BatchCorrection | None = field(default=None, kw_only=True)

    @property
    def size(self) -> int:
        return len(self.sites)

    @property
    def mz(self) -> Floats:
        return self.sites.mz

    def of_peaks(self, peaks: Peaks) -> Floats:
        return heights_at(self.sites, peaks, self.settings)

    def of_new(
        self, spectra: Sequence[Spectrum], sample_of: Ints, batches: Sequence[str] = ()
    ) -> Floats:
        peaks = peaks_of_new_spectra(spectra, sample_of, self.reference, self.settings)
        return self.in_batches(self.of_peaks(peaks), batches)

    def in_batches(self, x: Floats, batches: Sequence[str]) -> Floats:
        return self.correction.applied_to(x, batches) if self.correction else x

    def correcting(
        self, x: Floats, batches: SampleBatches | None, train: Bools
    ) -> tuple[Self, Floats]:
        """The map with the correction that the `train` rows of its table teach, and that table."""
        if batches is None:
            return self, x
        own = replace(self, correction=BatchCorrection.fit(x, batches, train, self.corrects_logs))
        return own, own.in_batches(x, [batches.names[k] for k in batches.number])

    @property
    def corrects_logs(self) -> bool:
        """A batch multiplies heights, and a called peak's is well above 0."""
        return True


def peaks_of_new_spectra(
    spectra: Sequence[Spectrum], sample_of: Ints, reference: Reference, settings: Settings
) -> Peaks:
    """Each sample's peaks under a fitted preprocessing."""
    if not reference.has_profiles:
        return sample_peaks(listed_candidates(spectra, reference, settings), sample_of, settings)
    candidates = detect(correct(spectra, reference, settings), reference, settings)
    return sample_peaks(candidates, sample_of, settings)


def sample_peaks(candidates: Candidates, sample_of: Ints, settings: Settings) -> Peaks:
    """Each sample's peaks at the peak width, its replicates merged."""
    return merge_replicates(candidates.at_width(settings.peak_width), sample_of, settings)
