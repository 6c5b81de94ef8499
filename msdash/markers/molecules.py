"""Which peaks are ions of one molecule (Kuhl 2012)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.markers.ion_evidence import weigh_pairs
from msdash.markers.ions import RELATIONS, Ion, fitting_pairs

# Enough to know a correlation well, and few enough to follow a slider.
_SUBJECTS_OF_A_CLASS = 200
# Of the samples that have the rarer of two sites, the share that may have a peak at each.
_SEEN_APART = 0.25
# Each half must be this common in one class: a mass that goes by the class is another molecule.
_SHARE_OF_A_CLASS = 0.05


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
    likely form, if anything tells it. Each site but the main ones is in `ties`, with the evidence,
    or in `parts`, with the site whose peak it is a part of."""

    main: Ints
    ions: tuple[Ion | None, ...]
    ties: dict[int, Tie]
    parts: dict[int, int]


def split_peaks(mz: Floats, heights: Floats, y: Ints, reach: float) -> list[tuple[int, int]]:
    """The pairs of sites (the rarer, the commoner) that are one broad peak whose top wanders.

    They lie within `reach` (relative), and few samples have a peak at each. `heights` is samples x
    sites, with 0 for no peak.
    """
    present, at = heights != 0, np.log(mz)
    count, pairs, taken = present.sum(axis=0), [], set()
    usual = np.array([present[y == k].mean(axis=0) for k in np.unique(y)]) >= _SHARE_OF_A_CLASS
    first, end = at.searchsorted(at - reach), at.searchsorted(at + reach, side="right")
    crowded = np.flatnonzero(end - first > 1)
    # The commonest site takes its neighbours, and they take none: a crowd is not chained into one.
    for whole in crowded[np.argsort(-count[crowded], kind="stable")].tolist():
        if whole in taken:
            continue
        taken.add(whole)
        for part in sorted(set(range(first[whole], end[whole])) - taken):
            # A peak midway is read at both sites, with the same height.
            apart = present[:, part] & present[:, whole] & (heights[:, part] != heights[:, whole])
            if (
                apart.sum() <= _SEEN_APART * count[part]
                and (usual[:, part] & usual[:, whole]).any()
            ):
                pairs.append((part, whole))
                taken.add(part)
    return pairs


def find_molecules(
    mz: Floats,
    heights: Floats,
    y: Ints,
    tolerance: float,
    charge: Ints | None = None,
    split: Sequence[tuple[int, int]] = (),
) -> Molecules:
    """Group the sites at `mz` (rising) into molecules.

    `heights` is subjects x sites with 0 for no peak, on any rising scale. `tolerance` is the
    relative error of a site's m/z, and `charge` what each site's isotopes tell, or 0. `split` are
    the `split_peaks`.
    """
    charge = np.zeros(mz.size, dtype=np.int64) if charge is None else charge
    if mz.size < 2:
        return _assemble([], charge, split)
    classes = [heights[y == k] for k in np.unique(y)]
    classes = [own[:: -(-len(own) // _SUBJECTS_OF_A_CLASS)] for own in classes]
    level = np.max([np.abs(own).mean(axis=0) for own in classes], axis=0)
    pairs = fitting_pairs(mz, level, tolerance, charge)
    if not pairs.parent.size:
        return _assemble([], charge, split)
    found, labels, ties = weigh_pairs(classes, pairs), np.unique(y).tolist(), []
    tied = np.flatnonzero(found.tied)
    for at in tied[np.argsort(-found.correlation[tied], kind="stable")].tolist():
        own = labels[found.only_in[at]] if found.only_in[at] >= 0 else None
        evidence = (float(each[at]) for each in (pairs.error, found.correlation, found.usual))
        error, correlation, usual = evidence
        tie = Tie(int(pairs.parent[at]), error, correlation, usual, own)
        ties.append((int(pairs.child[at]), RELATIONS[pairs.relation[at]].ion, tie))
    return _assemble(ties, charge, split)


def _assemble(
    ties: list[tuple[int, Ion, Tie]], charge: Ints, split: Sequence[tuple[int, int]]
) -> Molecules:
    """Molecules from (child, step, tie), the strongest first. A site keeps one parent."""
    children = {child for child, _, _ in ties}
    chosen: dict[int, tuple[Ion, Tie]] = {}
    parts: dict[int, int] = {}

    def main_of(site: int) -> int:
        if site in parts:
            return main_of(parts[site])
        return main_of(chosen[site][1].parent) if site in chosen else site

    def form(site: int) -> Ion:
        if site in parts:
            return form(parts[site])
        if site not in chosen:
            return Ion(charge=max(int(charge[site]), 1))
        step, tie = chosen[site]
        return form(tie.parent).then(step)

    # [M+K]+ also lies an oxygen above [M+Na]+: the shortest way from the molecule names it.
    for child, step, tie in sorted(ties, key=lambda each: each[2].parent in children):
        if child not in chosen and main_of(tie.parent) != child:
            chosen[child] = step, tie
    for pair in split:
        # If only the rarer half is tied to another ion, the commoner joins it.
        for part, whole in (pair, pair[::-1]):
            if main_of(part) == part != main_of(whole):
                parts[part] = whole
    main = np.arange(charge.size)
    main[[*chosen, *parts]] = [main_of(site) for site in (*chosen, *parts)]
    known = np.isin(main, main[list(chosen)]) | (charge > 1)
    ions = tuple(form(site) if is_known else None for site, is_known in enumerate(known.tolist()))
    return Molecules(main, ions, {site: tie for site, (_, tie) in chosen.items()}, parts)
