"""Published peaks and mass matches, as columns and in a sentence."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from msdash.analysis.markers.published import (
    DIFFERS,
    DIFFERS_IN_LIST,
    PublishedPeak,
    chance_of_a_site,
)
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.widths import mass_agreement
from msdash.data.words import relative
from msdash.markers.masses import Leads, MassList, Match, Search
from msdash.report.marker_columns import marker_columns
from msdash.report.table import TableColumn

ONLY_A_LEAD = (
    "A match is only a lead. Many molecules share a mass, and those in a sample are often cut or "
    "modified. Only fragmentation (MS/MS) or an antibody can identify a peak."
)
_NO_MATCH = Match("No match", np.nan, 0, np.nan)


def published_columns(pipeline: Pipeline, found: Sequence[PublishedPeak]) -> list[TableColumn]:
    """Each published mass and its nearest site, whose statistics are blank if it is too far."""
    known = {each.key: each for each in marker_columns(pipeline)}
    sites = np.array([each.site for each in found], dtype=np.int64)
    mass, mz = np.array([each.mass for each in found]), pipeline.fit.model.sites.mz[sites]
    list_p = [each.list_p for each in found]

    def if_near(key: str) -> TableColumn:
        cells = zip(known[key].take(sites).cells, list_p, strict=True)
        return replace(known[key], values=[None if p is None else cell for cell, p in cells])

    text = (
        "The same test, corrected only for the peaks listed here. It is fair if the list was "
        "made before you saw these results."
    )
    return [
        TableColumn("Published m/z", mass, "mz"),
        TableColumn("Result", [each.verdict for each in found], key="verdict", heading="Standing"),
        TableColumn("Nearest peak", mz, "mz", key="mz", heading="Nearest site"),
        TableColumn("Off by (%)", 100 * (mz / mass - 1), "fixed"),
        *map(if_near, ("direction", "rank", "adjusted", "q")),
        TableColumn("p within this list", list_p, "p", text),
        *map(if_near, ("auc", "found_in")),
    ]


def published_sentences(pipeline: Pipeline, found: Sequence[PublishedPeak]) -> tuple[str, str]:
    near = sum(each.list_p is not None for each in found)
    differing = sum(each.verdict in (DIFFERS, DIFFERS_IN_LIST) for each in found)
    return (
        f"Found here: {near} of {len(found)}. Differing between the classes: {differing}.",
        f"A peak counts within one peak width ({relative(mass_agreement(pipeline))}). "
        f"Any m/z in range has a {chance_of_a_site(pipeline):.0%} chance of one that close, so "
        "check that the direction is the published one too.",
    )


def lead_columns(leads: Sequence[Leads]) -> list[TableColumn]:
    rows = [(each, match) for each in leads for match in each.nearest or [_NO_MATCH]]
    peak, ion = np.array([(each.mz, match.mz) for each, match in rows]).reshape(-1, 2).T
    charges = [f"{match.charge}+" if match.charge else "" for _, match in rows]
    chance = "How many matches any m/z in this region would have."
    return [
        TableColumn("Peak m/z", peak, "mass", key="mz"),
        TableColumn("Molecule", [match.name for _, match in rows], key="name"),
        TableColumn("Charge", charges),
        TableColumn("Mass (Da)", [match.mass for _, match in rows], "mass", "Neutral."),
        TableColumn("Its m/z", ion, "mass", "With one proton for each charge.", key="ion"),
        TableColumn("Off by (ppm)", 1e6 * (peak / ion - 1), "count", "The peak minus the ion."),
        TableColumn("Matches", [each.count for each, _ in rows], "count", "Of this peak, in all."),
        TableColumn("By chance", [each.by_chance for each, _ in rows], "fixed", chance),
    ]


def lead_sentence(leads: Sequence[Leads], known: MassList, search: Search) -> str:
    matched, kind = sum(each.count > 0 for each in leads), "monoisotopic" * search.monoisotopic
    tolerance = f"{search.tolerance:g} {search.unit}".replace(" %", "%")
    charges = " or ".join(map(str, search.charges)) + " unless it is known" * search.as_found
    text = (
        f"Peaks with a match in “{known.source}”: {matched} of {len(leads)} ({kind or 'average'} "
        f"masses, charge {charges}, within {tolerance})."
    )
    if cut := [len(each.nearest) for each in leads if each.count > len(each.nearest)]:
        text += f" Only the nearest {cut[0]} matches of each are listed."
    return text
