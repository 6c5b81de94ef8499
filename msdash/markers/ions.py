"""The forms that one molecule takes in MALDI, and the pairs of peaks whose masses fit them."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints, nearest_of
from msdash.data.envelopes import ISOTOPE_STEP
from msdash.markers.masses import PROTON


@dataclass(frozen=True)
class Ion:
    """`copies` of a molecule with `charge`. Each of `changes` names an addition or a loss."""

    copies: int = 1
    charge: int = 1
    changes: tuple[str, ...] = ()
    isotope: int = 0

    def then(self, step: "Ion") -> "Ion":
        """The form that is to this one as `step` is to [M+H]+."""
        return Ion(
            self.copies * step.copies,
            self.charge * step.charge,
            self.changes * step.copies + step.changes,
            self.isotope + step.isotope,
        )

    @property
    def name(self) -> str:
        """As mass spectrometrists write it, such as [M+2H]2+ or [M+Na]+."""
        protons = self.charge - sum(change in _METALS for change in self.changes)
        parts = self._changed + _counted("+H" if protons > 0 else "-H", abs(protons)) * bool(
            protons
        )
        name = f"[{_number(self.copies)}M{parts}]{_number(self.charge)}+"
        return f"{name} isotope {self.isotope}" if self.isotope else name

    @property
    def label(self) -> str:
        """What sets it apart from [M+H]+, in a few characters."""
        parts = f"{self.copies}M" * (self.copies > 1) + self._changed
        parts += f"+{self.isotope}" * bool(self.isotope)
        return f"{self.charge}+ {parts}".strip() if self.charge > 1 else parts

    @property
    def _changed(self) -> str:
        counts = Counter(self.changes)
        return "".join(_counted(change, count) for change, count in counts.items())


@dataclass(frozen=True)
class Relation:
    """How an ion comes from [M+H]+: its form, and the `mass` in Da that its changes add."""

    ion: Ion
    mass: float = 0.0

    @property
    def family(self) -> int:
        """Relations that are about as likely beforehand share a number: 0 for multiples."""
        if self.ion.isotope:
            return 3
        return 2 if _MATRIX in self.ion.changes else len(self.ion.changes)

    def mz_from(self, parent: Floats, charge: Ints | int = 1) -> Floats:
        """The ion's m/z, for parents at these m/z that have this charge themselves."""
        neutral = self.ion.copies * (parent - PROTON) + self.mass / charge
        return neutral / self.ion.charge + PROTON


@dataclass(frozen=True, eq=False)
class Pairs:
    """The site `child` lies where `RELATIONS[relation]` of the site `parent` would, off by
    `error` (relative). No two sites are listed together twice."""

    parent: Ints
    child: Ints
    relation: Ints
    error: Floats


_METALS, _MATRIX = ("+Na", "+K"), "+matrix"
# Sinapinic acid, CHCA and DHB, each whole and less water.
_MATRICES = (224.068, 206.058, 189.043, 171.032, 154.027, 136.016)
DOUBLE, DIMER = Relation(Ion(charge=2)), Relation(Ion(copies=2))
RELATIONS = (
    DOUBLE,
    DIMER,
    Relation(Ion(charge=3)),
    Relation(Ion(changes=("+Na",)), 21.98194),
    Relation(Ion(changes=("+K",)), 37.95588),
    Relation(Ion(changes=("+O",)), 15.99491),
    Relation(Ion(changes=("-H2O",)), -18.01056),
    *(Relation(Ion(changes=(_MATRIX,)), mass) for mass in _MATRICES),
    *(Relation(Ion(isotope=k), k * ISOTOPE_STEP) for k in (1, 2)),
)
# A dimer is a small fraction of its monomer, while a 2+ ion can be taller than its 1+.
_DIMER_SHARE = 0.3
# Neighbours share most of the calibration's error. And no shift may pass for half of itself.
_SHARE_FOR_NEIGHBOURS, _SHARE_OF_SHIFT = 0.4, 0.15


def fitting_pairs(mz: Floats, level: Floats, tolerance: float, charge: Ints) -> Pairs:
    """Every pair of sites whose masses fit a relation, with the one that fits best.

    `level` is each site's usual height, and `charge` what its isotopes tell, or 0.
    """
    found = []
    for number, relation in enumerate(RELATIONS):
        expected = relation.mz_from(mz, np.maximum(charge, 1))
        child = nearest_of(mz, expected)
        own = tolerance * (_SHARE_FOR_NEIGHBOURS if relation.mass else 1)
        reach = np.minimum(own * expected, _SHARE_OF_SHIFT * np.abs(expected - mz))
        fits = (np.abs(mz[child] - expected) <= reach) & _is_possible(
            relation, child, level, charge
        )
        parent = np.flatnonzero(fits)
        error = mz[child[parent]] / expected[parent] - 1
        found.append((parent, child[parent], np.full(parent.size, number), error))
    parent, child, kind, error = map(np.concatenate, zip(*found, strict=True))
    closest = np.argsort(np.abs(error), kind="stable")
    pair = np.minimum(parent, child) * mz.size + np.maximum(parent, child)
    best = closest[np.unique(pair[closest], return_index=True)[1]]
    return Pairs(parent[best], child[best], kind[best], error[best])


def _is_possible(relation: Relation, child: Ints, level: Floats, charge: Ints) -> Bools:
    """For each site: whether its charge and height allow `child` to be this relation of it."""
    own, other = charge, charge[child]
    possible = (other == 0) | (other == np.maximum(own, 1) * relation.ion.charge)
    if relation.ion.isotope:
        # An envelope has its isotopes in it already.
        return possible & (other == 0)
    # A 2+ ion and its 1+ lie just as a monomer and its dimer do.
    if relation is DIMER:
        return possible & (own < 2) & ((own == 1) | (level[child] < _DIMER_SHARE * level))
    if relation is DOUBLE:
        return possible & ((other == 2) | (level >= _DIMER_SHARE * level[child]))
    return possible & (level[child] < level) if _MATRIX in relation.ion.changes else possible


def _number(count: int) -> str:
    return str(count) if count > 1 else ""


def _counted(change: str, count: int) -> str:
    return f"{change[0]}{_number(count)}{change[1:]}"
