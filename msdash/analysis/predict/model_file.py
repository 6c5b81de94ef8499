"""The PPC model as one readable JSON file. docs/predict.md describes the format."""

import json
import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ValidationError, model_validator

from msdash import __version__
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.predict.applicability import ApplicabilityDomain
from msdash.analysis.predict.contributions import explainer
from msdash.analysis.predict.trained import RESEARCH_ONLY, Trained, train
from msdash.analysis.variants import REGISTRIES
from msdash.data.errors import InputError
from msdash.data.peaks import Sites
from msdash.data.record import Record
from msdash.data.settings import Settings
from msdash.data.sheet import Roles, folded
from msdash.data.versions import damaged, read_stamped, stamped
from msdash.models.centroids import Contrasts
from msdash.models.learner import Classifier, Model
from msdash.models.ppc import PPCModel
from msdash.peaks.features import SiteFeatures
from msdash.preprocess.reference import Reference

FORMAT_VERSION = 2
_MZ_DIGITS = 4

_Share = Annotated[float, Field(ge=0, le=1)]
_LogMz = Annotated[float, Field(ge=-50, le=50)]


class _Class(Record):
    name: str
    samples: int = Field(ge=1, le=10**9)


class _Site(Record):
    """`mz` and `selected` are for the reader. The logarithms are kept as they are, since a peak
    that lies exactly on a site's edge must fall on the same side after reading."""

    mz: float
    selected: bool
    split: float
    shares: tuple[_Share, ...]
    log_mz: _LogMz
    log_low: _LogMz
    log_high: _LogMz

    @model_validator(mode="after")
    def _check_position(self) -> Self:
        if self.log_low > self.log_high or abs(self.mz - math.exp(self.log_mz)) > 10**-_MZ_DIGITS:
            raise ValueError("A site's positions disagree")
        return self


class _File(Record):
    msdash_version: str
    notice: str
    simulated: bool
    classes: tuple[_Class, ...] = Field(min_length=2)
    settings: Settings
    sites: tuple[_Site, ...]
    roles: Roles
    merged: dict[str, str]
    fitness: ApplicabilityDomain
    signatures: tuple[str, ...]
    reference: dict[str, Any] | None

    @model_validator(mode="after")
    def _check_shapes(self) -> Self:
        counts = {len({folded(each.name) for each in self.classes}), len(self.fitness.patterns)}
        if counts | {len(site.shares) for site in self.sites} != {len(self.classes)}:
            raise ValueError("Every class needs a name of its own, a pattern and its shares")
        if (np.diff([site.log_mz for site in self.sites]) < 0).any():
            raise ValueError("The sites must rise")
        if bool((self.reference or {}).get("peak_points")) != (self.fitness.least_points > 0):
            raise ValueError("Whole spectra need an axis, and lists of peaks have none")
        return self


def model_json(pipeline: Pipeline) -> str:
    """The model that Explore shows under these settings. Save it as UTF-8."""
    model = train(pipeline)
    sizes = zip(model.classes, model.class_sizes.tolist(), strict=True)
    content = {
        "msdash_version": __version__,
        "notice": RESEARCH_ONLY,
        "simulated": model.simulated,
        "classes": [{"name": name, "samples": size} for name, size in sizes],
        "settings": model.settings.model_dump(mode="json"),
        "sites": _written_sites(pipeline.fit.model, pipeline.delta),
        "roles": model.roles.model_dump(exclude_none=True),
        "merged": model.merged,
        "fitness": model.domain.model_dump(mode="json"),
        "signatures": sorted(model.signatures),
        "reference": _written_reference(model.reference),
    }
    entries = stamped("model", FORMAT_VERSION, content).items()
    return "{\n" + ",\n".join(f'  "{key}": {_laid_out(value)}' for key, value in entries) + "\n}\n"


def read_model(text: bytes, source: str) -> Trained:
    stored = _read_file(text, source)
    if stored.settings.delta is None:
        raise damaged(source, "model")

    def column(name: str) -> Any:
        return np.array([getattr(site, name) for site in stored.sites], dtype=np.float64)

    settings, sizes = stored.settings, np.array([each.samples for each in stored.classes])
    shares = column("shares").reshape(-1, sizes.size)
    rule = Contrasts(column("split"), shares, sizes, stored.settings.delta, settings.metric)
    reference = Reference.of_lists()
    if stored.reference is not None:
        reference = Reference.from_json(stored.reference, source)
    sites = Sites(column("log_mz"), column("log_low"), column("log_high"))
    classifier = Classifier(SiteFeatures(sites, reference, settings), Model(rule, rule.used))
    return Trained(
        method="ppc",
        classifier=classifier,
        explain=explainer(classifier),
        classes=tuple(each.name for each in stored.classes),
        class_sizes=sizes,
        settings=settings,
        reference=reference,
        domain=stored.fitness,
        roles=stored.roles,
        merged=stored.merged,
        signatures=frozenset(stored.signatures),
        simulated=stored.simulated,
    )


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


def _written_sites(model: PPCModel, delta: float) -> list[dict[str, Any]]:
    sites = model.sites
    columns = {
        "mz": sites.mz.round(_MZ_DIGITS),
        "selected": model.surviving(delta),
        "split": model.splits.split,
        "shares": model.splits.shares,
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
    """A line for each setting, class and site, and one for all of a long array."""
    if isinstance(value, dict) and value:
        lines = [f"{_line(key)}: {_line(inner)}" for key, inner in value.items()]
        return "{\n    " + ",\n    ".join(lines) + "\n  }"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n    " + ",\n    ".join(map(_line, value)) + "\n  ]"
    return _line(value)


def _line(value: Any) -> str:
    separators = (",", ":") if isinstance(value, list) else None
    return json.dumps(value, ensure_ascii=False, allow_nan=False, separators=separators)
