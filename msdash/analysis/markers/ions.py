"""A study's molecules, and what is said of them."""

from collections.abc import Sequence

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.widths import automatic_width
from msdash.data.arrays import Bools, Floats, Ints, nearest_of
from msdash.data.envelopes import ISOTOPE_STEP, Envelope
from msdash.data.groups import group_means, subject_groups
from msdash.data.words import listed
from msdash.markers.ions import Ion
from msdash.markers.molecules import Molecules, find_molecules, split_peaks

# What calibration leaves between a mass and its double, on the best and the worst instruments.
_FINEST, _COARSEST = 60e-6, 1000e-6
_OF_LINEAR_TABLES = 500e-6
# How far the top of one broad peak may wander.
_WIDTHS = 2


def molecules(pipeline: Pipeline) -> Molecules:
    """The study's sites, grouped into molecules."""

    def compute() -> Molecules:
        fit, every = pipeline.fit, np.ones(len(pipeline.samples), dtype=np.bool_)
        return molecules_of(pipeline, fit.model.sites.mz, fit.heights, pipeline.samples.y, every)

    return pipeline.cached("molecules", "split", compute)


def molecules_of(
    pipeline: Pipeline, mz: Floats, heights: Floats, y: Ints, among: Bools
) -> Molecules:
    """Any sites of the study, such as a fold's, grouped by the heights of the samples `among`."""
    heights, y = heights[among], y[among]
    group, first = subject_groups(pipeline.samples.subject[among], y)
    is_table = pipeline.resolved.table_columns == "keep"
    split = [] if is_table else split_peaks(mz, heights, y, _WIDTHS * automatic_width(pipeline))
    tolerance, charge = ion_tolerance(pipeline, mz), envelope_charges(pipeline, mz)
    return find_molecules(mz, group_means(heights, group), y[first], tolerance, charge, split)


def ion_tolerance(pipeline: Pipeline, mz: Floats) -> float:
    """How far, relative to its m/z, one of these sites may lie from where an ion is expected."""
    if pipeline.resolved.table_columns != "keep":
        return float(np.clip(pipeline.resolved.peak_width / 2, _FINEST, _COARSEST))
    # A table has no width. Only a resolving instrument gives many columns one isotope apart.
    is_isotope = np.abs(np.diff(mz) - ISOTOPE_STEP) < 0.03
    return _FINEST if is_isotope.sum() > mz.size / 4 else _OF_LINEAR_TABLES


def envelopes_at(pipeline: Pipeline, mz: Floats) -> list[Envelope | None]:
    """The isotope envelope that each of these sites stands for, if any."""
    envelopes = pipeline.reference.envelopes
    if not envelopes:
        return [None] * mz.size
    nearest = nearest_of(np.array([each.mz for each in envelopes]), mz)
    pairs = zip((envelopes[at] for at in nearest.tolist()), mz.tolist(), strict=True)
    return [own if abs(own.mz - at) <= ISOTOPE_STEP / own.charge / 4 else None for own, at in pairs]


def envelope_charges(pipeline: Pipeline, mz: Floats) -> Ints:
    """The charge of the isotope envelope at each of these sites; 0 where there is none."""
    return np.array(
        [own.charge if own else 0 for own in envelopes_at(pipeline, mz)], dtype=np.int64
    )


def molecule_numbers(pipeline: Pipeline) -> Ints:
    """Each site's molecule, numbered from 1 in the order of their strongest ions."""
    main = molecules(pipeline).main
    numbers = np.zeros(main.size, dtype=np.int64)
    leading = leading_ions(pipeline)
    numbers[main[leading]] = np.arange(1, leading.size + 1)
    return numbers[main]


def leading_ions(pipeline: Pipeline) -> Ints:
    """The strongest site of each molecule, the strongest first."""
    ranking = pipeline.fit.ranking
    return ranking[np.sort(np.unique(molecules(pipeline).main[ranking], return_index=True)[1])]


def one_ion_each(pipeline: Pipeline, sites: Ints) -> Ints:
    """A site for each molecule among these, in their order: its main ion, or else its first."""
    main = molecules(pipeline).main
    first = sites[np.sort(np.unique(main[sites], return_index=True)[1])]
    return np.where(np.isin(main[first], sites), main[first], first)


def ion_names(pipeline: Pipeline) -> list[str | None]:
    """Each site's likely form, such as [M+2H]2+; None where nothing tells it."""
    return [ion.name if ion else None for ion in molecules(pipeline).ions]


def protonated_ions(pipeline: Pipeline, sites: Sequence[int]) -> tuple[list[float], list[int]]:
    """The m/z under which to look these sites up, each once, and its charge or 0 if unknown.

    No list of molecules has an adduct, a dimer or an isotope: its main ion stands in for it.
    """
    found, mz = molecules(pipeline), pipeline.fit.model.sites.mz
    known = envelope_charges(pipeline, mz)
    charges: dict[int, int] = {}
    for site in sites:
        ion = found.ions[site]
        own = site if not ion or ion == Ion(charge=ion.charge) else int(found.main[site])
        charges[own] = form.charge if (form := found.ions[own]) else int(known[own])
    return mz[list(charges)].tolist(), list(charges.values())


def ion_label(pipeline: Pipeline, site: int) -> str:
    """What sets a site apart from [M+H]+, as in "2+"; empty unless it is another's ion."""
    found = molecules(pipeline)
    return ion.label if site in found.ties and (ion := found.ions[site]) else ""


def ion_note(pipeline: Pipeline, site: int) -> str:
    """Whose ion a site is, as in "[M+2H]2+ of m/z 9067.0"; empty unless it is another's."""
    found = molecules(pipeline)
    main, ion = found.main[site], found.ions[site]
    if site in found.parts:
        return f"part of the peak at m/z {pipeline.fit.model.sites.mz[found.parts[site]]:.1f}"
    if main == site or not ion:
        return ""
    return f"{ion.name} of m/z {pipeline.fit.model.sites.mz[main]:.1f}"


def other_ions(pipeline: Pipeline) -> list[str]:
    """For each site, the m/z of its molecule's other ions."""
    main, mz = molecules(pipeline).main, pipeline.fit.model.sites.mz
    texts = [""] * main.size
    for site in np.flatnonzero(np.bincount(main, minlength=main.size)[main] > 1).tolist():
        others = np.flatnonzero(main == main[site])
        texts[site] = ", ".join(f"{each:.1f}" for each in mz[others[others != site]])
    return texts


def ion_sentence(pipeline: Pipeline, site: int) -> str:
    """What is known of the molecule that a site belongs to; empty if nothing is."""
    found, mz = molecules(pipeline), pipeline.fit.model.sites.mz
    if site in found.parts:
        return f"Probably {ion_note(pipeline, site)}: they are close, and few samples have both."
    if not (ion := found.ions[site]):
        return ""
    if tie := found.ties.get(site):
        why = f"r = {tie.correlation:.2f} within the classes"
        why += f", where unrelated peaks rarely pass {tie.usual:.2f}"
        if tie.only_in is not None:
            why = f"only {pipeline.samples.classes[tie.only_in]} has the two"
        by_way = f" by way of {mz[tie.parent]:.1f}" * bool(tie.parent != found.main[site])
        error = f"{abs(1e6 * tie.error):.0f} ppm off"
        return f"Probably {ion_note(pipeline, site)}{by_way}: {error}, and {why}."
    names = ion_names(pipeline)
    others = [at for at in np.flatnonzero(found.main == site).tolist() if at in found.ties]
    if not others:
        return f"Its isotopes' spacing shows a charge of {ion.charge}+."
    forms = listed((f"{names[at]} at {mz[at]:.1f}" for at in others), 4)
    return f"The same molecule probably also gives {forms}."
