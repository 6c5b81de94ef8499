"""Samples as whole spectra, replicates averaged, read a stretch at a time to spare memory."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Floats, Ints, Matrix
from msdash.data.errors import InputError
from msdash.data.groups import group_means
from msdash.data.progress import Pause
from msdash.data.settings import Settings
from msdash.data.spectra import Spectrum
from msdash.models.wide import chunks
from msdash.preprocess.axis import common_axis, on_axis
from msdash.preprocess.chain import correct

_CHUNK_VALUES = 2_000_000


@dataclass(frozen=True, eq=False)
class ProfileMatrix:
    """`read` gives the spectra's intensities over a stretch of `mz`."""

    mz: Floats
    sample_of: Ints
    read: Callable[[slice], Matrix]

    def at(self, chunk: slice) -> Floats:
        return group_means(self.read(chunk), self.sample_of).astype(np.float64)

    def chunks(self) -> Iterator[slice]:
        return chunks(self.sample_of.size, self.mz.size, _CHUNK_VALUES)

    def products(self, other: "ProfileMatrix", pause: Pause) -> Floats:
        """The inner product of each of `other`'s samples (rows) with each of these."""
        total = np.zeros((other.sample_of.max() + 1, self.sample_of.max() + 1))
        for chunk in self.chunks():
            own = self.at(chunk)
            total += (own if other is self else other.at(chunk)) @ own.T
            pause()
        return total


def need_whole_spectra(pipeline: Pipeline, title: str) -> None:
    if not pipeline.has_profiles:
        cause = "it needs whole spectra, and this study holds lists of peaks"
        raise InputError(title, cause, "Load the spectra themselves, or use a method on peaks")


def preprocessed(
    pipeline: Pipeline, new: tuple[Sequence[Spectrum], Ints] | None = None
) -> tuple[Matrix, Ints]:
    """The study's spectra, or new ones, ready for smoothing; and the sample of each."""
    if new is None:
        return pipeline.corrected.spectra.intensity, pipeline.samples.owner
    return correct(new[0], pipeline.reference, pipeline.resolved).spectra.intensity, new[1]


def whole(
    pipeline: Pipeline, raw: bool, new: tuple[Sequence[Spectrum], Ints] | None = None
) -> ProfileMatrix:
    if not raw:
        intensity, sample_of = preprocessed(pipeline, new)
        return ProfileMatrix(pipeline.reference.mz, sample_of, lambda chunk: intensity[:, chunk])
    spectra, sample_of = new or (pipeline.spectra, pipeline.samples.owner)
    mz = common_axis(pipeline.spectra, raw_settings(pipeline.settings))
    return ProfileMatrix(mz, sample_of, lambda chunk: on_axis(spectra, mz[chunk]))


def raw_settings(settings: Settings) -> Settings:
    """For unprocessed spectra only a range that the user set counts, never the preset's."""
    own = settings.overrides()
    return Settings(skip_matrix=False, mz_min=own.get("mz_min"), mz_max=own.get("mz_max"))


def whole_key(pipeline: Pipeline, raw: bool) -> object:
    """What whole spectra depend on, besides the samples."""
    return raw, (raw_settings(pipeline.settings) if raw else pipeline.settings).key("preprocess")


def gram(pipeline: Pipeline, raw: bool, pause: Pause) -> Floats:
    """The samples' inner products. Each belongs to its pair alone, so all folds can share them."""

    def compute() -> Floats:
        spectra = whole(pipeline, raw)
        return spectra.products(spectra, pause)

    return pipeline.cached(("gram", whole_key(pipeline, raw)), "samples", compute)
