"""A PPC model that stands without its study: all that new spectra need, and no sample's name."""

import hashlib
from dataclasses import dataclass

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.predict.applicability import ApplicabilityDomain, learn_domain
from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.peaks import Sites
from msdash.data.settings import Settings
from msdash.data.sheet import Roles
from msdash.data.spectra import Spectrum
from msdash.models.centroids import class_probabilities, vanishing_delta
from msdash.preprocess.reference import Reference

RESEARCH_ONLY = "For research, not diagnosis."


@dataclass(frozen=True, eq=False)
class Trained:
    """`split` and `shares` (sites x classes, not yet shrunk) cover every site, dropped or not.

    `reference` is None for lists of peaks. `roles` and `merged` say how the study's sheet was
    read, and `signatures` recognise its spectra.
    """

    classes: tuple[str, ...]
    class_sizes: Ints
    settings: Settings
    delta: float
    sites: Sites
    split: Floats
    shares: Floats
    reference: Reference | None
    fitness: ApplicabilityDomain
    roles: Roles
    merged: dict[str, str]
    signatures: frozenset[str]
    simulated: bool

    @property
    def selected(self) -> Bools:
        """The sites that survive Δ."""
        return vanishing_delta(self.shares) > self.delta

    @property
    def top_probability(self) -> float:
        """The probability of a class's ideal sample. Δ pulls it toward an even chance."""
        ideal = (self.shares > self.shares.mean(axis=1, keepdims=True)).T
        return float(self.probabilities(ideal).max())

    def probabilities(self, above: Bools, sites: slice = slice(None)) -> Floats:
        """Samples x classes, from whether each sample is above the split at these sites."""
        deltas, metric = np.array([self.delta]), self.settings.metric
        return class_probabilities(above, self.shares[sites], self.class_sizes, deltas, metric)[0]


def train(pipeline: Pipeline) -> Trained:
    """The model that Explore shows, fitted to all the open samples."""
    model, study = pipeline.fit.model, pipeline.study
    fitness = pipeline.cached("fitness", "align", lambda: learn_domain(pipeline))
    if pipeline.has_profiles:
        # Where a spectrum was not measured, a peak that counts would pass for absent.
        fitness = fitness.covering(model.sites.mz[model.surviving(pipeline.delta)])
    return Trained(
        classes=pipeline.samples.classes,
        class_sizes=model.splits.class_sizes,
        settings=pipeline.settings.replace(delta=pipeline.delta),
        delta=pipeline.delta,
        sites=model.sites,
        split=model.splits.split,
        shares=np.ascontiguousarray(model.splits.shares),
        reference=pipeline.reference if pipeline.has_profiles else None,
        fitness=fitness,
        roles=Roles(sample=study.sheet.roles.sample, subject=study.sheet.roles.subject),
        merged=study.sheet.merged,
        signatures=pipeline.cached(
            "signatures", "samples", lambda: frozenset(map(signature, pipeline.spectra))
        ),
        simulated=study.simulated,
    )


def signature(spectrum: Spectrum) -> str:
    """Alike for copies of one acquisition, even if an export rounded or recalibrated its masses.

    Lists of peaks may well share their intensities (all 1), so there the masses count too.
    """
    if spectrum.kind == "peaks":
        return spectrum.digest[:16]
    intensity = np.ascontiguousarray(spectrum.intensity, dtype="<f4")
    return hashlib.sha256(intensity.data).hexdigest()[:16]
