"""Published peaks and mass matches, as columns and in a sentence."""

from collections.abc import Sequence

import numpy as np

from msdash.analysis.markers.published import (
    DIFFERS,
    DIFFERS_IN_LIST,
    PublishedPeak,
    chance_of_a_site,
)
from msdash.analysis.pipeline import Pipeline
from msdash.markers.masses import Leads, MassList, Match, Search
from msdash.report.marker_columns import Column, marker_columns

ONLY_A_LEAD = (
    "A match is only a lead. Many molecules share a mass, and those in a sample are often cut or "
    "modified. Only fragmentation (MS/MS) or an antibody can identify a peak."
)
_NO_MATCH = Match("No match", np.nan, 0, np.nan)


def published_columns(pipeline: Pipeline, found: Sequence[PublishedPeak]) -> dict[str, Column]:
    """A site that is too far away is named, but its statistics would only mislead."""
    known, sites = marker_columns(pipeline), np.array([each.site for each in found], dtype=np.int64)
    mass, mz = np.array([each.mass for each in found]), pipeline.fit.model.sites.mz[sites]
    near = np.array([each.list_p is not None for each in found], dtype=bool)

    def if_near(key: str) -> Column:
        column = known[key]
        values = np.where(near, np.array(column.cells(sites), dtype=object), None)  # type: ignore[call-overload]
        return Column(column.title, column.form, values, column.text)

    return {
        "published": Column("Published m/z", "mz", mass),
        "verdict": Column("Standing", "text", [each.verdict for each in found]),
        "mz": Column("Nearest peak", "mz", mz, in_files="Nearest site"),
        "offset": Column("Off by (%)", "fixed", 100 * (mz / mass - 1)),
        **{key: if_near(key) for key in ("direction", "rank", "q")},
        "list_p": Column(
            "p within this list",
            "p",
            np.array([each.list_p for each in found], dtype=np.float64),
            "The rank test, corrected only for the peaks listed here. It is fair if the list was "
            "made before you saw these results.",
        ),
        **{key: if_near(key) for key in ("auc", "found_in")},
    }


def published_sentences(pipeline: Pipeline, found: Sequence[PublishedPeak]) -> tuple[str, str]:
    near = sum(each.list_p is not None for each in found)
    differing = sum(each.verdict in (DIFFERS, DIFFERS_IN_LIST) for each in found)
    return (
        f"Found here: {near} of {len(found)}. Differing between the classes: {differing}.",
        f"A peak counts within one peak width ({100 * pipeline.settings.peak_width:.3g}%). "
        f"Any m/z in range has a {chance_of_a_site(pipeline):.0%} chance of one that close, so "
        "check that the direction is the published one too.",
    )


def lead_columns(leads: Sequence[Leads]) -> dict[str, Column]:
    rows = [(each, match) for each in leads for match in each.nearest or [_NO_MATCH]]
    peak, ion = np.array([(each.mz, match.mz) for each, match in rows]).reshape(-1, 2).T
    charges = [f"{match.charge}+" if match.charge else "" for _, match in rows]
    return {
        "mz": Column("Peak m/z", "mass", peak),
        "name": Column("Molecule", "text", [match.name for _, match in rows]),
        "charge": Column("Charge", "text", charges),
        "mass": Column("Mass (Da)", "mass", [match.mass for _, match in rows], "Neutral."),
        "ion": Column("Its m/z", "mass", ion, "With one proton for each charge."),
        "error": Column("Off by (ppm)", "count", 1e6 * (peak / ion - 1), "The peak less the ion."),
        "count": Column(
            "Matches", "count", [each.count for each, _ in rows], "Of this peak, in all."
        ),
        "chance": Column(
            "By chance",
            "fixed",
            [each.by_chance for each, _ in rows],
            "How many matches any m/z in this region would have.",
        ),
    }


def lead_sentence(leads: Sequence[Leads], known: MassList, search: Search) -> str:
    matched, kind = sum(each.count > 0 for each in leads), "monoisotopic" * search.monoisotopic
    tolerance = f"{search.tolerance:g} {search.unit}".replace(" %", "%")
    charges = " or ".join(map(str, search.charges))
    text = (
        f"Peaks with a match in “{known.source}”: {matched} of {len(leads)} ({kind or 'average'} "
        f"masses, charge {charges}, within {tolerance})."
    )
    if cut := [len(each.nearest) for each in leads if each.count > len(each.nearest)]:
        text += f" Only the nearest {cut[0]} matches of each are listed."
    return text
