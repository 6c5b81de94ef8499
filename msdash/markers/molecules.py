"""Which peaks are ions of one molecule (Kuhl 2012)."""

from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.markers.ion_evidence import weigh_pairs
from msdash.markers.ions import RELATIONS, Ion, fitting_pairs

# Enough to know a correlation well, and few enough to follow a slider.
_SUBJECTS_OF_A_CLASS = 200


@dataclass(frozen=True)
class Tie:
    """Why a site is an ion of the site `parent`.

    `error` is how far its m/z is from the expected one (relative), `correlation` that of their
    ranks within the classes, and `usual` what one unrelated pair in twenty exceeds. `only_in` is
    the class that alone has both, if that is the evidence.
    """

    parent: int
    error: float
    correlation: float
    usual: float
    only_in: int | None


@dataclass(frozen=True, eq=False)
class Molecules:
    """For each site: the site of its molecule's `main` ion, which numbers the molecule, and its
    likely form, if anything tells it. `ties` has the evidence for all sites but the main ones."""

    main: Ints
    ions: tuple[Ion | None, ...]
    ties: dict[int, Tie]


def find_molecules(
    mz: Floats, heights: Floats, y: Ints, tolerance: float, charge: Ints | None = None
) -> Molecules:
    """Group the sites at `mz` (rising) into molecules.

    `heights` is subjects x sites with 0 for no peak, on any rising scale. `tolerance` is the
    relative error of a site's m/z, and `charge` what each site's isotopes tell, or 0.
    """
    charge = np.zeros(mz.size, dtype=np.int64) if charge is None else charge
    if mz.size < 2:
        return _assemble([], charge)
    classes = [heights[y == k] for k in np.unique(y)]
    classes = [own[:: -(-len(own) // _SUBJECTS_OF_A_CLASS)] for own in classes]
    level = np.max([np.abs(own).mean(axis=0) for own in classes], axis=0)
    pairs = fitting_pairs(mz, level, tolerance, charge)
    if not pairs.parent.size:
        return _assemble([], charge)
    found, labels, ties = weigh_pairs(classes, pairs), np.unique(y).tolist(), []
    tied = np.flatnonzero(found.tied)
    for at in tied[np.argsort(-found.correlation[tied], kind="stable")].tolist():
        own = labels[found.only_in[at]] if found.only_in[at] >= 0 else None
        evidence = (float(each[at]) for each in (pairs.error, found.correlation, found.usual))
        error, correlation, usual = evidence
        tie = Tie(int(pairs.parent[at]), error, correlation, usual, own)
        ties.append((int(pairs.child[at]), RELATIONS[pairs.relation[at]].ion, tie))
    return _assemble(ties, charge)


def _assemble(ties: list[tuple[int, Ion, Tie]], charge: Ints) -> Molecules:
    """Molecules from (child, step, tie), the strongest first. A site keeps one parent."""
    children = {child for child, _, _ in ties}
    chosen: dict[int, tuple[Ion, Tie]] = {}

    def main_of(site: int) -> int:
        return main_of(chosen[site][1].parent) if site in chosen else site

    def form(site: int) -> Ion:
        if site not in chosen:
            return Ion(charge=max(int(charge[site]), 1))
        step, tie = chosen[site]
        return form(tie.parent).then(step)

    # [M+K]+ also lies an oxygen above [M+Na]+: the shortest way from the molecule names it.
    for child, step, tie in sorted(ties, key=lambda each: each[2].parent in children):
        if child not in chosen and main_of(tie.parent) != child:
            chosen[child] = step, tie
    main = np.arange(charge.size)
    main[list(chosen)] = [main_of(site) for site in chosen]
    known = (np.bincount(main, minlength=main.size)[main] > 1) | (charge > 1)
    ions = tuple(form(site) if is_known else None for site, is_known in enumerate(known.tolist()))
    return Molecules(main, ions, {site: tie for site, (_, tie) in chosen.items()})
