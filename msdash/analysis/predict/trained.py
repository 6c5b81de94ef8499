"""A classifier that stands without its study: all that new spectra need, and no sample's name."""

import hashlib
from dataclasses import dataclass

import numpy as np

from msdash.analysis.compare.plan import Plan
from msdash.analysis.learners.learner import fit_method
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.predict.applicability import ApplicabilityDomain, learn_domain
from msdash.analysis.predict.contributions import Explainer, explainer
from msdash.data.arrays import Ints
from msdash.data.progress import Progress, silent
from msdash.data.settings import Settings
from msdash.data.sheet import Roles
from msdash.data.spectra import Spectrum
from msdash.models.centroids import Contrasts
from msdash.models.classifiers import find_method
from msdash.models.learner import Classifier
from msdash.preprocess.reference import Reference

RESEARCH_ONLY = "For research, not diagnosis."


@dataclass(frozen=True, eq=False)
class Trained:
    """`method` is a name in `METHODS`.

    `roles` and `merged` say how the study's sheet was read, and `signatures` recognise its spectra.
    """

    method: str
    classifier: Classifier
    explain: Explainer
    classes: tuple[str, ...]
    class_sizes: Ints
    settings: Settings
    reference: Reference
    domain: ApplicabilityDomain
    roles: Roles
    merged: dict[str, str]
    signatures: frozenset[str]
    simulated: bool

    @property
    def contrasts(self) -> Contrasts | None:
        """PPC's rule, if that is what classifies."""
        rule = self.classifier.model.predict
        return rule if isinstance(rule, Contrasts) else None


def train(
    pipeline: Pipeline, method: str = "ppc", plan: Plan | None = None, progress: Progress = silent
) -> Trained:
    """A method fitted to all the training samples; for PPC, the model that Explore shows."""
    study, samples = pipeline.study, pipeline.samples
    classifier, x = fit_method(pipeline, method, plan, progress)
    domain = pipeline.cached("domain", "align", lambda: learn_domain(pipeline))
    if pipeline.has_profiles:
        # Where a spectrum was not measured, a peak that counts would pass for absent.
        ppc = pipeline.fit.model
        domain = domain.covering(ppc.sites.mz[ppc.surviving(pipeline.delta)])
    return Trained(
        method=method,
        classifier=classifier,
        explain=explainer(classifier, x if find_method(method).on_peaks else None, samples.y),
        classes=samples.classes,
        class_sizes=samples.class_sizes,
        settings=pipeline.resolved.replace(delta=pipeline.delta),
        reference=pipeline.reference,
        domain=domain,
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
