"""Samples as whole spectra, replicates averaged, read a chunk at a time to spare memory."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Floats, Ints, Matrix
from msdash.data.errors import InputError
from msdash.data.groups import group_means
from msdash.data.progress import Pause
from msdash.data.settings import Settings
from msdash.models.wide import chunks
from msdash.preprocess.axis import common_axis, on_axis

_CHUNK_VALUES = 2_000_000


@dataclass(frozen=True, eq=False)
class ProfileMatrix:
    """`read` gives the spectra's intensities over a chunk of `mz`."""

    mz: Floats
    sample_of: Ints
    read: Callable[[slice], Matrix]

    def at(self, chunk: slice) -> Floats:
        return group_means(self.read(chunk), self.sample_of).astype(np.float64)

    def chunks(self) -> Iterator[slice]:
        return chunks(self.sample_of.size, self.mz.size, _CHUNK_VALUES)

    def products(self, pause: Pause) -> Floats:
        """Samples x samples: their inner products."""
        total = np.zeros((self.sample_of.max() + 1,) * 2)
        for chunk in self.chunks():
            own = self.at(chunk)
            total += own @ own.T
            pause()
        return total


def need_whole_spectra(pipeline: Pipeline, title: str) -> None:
    if not pipeline.has_profiles:
        cause = "it needs whole spectra, and this study holds lists of peaks"
        raise InputError(title, cause, "Load the spectra themselves, or use a method on peaks")


def whole(pipeline: Pipeline, raw: bool) -> ProfileMatrix:
    """The study's samples as they were read, or preprocessed but not smoothed."""
    spectra, sample_of = pipeline.spectra, pipeline.samples.owner
    if not raw:
        intensity = pipeline.corrected.spectra.intensity
        return ProfileMatrix(pipeline.reference.mz, sample_of, lambda chunk: intensity[:, chunk])
    mz = common_axis(spectra, raw_settings(pipeline.settings))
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
    key = "gram", whole_key(pipeline, raw)
    return pipeline.cached(key, "samples", lambda: whole(pipeline, raw).products(pause))
