"""Masses of peptides and proteins, and which of a list could give a peak."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from msdash.data.arrays import Floats

PROTON = 1.00727647
ToleranceUnit = Literal["%", "ppm", "Da"]

# C, H, N, O, S and Se: the commonest isotope's mass, and the standard atomic weight.
_ELEMENTS = np.array(
    [
        (12.0, 12.0107),
        (1.00782503207, 1.00794),
        (14.0030740048, 14.0067),
        (15.99491461956, 15.9994),
        (31.972071, 32.065),
        (79.9165213, 78.96),
    ]
)
_FORMULAS = {
    "G": (2, 3, 1, 1),
    "A": (3, 5, 1, 1),
    "S": (3, 5, 1, 2),
    "P": (5, 7, 1, 1),
    "V": (5, 9, 1, 1),
    "T": (4, 7, 1, 2),
    "C": (3, 5, 1, 1, 1),
    "ILJ": (6, 11, 1, 1),
    "N": (4, 6, 2, 2),
    "D": (4, 5, 1, 3),
    "Q": (5, 8, 2, 2),
    "K": (6, 12, 2, 1),
    "E": (5, 7, 1, 3),
    "M": (5, 9, 1, 1, 1),
    "H": (6, 7, 3, 1),
    "F": (9, 9, 1, 1),
    "R": (6, 12, 4, 1),
    "Y": (9, 9, 1, 2),
    "W": (11, 10, 2, 1),
    "U": (3, 5, 1, 1, 0, 1),
    "O": (12, 19, 3, 2),
}
_WATER = (0, 2, 0, 1)
# Chance matches are estimated from the entries within 5% of a peak, or ten tolerances.
_NEIGHBOURHOOD = 0.05


@dataclass(frozen=True, eq=False)
class MassList:
    """Named molecules with their neutral masses. `notes` say how `source` was understood."""

    source: str
    names: Sequence[str]
    monoisotopic: Floats
    average: Floats
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Search:
    monoisotopic: bool = False
    charges: tuple[int, ...] = (1, 2)
    tolerance: float = 0.1
    unit: ToleranceUnit = "%"
    as_found: bool = False
    """Whether a peak whose charge is known is looked up with that charge alone."""

    def reach(self, mz: float) -> float:
        return self.tolerance * {"%": mz / 100, "ppm": mz / 1e6, "Da": 1}[self.unit]


@dataclass(frozen=True)
class Match:
    """`mz` is that of the ion that a molecule of neutral `mass` gives with `charge` protons."""

    name: str
    mass: float
    charge: int
    mz: float


@dataclass(frozen=True)
class Leads:
    """The nearest of a peak's `count` matches, and how many are expected there by chance."""

    mz: float
    nearest: tuple[Match, ...]
    count: int
    by_chance: float


def sequence_masses(sequences: Sequence[str]) -> Floats:
    """Sequences x (monoisotopic, average), neutral and unmodified.

    NaN for a sequence that is empty or has a letter of no definite mass, such as X.
    """
    residue = np.full((2, 256), np.nan)
    for letters, formula in _FORMULAS.items():
        residue[:, list(letters.encode())] = _mass_of(formula)[:, None]
    # Each sequence ends with a line break, which stands for the water at the chain's ends.
    residue[:, ord("\n")] = _mass_of(_WATER)
    text = "".join(f"{sequence or '?'}\n" for sequence in sequences)
    codes = np.frombuffer(text.encode("ascii", "replace").upper(), dtype=np.uint8)
    starts = np.append(0, np.flatnonzero(codes == ord("\n")) + 1)[:-1]
    return np.column_stack([np.add.reduceat(row[codes], starts) for row in residue])


def look_up(
    peaks: Sequence[float], known: MassList, search: Search, limit: int, charges: Sequence[int] = ()
) -> list[Leads]:
    """Each peak's nearest matches, at most `limit`. `charges` has each one's own, or 0."""
    if not (search.as_found and any(charges)):
        return _look_up(peaks, known, search, limit)
    found: dict[float, Leads] = {}
    for charge in set(charges):
        own = [mz for mz, each in zip(peaks, charges, strict=True) if each == charge]
        narrowed = replace(search, charges=(charge,)) if charge else search
        found.update(zip(own, _look_up(own, known, narrowed, limit), strict=True))
    return [found[mz] for mz in peaks]


def _look_up(peaks: Sequence[float], known: MassList, search: Search, limit: int) -> list[Leads]:
    masses = known.monoisotopic if search.monoisotopic else known.average
    ions = np.concatenate([masses / charge + PROTON for charge in search.charges])
    order = np.argsort(ions, kind="stable")
    rising = ions[order]

    def within(mz: float, reach: float) -> slice:
        return slice(rising.searchsorted(mz - reach), rising.searchsorted(mz + reach, "right"))

    def match(ion: int) -> Match:
        which, entry = divmod(ion, masses.size)
        charge = search.charges[which]
        return Match(known.names[entry], float(masses[entry]), charge, float(ions[ion]))

    def leads(mz: float) -> Leads:
        reach = search.reach(mz)
        around = max(_NEIGHBOURHOOD * mz, 10 * reach)
        near = order[within(mz, reach)]
        nearest = near[np.argsort(np.abs(ions[near] - mz), kind="stable")[:limit]]
        by_chance = (order[within(mz, around)].size - near.size) * reach / (around - reach)
        return Leads(mz, tuple(map(match, nearest.tolist())), near.size, by_chance)

    return [leads(mz) for mz in peaks]


def _mass_of(formula: tuple[int, ...]) -> Floats:
    return np.array(formula) @ _ELEMENTS[: len(formula)]
