"""The table that a classifier reads, for any set of a study's samples to learn from."""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from msdash.analysis.learners.batch_correction import batches_to_correct
from msdash.analysis.learners.feature_maps import HeightFeatures, ProfileFeatures, site_features
from msdash.analysis.learners.profiles import ProfileMatrix, gram, need_whole_spectra, whole
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.errors import InputError
from msdash.data.progress import Pause
from msdash.data.spectra import Spectrum
from msdash.models.learner import Classifier, FeatureMap, Model
from msdash.models.method import Method, Reads
from msdash.models.q5 import Components
from msdash.models.steps import Linear
from msdash.peaks.match import fit_sites
from msdash.preprocess.reference import at_random

MAX_COMPONENTS = 1000
"""Of more training samples, so many give the components on which all are placed (Williams and
Seeger 2001): the cost of finding them grows with the cube of their number."""

Tables = Callable[[Ints, Bools], tuple[FeatureMap, Any]]
"""Takes the labels and the training samples; gives their features, and every sample's row."""


@dataclass(frozen=True, eq=False)
class ComponentFeatures:
    """The principal components of the samples `train` of a study's `spectra`."""

    profiles: ProfileFeatures
    spectra: ProfileMatrix
    train: Bools
    components: Components
    mz = None

    @property
    def size(self) -> int:
        return self.profiles.size

    @property
    def note(self) -> str:
        said = f"The principal components are those of {MAX_COMPONENTS:,} of the training samples."
        return said * bool(self.train.sum() == MAX_COMPONENTS)

    def of_new(
        self, spectra: Sequence[Spectrum], sample_of: Ints, batches: Sequence[str] = ()
    ) -> Floats:
        count = self.components.scores.shape[1]
        projection = self._on_points(Linear(np.eye(count), np.zeros(count)))
        return projection(self.profiles.of_new(spectra, sample_of))

    def without_spectra(self, model: Model) -> Classifier:
        """The same classifier as weights on the points, which need no training spectrum."""
        first, *others = model.steps
        if not isinstance(first, Linear):
            raise TypeError("A method on components must begin with a linear step")
        steps = self._on_points(first), *others
        return Classifier(self.profiles, dataclasses.replace(model, steps=steps))

    def _on_points(self, step: Linear) -> Linear:
        of_samples, spectra = self.components.weights @ step.weights, self.spectra
        weights = np.vstack(
            [spectra.at(own)[self.train].T @ of_samples for own in spectra.chunks()]
        )
        return Linear(weights, step.offset - self.components.mean_products @ of_samples)


def tables_for(method: Method, pipeline: Pipeline, pause: Pause) -> Tables:
    """The function of the training samples, once the work that no fold changes is done."""
    if method.on_peaks:
        return _at_sites(pipeline, method.reads, pause)
    need_whole_spectra(pipeline, method.title)
    if batches_to_correct(pipeline):
        cause = "it reads whole spectra, and batches are corrected peak by peak"
        raise InputError(method.title, cause, "Switch the correction off, or use a method on peaks")
    if method.reads not in ("points", "wavelets"):
        return _components(pipeline, method.reads, pause)
    reference, intensity = pipeline.reference, pipeline.corrected.spectra.intensity
    features = ProfileFeatures(method.reads, reference.mz, reference, pipeline.resolved)
    x = features.of_intensities(intensity, pipeline.samples.owner, pause)
    return lambda y, train: (features, x)


def _at_sites(pipeline: Pipeline, reads: Reads, pause: Pause) -> Tables:
    def table(y: Ints, train: Bools) -> tuple[FeatureMap, Floats]:
        sites, heights = fit_sites(pipeline.peaks, y, train, pipeline.resolved)
        if not len(sites):
            remedy = "Widen the peak width, or lower the signal to noise or the least prevalence"
            raise InputError("Peaks", "the training samples have none in common", remedy)
        features = site_features(reads, sites, pipeline.reference, pipeline.resolved)
        if isinstance(features, HeightFeatures):
            outline = pipeline.outline(pause) if features.needs_outline else None
            heights = features.finished(heights, outline)
        return features.correcting(heights, batches_to_correct(pipeline), train)

    return table


def _components(pipeline: Pipeline, reads: Reads, pause: Pause) -> Tables:
    raw = reads == "raw-components"
    products, spectra = gram(pipeline, raw, pause), whole(pipeline, raw)
    profiles = ProfileFeatures(reads, spectra.mz, pipeline.reference, pipeline.resolved)

    def table(y: Ints, train: Bools) -> tuple[FeatureMap, Floats]:
        spanning = np.zeros_like(train)
        spanning[at_random(np.flatnonzero(train).tolist(), MAX_COMPONENTS)] = True
        components = Components.from_gram(products[np.ix_(spanning, spanning)])
        if not components.scores.size:
            raise InputError("Spectra", "the training samples are all the same", "Check the data")
        features = ComponentFeatures(profiles, spectra, spanning, components)
        return features, components.project(products[:, spanning])

    return table
