"""One acquisition as it was read, and many on one axis."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from msdash.data.arrays import Floats, Matrix, read_only

Kind = Literal["profile", "peaks"]

POLARITY = "polarity"
"""The key of `Spectrum.metadata`, and the sheet's column, that says "positive" or "negative"."""


@dataclass(frozen=True, eq=False)
class Spectrum:
    """One acquisition as read: nothing is trimmed, and negative values are kept.

    `source` is the file's path inside the upload, with forward slashes. `mz` rises strictly;
    spectra on one grid should share one array. `metadata` is what the file says of itself
    (date, plate, label columns), and becomes sheet columns. `digest` identifies the numbers.
    """

    name: str
    source: str
    kind: Kind
    mz: Floats = field(repr=False)
    intensity: NDArray[np.floating[Any]] = field(repr=False)
    metadata: Mapping[str, str] = field(default_factory=dict)
    digest: str = ""

    def __post_init__(self) -> None:
        if self.mz.ndim != 1 or self.mz.shape != self.intensity.shape:
            shapes = f"{self.mz.shape} and {self.intensity.shape}"
            raise ValueError(f"m/z and intensity must be equally long vectors, not {shapes}")
        read_only(self.mz)
        read_only(self.intensity)
        # A stored spectrum comes with its digest, and opening it should not read its numbers.
        if not self.digest:
            self._check_numbers()
            object.__setattr__(self, "digest", self._hash_numbers())

    def _check_numbers(self) -> None:
        if not (np.isfinite(self.mz).all() and np.isfinite(self.intensity).all()):
            raise ValueError(f"{self.name} holds values that are not finite")
        if (self.mz[1:] <= self.mz[:-1]).any():
            raise ValueError(f"The m/z values of {self.name} must rise strictly")

    def _hash_numbers(self) -> str:
        axis = hashlib.sha256(np.ascontiguousarray(self.mz, dtype="<f8").data)
        return digest_of(axis, self.intensity)


def digest_of(axis: "hashlib._Hash", intensity: NDArray[np.floating[Any]]) -> str:
    """A spectrum's digest, from the SHA-256 of its m/z values, which many spectra may share."""
    digest = axis.copy()
    digest.update(np.ascontiguousarray(intensity, dtype="<f4").data)
    return digest.hexdigest()[:24]


@dataclass(frozen=True, eq=False)
class Spectra:
    """Spectra on one m/z axis: `intensity` is spectra x points."""

    mz: Floats
    intensity: Matrix

    def __post_init__(self) -> None:
        if self.intensity.ndim != 2 or self.intensity.shape[1] != self.mz.size:
            raise ValueError(f"Intensities {self.intensity.shape} do not fit {self.mz.size} points")
        read_only(self.mz)
        read_only(self.intensity)

    def __len__(self) -> int:
        return self.intensity.shape[0]
