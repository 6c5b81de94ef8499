"""What preprocessing learns from the whole cohort, without labels."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, PositiveFloat, ValidationError, model_validator

from msdash.data.arrays import Floats, Matrix
from msdash.data.envelopes import Envelope
from msdash.data.record import Record
from msdash.data.settings import Settings
from msdash.data.versions import damaged
from msdash.preprocess.warp import Warp

T = TypeVar("T")

MIN_POINTS = 5


@dataclass(frozen=True, eq=False)
class Reference:
    """Fitted once and stored in a model; given it, no spectrum's treatment depends on another.

    `mz` is the common axis, and `peak_points` a typical peak's full width at half height on it.
    The rest is fitted only for the variants that ask for it: the masses of the `common_peaks` and
    how many of them a spectrum usually has, the `median` spectrum before normalisation, and what
    their calibrants said of the study's own spectra, by digest. `levels` are the mass and usual
    height of each peak that the median quotient is taken over. `envelopes` are the isotope
    envelopes that each become one peak, by rising m/z.

    Lists of peaks have no `peak_points`. Their `mz` are the columns if they form a table, and
    `offset` lifts a centred table's values above 0.
    """

    mz: Floats
    peak_points: float
    common_peaks: tuple[float, ...] = ()
    usual_matches: int = 0
    median: Matrix | None = None
    calibrations: Mapping[str, Warp] = field(default_factory=dict)
    levels: tuple[tuple[float, float], ...] = ()
    offset: float = 0.0
    envelopes: tuple[Envelope, ...] = ()

    @classmethod
    def of_lists(cls, columns: ArrayLike = ()) -> Self:
        return cls(np.asarray(columns, dtype=np.float64), peak_points=0)

    @property
    def has_profiles(self) -> bool:
        return self.peak_points > 0

    def with_levels(self, mz: Floats, heights: Floats) -> Self:
        return replace(self, levels=tuple(zip(mz.tolist(), heights.tolist(), strict=True)))

    def to_json(self) -> dict[str, Any]:
        return {
            "mz": self.mz.tolist(),
            "peak_points": self.peak_points or None,
            "common_peaks": list(self.common_peaks),
            "usual_matches": self.usual_matches,
            "median": None if self.median is None else self.median.tolist(),
            "calibrations": {
                digest: warp.model_dump(mode="json") for digest, warp in self.calibrations.items()
            },
            "levels": [list(level) for level in self.levels],
            "offset": self.offset,
            "envelopes": [each.model_dump(mode="json") for each in self.envelopes],
        }

    @classmethod
    def from_json(cls, stored: Any, source: str = "Model") -> Self:
        """The stored reference, validated strictly because the kernels check no bounds."""
        try:
            checked = _Stored.model_validate(stored)
        except ValidationError:
            raise damaged(source, "model") from None
        median = None if checked.median is None else np.array(checked.median, dtype=np.float32)
        fields: dict[str, Any] = dict(checked, mz=np.array(checked.mz), median=median)
        fields["peak_points"] = checked.peak_points or 0
        return cls(**fields)


class _Stored(Record):
    mz: list[float]
    peak_points: float | None = Field(ge=MIN_POINTS, le=1e9)
    common_peaks: tuple[float, ...] = Field(default=(), max_length=1000)
    usual_matches: int = Field(default=0, ge=0)
    median: list[float] | None = None
    calibrations: dict[str, Warp] = Field(default_factory=dict)
    levels: tuple[tuple[PositiveFloat, PositiveFloat], ...] = ()
    offset: float = Field(default=0.0, ge=0, le=1e40)
    envelopes: tuple[Envelope, ...] = ()

    @model_validator(mode="after")
    def _check_arrays(self) -> Self:
        if self.peak_points and len(self.mz) < MIN_POINTS:
            raise ValueError("Whole spectra need more points")
        if any((np.diff([0, *masses]) <= 0).any() for masses in (self.mz, self.common_peaks)):
            raise ValueError("Masses must be positive and rise")
        if self.median is not None and len(self.median) != len(self.mz):
            raise ValueError("The median spectrum must lie on the axis")
        if self.median and np.abs(self.median).max() > np.finfo(np.float32).max:
            raise ValueError("The median spectrum must fit single precision")
        return self


def evenly(items: Sequence[T], limit: int) -> Sequence[T]:
    """At most `limit` of the items, evenly spaced."""
    return items[:: max(1, -(-len(items) // limit))]


def at_random(items: Sequence[T], limit: int) -> Sequence[T]:
    """At most `limit` of the items, always the same. Even steps would miss one of two classes
    whose spectra take turns."""
    if len(items) <= limit:
        return items
    chosen = np.random.default_rng(0).choice(len(items), limit, replace=False)
    return [items[at] for at in np.sort(chosen)]


BlockFunction = Callable[[Matrix], Matrix]
"""Takes a few spectra on the common axis and leaves them unchanged."""

Step = Callable[[Reference, Settings], BlockFunction]
"""A variant works out what depends on the axis alone once, and returns the function for blocks."""
