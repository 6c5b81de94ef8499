"""A classifier that stands without its study: all that new spectra need, and no sample's name."""

import dataclasses
import hashlib
from dataclasses import dataclass

import numpy as np

from msdash.analysis.learners.learner import as_classified, final_classifier, method_of
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.predict.applicability import ApplicabilityDomain, learn_domain
from msdash.analysis.predict.contributions import Probe
from msdash.analysis.validate.nested import at_chosen_delta, nested
from msdash.analysis.validate.replication import Marker, markers_of
from msdash.analysis.verdict import verdict_of
from msdash.data.arrays import Floats, Ints
from msdash.data.progress import Progress, part_of, silent
from msdash.data.record import Record
from msdash.data.settings import Settings
from msdash.data.sheet import Roles
from msdash.data.spectra import Spectrum
from msdash.models.centroids import Contrasts
from msdash.models.learner import Classifier
from msdash.models.method import Method
from msdash.preprocess.reference import Reference

RESEARCH_ONLY = "For research, not diagnosis."
WHAT_IT_HOLDS = (
    "It names no sample, but neighbour and kernel models, the automatic one among them, hold the "
    "training samples' peak heights."
)


class Validation(Record):
    """How a model did in cross-validation, which goes wherever it does. `text` is the sentence."""

    text: str
    error: float
    low: float
    high: float
    balanced_accuracy: float
    auc: float


@dataclass(frozen=True, eq=False)
class Trained:
    """`settings` name the classifier, and have all that was measured or chosen written in.

    `roles` and `merged` say how the study's sheet was read, and `signatures` recognise its spectra.
    `markers` are the peaks that differ, to be checked in an outside cohort.
    """

    classifier: Classifier
    probe: Probe | None
    classes: tuple[str, ...]
    class_sizes: Ints
    settings: Settings
    reference: Reference
    domain: ApplicabilityDomain
    roles: Roles
    merged: dict[str, str]
    name_pattern: str | None
    signatures: frozenset[str]
    simulated: bool
    validation: Validation | None = None
    markers: tuple[Marker, ...] = ()

    @property
    def method(self) -> Method:
        return method_of(self.settings)

    @property
    def contrasts(self) -> Contrasts | None:
        """PPC's rule, if that is what classifies."""
        rule = self.classifier.model.steps[0]
        return rule if isinstance(rule, Contrasts) else None

    @property
    def priors(self) -> Floats:
        """The shares of the classes that its probabilities assume."""
        sizes = np.ones(len(self.classes)) if self.settings.is_balanced else self.class_sizes
        return sizes / sizes.sum()

    @property
    def top_probability(self) -> float | None:
        """What PPC gives the ideal sample of a class; None for other classifiers."""
        if (rule := self.contrasts) is None:
            return None
        is_high = (rule.shares > rule.shares.mean(axis=1, keepdims=True)).T
        return float(self.classifier.model.predict(np.where(is_high, np.inf, -np.inf)).max())


def has_model(pipeline: Pipeline) -> bool:
    """Whether there is a model to save: a method on peaks needs some."""
    return bool(len(pipeline.fit.model.sites)) or not method_of(pipeline.settings).on_peaks


def validated(pipeline: Pipeline, progress: Progress = silent) -> Trained:
    """The model as it is saved: with the result of its cross-validation."""
    result, by_hand = nested(pipeline, part_of(progress, 0, 0.7)), at_chosen_delta(pipeline)
    performance = by_hand or result.performance
    validation = Validation(
        text=verdict_of(pipeline, part_of(progress, 0.7, 0.9)).headline,
        **dict(zip(("error", "low", "high"), performance.error, strict=True)),
        balanced_accuracy=performance.balanced_accuracy,
        auc=performance.auc,
    )
    return dataclasses.replace(train(pipeline, part_of(progress, 0.9, 1)), validation=validation)


def train(pipeline: Pipeline, progress: Progress = silent) -> Trained:
    """The settings' classifier on all the training samples; for PPC, what Explore shows."""
    classifier, x = final_classifier(pipeline, progress)
    study, samples, own = pipeline.study, pipeline.samples, as_classified(pipeline)
    is_probed = x is not None and not method_of(own.settings).is_ppc
    domain = pipeline.cached("domain", "align", lambda: learn_domain(pipeline))
    if pipeline.has_profiles:
        # Where a spectrum was not measured, a peak that counts would pass for absent.
        ppc = pipeline.fit.model
        domain = domain.covering(ppc.sites.mz[ppc.surviving(pipeline.delta)]).covering(
            classifier.chosen_mz
        )
    return Trained(
        classifier=classifier,
        probe=Probe.of(classifier, x, samples.y) if is_probed else None,
        classes=samples.classes,
        class_sizes=samples.class_sizes,
        settings=own.resolved.replace(delta=own.delta, where=()),
        reference=own.reference,
        domain=domain,
        roles=Roles(sample=study.sheet.roles.sample, subject=study.sheet.roles.subject),
        merged=study.sheet.merged,
        name_pattern=study.sheet.name_pattern,
        signatures=pipeline.cached(
            "signatures", "samples", lambda: frozenset(map(signature, pipeline.spectra))
        ),
        simulated=study.simulated,
        markers=markers_of(own),
    )


def signature(spectrum: Spectrum) -> str:
    """Alike for copies of one acquisition, even if an export rounded or recalibrated its masses.

    Lists of peaks may well share their intensities (all 1), so there the masses count too.
    """
    if spectrum.kind == "peaks":
        return spectrum.digest[:16]
    intensity = np.ascontiguousarray(spectrum.intensity, dtype="<f4")
    return hashlib.sha256(intensity.data).hexdigest()[:16]
