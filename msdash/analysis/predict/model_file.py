"""A model as one readable JSON file. docs/files.md describes the format."""

import dataclasses
import json
import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, FiniteFloat, PositiveFloat, ValidationError, model_validator

from msdash import __version__
from msdash.analysis.learners.batch_correction import correction_of
from msdash.analysis.learners.feature_maps import HeightFeatures, ProfileFeatures, site_features
from msdash.analysis.learners.learner import method_of
from msdash.analysis.predict.applicability import ApplicabilityDomain
from msdash.analysis.predict.contributions import Probe
from msdash.analysis.predict.trained import RESEARCH_ONLY, Trained, Validation
from msdash.analysis.validate.replication import LogMz, Marker
from msdash.analysis.variants import REGISTRIES
from msdash.data.errors import InputError
from msdash.data.peaks import Sites
from msdash.data.record import Record
from msdash.data.settings import Settings
from msdash.data.sheet import Roles, folded
from msdash.data.versions import damaged, read_stamped, stamped
from msdash.models.centroids import Contrasts
from msdash.models.learner import Classifier, FeatureMap, Model
from msdash.models.method import Method
from msdash.models.stored_steps import steps_from_json, steps_to_json
from msdash.peaks.features import SiteFeatures
from msdash.preprocess.combat import BatchCorrection
from msdash.preprocess.reference import Reference

FORMAT_VERSION = 2
_MZ_DIGITS = 4

_Share = Annotated[float, Field(ge=0, le=1)]


class _Class(Record):
    name: str
    samples: int = Field(ge=1, le=10**9)


class _Site(Record):
    """`split` and `shares` are PPC's, and `mz` and `selected` for the reader. The logarithms are
    kept as they are: a peak exactly on a site's edge must fall on the same side after reading."""

    mz: float
    selected: bool
    split: float | None = None
    shares: tuple[_Share, ...] | None = None
    log_mz: LogMz
    log_low: LogMz
    log_high: LogMz

    @model_validator(mode="after")
    def _check_position(self) -> Self:
        if self.log_low > self.log_high or abs(self.mz - math.exp(self.log_mz)) > 10**-_MZ_DIGITS:
            raise ValueError("A site's positions disagree")
        return self


class _Batch(Record):
    name: str = Field(min_length=1)
    scale: tuple[Annotated[float, Field(gt=0, allow_inf_nan=False)], ...]
    shift: tuple[FiniteFloat, ...]


class _Correction(Record):
    column: str
    batches: tuple[_Batch, ...]


class _File(Record):
    msdash_version: str
    notice: str
    simulated: bool
    validation: Validation | None = None
    classes: tuple[_Class, ...] = Field(min_length=2)
    settings: Settings
    sites: tuple[_Site, ...]
    markers: tuple[Marker, ...] = ()
    roles: Roles
    merged: dict[str, str]
    name_pattern: str | None = None
    fitness: ApplicabilityDomain
    signatures: tuple[str, ...]
    probe: Probe | None = None
    batch_correction: _Correction | None = None
    steps: list[dict[str, Any]] = Field(default_factory=list)
    raw_mz: list[PositiveFloat] | None = Field(default=None, min_length=2)
    reference: dict[str, Any] | None

    @property
    def method(self) -> Method:
        return method_of(self.settings)

    @model_validator(mode="after")
    def _check_shapes(self) -> Self:
        counts = {len({folded(each.name) for each in self.classes}), len(self.fitness.patterns)}
        if self.method.is_ppc:
            counts |= {len(site.shares or ()) * (site.split is not None) for site in self.sites}
        if counts != {len(self.classes)}:
            raise ValueError("Every class needs a name of its own, a pattern and its shares")
        probed = self.probe or Probe(columns=(), stand_ins=())
        is_inside = max(probed.columns, default=-1) < len(self.sites)
        if not is_inside or len(probed.stand_ins) != len(probed.columns):
            raise ValueError("Each probed column needs a site and its stand-ins")
        if any(each.versus >= len(self.classes) for each in self.markers):
            raise ValueError("A marker needs a class")
        if (np.diff([site.log_mz for site in self.sites]) < 0).any():
            raise ValueError("The sites must rise")
        if bool((self.reference or {}).get("peak_points")) != (self.fitness.least_points > 0):
            raise ValueError("Whole spectra need an axis, and lists of peaks have none")
        return self


def model_json(model: Trained) -> str:
    """The text of the file. Save it as UTF-8."""
    features, steps = model.classifier.features, model.classifier.model.steps
    raw = features if isinstance(features, ProfileFeatures) and _is_raw(model.method) else None
    sizes = zip(model.classes, model.class_sizes.tolist(), strict=True)
    content = {
        "msdash_version": __version__,
        "notice": RESEARCH_ONLY,
        "simulated": model.simulated,
        "validation": model.validation and model.validation.model_dump(),
        "classes": [{"name": name, "samples": size} for name, size in sizes],
        "settings": model.settings.model_dump(mode="json"),
        "sites": _written_sites(model),
        "markers": [each.model_dump() for each in model.markers],
        "roles": model.roles.model_dump(exclude_defaults=True),
        "merged": model.merged,
        "name_pattern": model.name_pattern,
        "fitness": model.domain.model_dump(mode="json"),
        "signatures": sorted(model.signatures),
        "probe": model.probe and model.probe.model_dump(mode="json"),
        "batch_correction": _written_correction(correction_of(features)),
        # PPC's own step is in its sites.
        "steps": steps_to_json(steps[model.method.is_ppc :]),
        "raw_mz": raw and raw.axis.tolist(),
        "reference": _written_reference(model.reference),
    }
    entries = stamped("model", FORMAT_VERSION, content).items()
    return "{\n" + ",\n".join(f'  "{key}": {_laid_out(value)}' for key, value in entries) + "\n}\n"


def read_model(text: bytes, source: str) -> Trained:
    """The model in a file, of which nothing is taken on trust."""
    stored, reference = _read_file(text, source), Reference.of_lists()
    if stored.reference is not None:
        reference = Reference.from_json(stored.reference, source)
    try:
        classifier = _classifier(stored, reference)
    except ValueError:
        raise damaged(source, "model") from None
    return Trained(
        classifier=classifier,
        probe=stored.probe,
        validation=stored.validation,
        classes=tuple(each.name for each in stored.classes),
        class_sizes=np.array([each.samples for each in stored.classes]),
        settings=stored.settings,
        reference=reference,
        domain=stored.fitness,
        roles=stored.roles,
        merged=stored.merged,
        name_pattern=stored.name_pattern,
        signatures=frozenset(stored.signatures),
        simulated=stored.simulated,
        markers=stored.markers,
    )


def _classifier(stored: _File, reference: Reference) -> Classifier:
    def column(name: str) -> Any:
        return np.array([getattr(site, name) for site in stored.sites], dtype=np.float64)

    method, settings, classes = stored.method, stored.settings, len(stored.classes)
    features: FeatureMap
    if method.on_peaks:
        sites = Sites(column("log_mz"), column("log_low"), column("log_high"))
        features = site_features(method.reads, sites, reference, settings)
    else:
        axis = np.array(stored.raw_mz or ()) if _is_raw(method) else reference.mz
        if not reference.has_profiles or not axis.size or (np.diff(axis) <= 0).any():
            raise ValueError("A method on whole spectra needs their axis")
        features = ProfileFeatures(method.reads, axis, reference, settings)
    columns = features.size + (features.bins if isinstance(features, HeightFeatures) else 0)
    if stored.batch_correction:
        features = _with_correction(features, stored.batch_correction, columns)
    steps, given = steps_from_json(stored.steps, classes if method.is_ppc else columns)
    if given != classes or settings.delta is None:
        raise ValueError("A model gives a probability for each class, and states its Δ")
    if not method.is_ppc:
        used = np.flatnonzero(column("selected")) if method.on_peaks else None
        return Classifier(features, Model(steps, used))
    sizes, shares = np.array([each.samples for each in stored.classes]), column("shares")
    options = settings.delta, settings.metric, settings.is_balanced
    rule = Contrasts(*options, column("split"), shares.reshape(-1, classes), sizes)
    return Classifier(features, Model((rule, *steps), rule.used))


def _with_correction(features: FeatureMap, stored: _Correction, columns: int) -> FeatureMap:
    names = tuple(each.name for each in stored.batches)
    if not isinstance(features, SiteFeatures) or len(set(names)) < len(names):
        raise ValueError("A correction needs sites, and a name of its own for each batch")
    both = np.array([(each.scale, each.shift) for each in stored.batches])
    scale, shift = both.reshape(len(names), 2, columns).transpose(1, 0, 2)
    correction = BatchCorrection(stored.column, names, features.corrects_logs, scale, shift)
    return dataclasses.replace(features, correction=correction)


def _written_correction(correction: BatchCorrection | None) -> dict[str, Any] | None:
    if correction is None:
        return None
    rows = zip(correction.names, correction.scale.tolist(), correction.shift.tolist(), strict=True)
    batches = [dict(zip(_Batch.model_fields, row, strict=True)) for row in rows]
    return {"column": correction.column, "batches": batches}


def _is_raw(method: Method) -> bool:
    return method.reads == "raw-components"


def _read_file(text: bytes, source: str) -> _File:
    content = read_stamped(text, "model", FORMAT_VERSION, source)
    try:
        stored = _File.model_validate(content)
        for name, registry in REGISTRIES.items():
            registry[getattr(stored.settings, name)]
    except ValidationError as error:
        raise _refusal(error.errors()[0].get("ctx", {}).get("error"), source) from None
    except InputError as error:
        raise _refusal(error, source) from None
    return stored


def _refusal(error: object, source: str) -> InputError:
    if not isinstance(error, InputError):
        return damaged(source, "model")
    cause = f"this msdash cannot use the model's settings: {error.cause}"
    return InputError(source, cause, "Upgrade msdash, or export the model again")


def _written_sites(model: Trained) -> list[dict[str, Any]]:
    features, used, rule = model.classifier.features, model.classifier.model.used, model.contrasts
    if not isinstance(features, SiteFeatures):
        return []
    sites, every = features.sites, np.arange(features.size)
    columns = {
        "mz": sites.mz.round(_MZ_DIGITS),
        "selected": np.isin(every, every if used is None else used),
        **({"split": rule.split, "shares": rule.shares} if rule else {}),
        "log_mz": sites.log_mz,
        "log_low": sites.low,
        "log_high": sites.high,
    }
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def _written_reference(reference: Reference) -> dict[str, Any]:
    stored = reference.to_json()
    # The long axis goes last, out of a reader's way.
    stored["mz"] = stored.pop("mz")
    return stored


def _laid_out(value: Any) -> str:
    """A line for each setting, class, site and step, and one for all of a long array."""
    if isinstance(value, dict) and value:
        lines = [f"{_line(key)}: {_line(inner)}" for key, inner in value.items()]
        return "{\n    " + ",\n    ".join(lines) + "\n  }"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n    " + ",\n    ".join(map(_line, value)) + "\n  ]"
    return _line(value)


def _line(value: Any) -> str:
    separators = (",", ":") if isinstance(value, list) else None
    return json.dumps(value, ensure_ascii=False, allow_nan=False, separators=separators)
