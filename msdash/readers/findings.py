"""What a reader returns, with error handling that keeps one bad file from stopping the rest."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from msdash.data.arrays import Floats
from msdash.data.errors import InputError
from msdash.data.limits import Limits
from msdash.data.sheet import Table
from msdash.data.spectra import Kind, Spectrum
from msdash.data.study import Skipped
from msdash.readers.formats.points import (
    cannot_be_profile,
    guess_kind,
    in_order,
    is_digitised,
    refill_zeros,
)

_LARGEST = float(np.finfo(np.float32).max)


@dataclass
class Findings:
    """The spectra, tables and notes read so far. `verbatim` keeps numbers as in the file."""

    limits: Limits
    verbatim: bool = False
    spectra: list[Spectrum] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    notes: list[tuple[str, str]] = field(default_factory=list)
    values: int = 0

    @property
    def dtype(self) -> type[np.floating[Any]]:
        return np.float64 if self.verbatim else np.float32

    def fresh(self) -> "Findings":
        return Findings(self.limits, self.verbatim)

    def take(self, other: "Findings") -> None:
        self.spectra += other.spectra
        self.tables += other.tables
        self.skipped += other.skipped
        self.notes += other.notes
        self.values += other.values

    def skip(self, source: str, reason: str) -> None:
        self.skipped.append(Skipped(source=source, reason=reason))

    def note(self, source: str, text: str) -> None:
        self.notes.append((source, text))

    @contextmanager
    def attempt(self, source: str) -> Iterator[None]:
        """List `source` as skipped if the block fails."""
        try:
            yield
        except Exception as error:
            self.skip(source, explain(error, source).reason)

    def check_room(self, source: str, spectra: int, values: int) -> None:
        """Refuse what would take a study past its limits."""
        self.limits.check("spectra", len(self.spectra) + spectra, source, "spectra in a study")
        self.limits.check("values", self.values + values, source, "values in a study")

    def check_points(self, source: str, points: int) -> None:
        self.limits.check("points", points, source, "points in a spectrum")

    def add(
        self,
        name: str,
        source: str,
        mz: Floats,
        intensity: NDArray[Any],
        kind: Kind | None = None,
        metadata: Mapping[str, str] | None = None,
    ) -> None:
        """Check and keep a spectrum. Without `kind`, the spacing of the m/z values tells it."""
        self.check_points(source, mz.size)
        self.check_room(source, 1, mz.size)
        _check_numbers(source, mz, intensity)
        mz, intensity = self._rising(source, mz, intensity)
        if kind == "peaks" and is_digitised(mz):
            kind = "profile"
            self.note(source, "It is marked as centroided, but its even steps show a profile.")
        kind = kind or ("peaks" if cannot_be_profile(mz, [intensity]) else guess_kind(mz))
        if kind == "profile" and not self.verbatim:
            points = mz.size
            mz, intensity = refill_zeros(mz, intensity, self.limits.points)
            if mz.size > points:
                self.note(source, "Runs of zeros that the export had left out were filled in.")
        if self.spectra and np.array_equal(mz, self.spectra[-1].mz):
            mz = self.spectra[-1].mz
        heights = np.ascontiguousarray(intensity, dtype=self.dtype)
        axis = np.ascontiguousarray(mz, dtype=np.float64)
        self.spectra.append(Spectrum(name, source, kind, axis, heights, dict(metadata or {})))
        self.values += mz.size

    def _rising(
        self, source: str, mz: Floats, intensity: NDArray[Any]
    ) -> tuple[Floats, NDArray[Any]]:
        if not (mz[1:] > mz[:-1]).all():
            points = mz.size
            mz, intensity = in_order(mz, intensity)
            merged = ", and repeated ones merged into their mean" if mz.size < points else ""
            self.note(source, f"The m/z values were sorted{merged}.")
        if mz.size > 50 and mz[0] in (0, 1) and (np.diff(mz) == 1).all():
            self.note(source, "Its m/z values just count the points, so they are not real masses.")
        return mz, intensity


def _check_numbers(source: str, mz: Floats, intensity: NDArray[Any]) -> None:
    if mz.size != intensity.size:
        cause = f"It has {mz.size:,} m/z values but {intensity.size:,} intensities"
        raise InputError(source, cause, "Export it again")
    for what, values in (("m/z values", mz), ("intensities", intensity)):
        if values.size and not -_LARGEST <= float(values.min()) <= float(values.max()) <= _LARGEST:
            raise InputError(source, f"Some {what} are infinite or not numbers", "Export it again")


def explain(error: Exception, source: str) -> InputError:
    """An `InputError` for any failure to read a file, with no local path in its message."""
    if isinstance(error, InputError):
        return error
    if isinstance(error, MemoryError):
        return InputError(source, "There is too little memory to read it", "Split it into parts")
    if isinstance(error, OSError) and error.strerror:
        remedy = "Check that you may read it and that the disk is not full"
        return InputError(source, f"It could not be read ({error.strerror})", remedy)
    # Decoders of zip, XML and Excel each fail in ways of their own on damaged input.
    detail = " ".join(str(error).split())[:120] or type(error).__name__
    return InputError(source, f"It is damaged or cut short ({detail})", "Copy or export it again")
