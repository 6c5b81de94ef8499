"""The samples and spectra that an analysis takes, and the keys under which its stages are kept."""

import dataclasses
import hashlib
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar

import numpy as np

from msdash.data.design import Design, blocks_of, design_of
from msdash.data.errors import InputError
from msdash.data.samples import Samples, select_samples, with_named_classes
from msdash.data.settings import STAGES, Settings, Stage
from msdash.data.spectra import Spectrum
from msdash.data.study import Study
from msdash.data.subset import within
from msdash.preprocess.calibrants import calibrants_of, without_calibrants
from msdash.preprocess.chain import MASS_SETTINGS
from msdash.validation.shuffles import shuffles
from msdash.workspace.cache import KEPT, Arrays
from msdash.workspace.memory import RECENT

T = TypeVar("T")

_CHOOSING: tuple[Stage, ...] = ("samples", "preprocess")
_CHOSEN = ("samples", "spectra", "has_profiles", "_spectra_digest", "_labels_digest")


class once(Generic[T]):
    """`functools.cached_property` without the lock that Python 3.11 shares among all instances,
    which would make every user's slider wait for any other's."""

    def __init__(self, method: Callable[[Any], T]) -> None:
        self.method, self.__doc__ = method, method.__doc__

    def __get__(self, instance: Any, owner: type) -> T:
        value = instance.__dict__[self.method.__name__] = self.method(instance)
        return value


class Cohort:
    """The part of a study that the settings choose. `Pipeline` adds the stages."""

    def __init__(self, study: Study, settings: Settings) -> None:
        self.study, self.settings = with_named_classes(study, settings.classes), settings

    def share_samples_of(self, other: "Cohort") -> None:
        """Take over what a cohort of the same study has chosen, if these settings choose alike.

        One move of a slider makes several pipelines, and each would go through every spectrum.
        """
        if self.settings.key(*_CHOOSING) == other.settings.key(*_CHOOSING):
            self.__dict__ |= {name: known for name in _CHOSEN if (known := vars(other).get(name))}

    def key(self, stage: Stage) -> tuple[Hashable, ...]:
        """All that a stage's result depends on. Up to smoothing, labels are no part of it."""
        upto = STAGES.index(stage)
        labels = self._labels_digest if upto == 0 or upto >= STAGES.index("align") else ""
        return self._spectra_digest, labels, self.settings.key(*STAGES[1 : upto + 1])

    def cached(self, name: Hashable, stage: Stage, compute: Callable[[], T]) -> T:
        """A result that depends on nothing later than `stage`, nor on a column without a role."""
        return RECENT.get((name, self.key(stage)), compute)

    def kept(self, name: Hashable, stage: Stage, compute: Callable[[], Arrays]) -> Arrays:
        """Like `cached`, for costly results: they also outlive the server, in the disk cache."""
        return self.cached(name, stage, lambda: KEPT.get((name, self.key(stage)), compute))

    def by_masses(self, name: Hashable, compute: Callable[[], T]) -> T:
        """A result that no change of transform, baseline or normalisation need repeat."""
        values = tuple(getattr(self.settings, setting) for setting in MASS_SETTINGS)
        return RECENT.get((name, self._spectra_digest, self.has_profiles, values), compute)

    @once
    def samples(self) -> Samples:
        study = within(without_calibrants(self.study, self.settings), self.settings.where)
        samples = select_samples(study, self.settings.classes, self.settings.max_replicates)
        if not self.settings.shuffle_labels:
            return samples
        # A stream of its own, so that the shuffle and the folds are independent.
        rng = np.random.default_rng([self.settings.seed, 1])
        # Across batches too: this check is to leave nothing by which to tell the classes.
        design = Design.plain(samples.y, samples.subject, blocks_of(study.sheet, samples))
        return dataclasses.replace(samples, y=next(shuffles(design, rng)))

    @once
    def design(self) -> Design:
        """The one source of folds, shuffles and tests."""
        sheet, within = self.study.sheet, self.settings.shuffle_within_batches
        return self.cached("design", "samples", lambda: design_of(sheet, self.samples, within))

    @once
    def spectra(self) -> list[Spectrum]:
        """The samples' spectra as read, in the order of `samples.rows`."""
        return [self.study.spectra[row] for row in self.samples.rows]

    @once
    def has_profiles(self) -> bool:
        """False for peak lists, which skip preprocessing, smoothing and detection."""
        if self.settings.read_as != "auto":
            return self.settings.read_as == "profile"
        examples = {each.kind: each.source for each in self.spectra if each.intensity.size}
        if len(examples) > 1:
            # Nothing but zeros could be either kind.
            examples = {each.kind: each.source for each in self.spectra if each.intensity.any()}
        if len(examples) > 1:
            cause = f"this is a list of peaks, but {examples['profile']} is a whole spectrum"
            remedy = "Exclude one kind, or set how all are read (the setting read_as)"
            raise InputError(examples["peaks"], cause, remedy)
        return "profile" in examples

    @once
    def calibrants(self) -> dict[str, Spectrum]:
        """Each spectrum's calibrant by its digest, if the calibration takes them."""
        if self.settings.calibrate != "calibrant":
            return {}
        if pairs := calibrants_of(self.study):
            return pairs
        remedy = (
            "Put “calibrant” in their names (s12_calibrant serves s12, calibrant serves all), "
            "or name each spectrum's own in a sheet column called calibrant"
        )
        raise InputError(self.study.name, "no spectrum has a calibrant spectrum", remedy)

    @once
    def _spectra_digest(self) -> str:
        text = "".join(each.digest + each.kind for each in self.spectra)
        text += "".join(digest + own.digest for digest, own in self.calibrants.items())
        return hashlib.sha256(text.encode()).hexdigest()

    @once
    def _labels_digest(self) -> str:
        samples = self.samples
        parts = [samples.y, samples.subject, samples.owner, np.array([self.settings.seed])]
        digest, sheet = hashlib.sha256(np.concatenate(parts).tobytes()), self.study.sheet
        for role, column in sheet.roles.given():
            if role in ("pair", "batch", "covariates"):
                cells = (sheet.columns[column][row] for row in samples.rows.tolist())
                about = role, column, str(self.settings.shuffle_within_batches)
                digest.update("\0".join([*about, *cells]).encode(errors="surrogatepass"))
        return digest.hexdigest()
