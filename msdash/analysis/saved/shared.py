"""Which markers two saved analyses share."""

from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import nearest_of
from msdash.data.saved import SavedPeak, SavedResults

PeakPair = tuple[SavedPeak | None, SavedPeak | None]


@dataclass(frozen=True)
class SharedMarkers:
    """Peaks that differ in `both` or in one alone, each with its match in the other, if it has one.

    Matches lie within `tolerance`, a share of m/z. `opposite` counts those of `both` that go
    opposite ways; it is None unless the same two classes are compared.
    """

    both: list[PeakPair]
    first: list[PeakPair]
    second: list[PeakPair]
    tolerance: float
    opposite: int | None


def shared_markers(one: SavedResults, other: SavedResults) -> SharedMarkers:
    """The markers of both, the clearest first. A site reaches half its peak width either way."""
    tolerance = (one.peak_width + other.peak_width) / 2
    matches = _matches(one.peaks, other.peaks, tolerance)
    forth, back = dict(matches), {theirs: ours for ours, theirs in matches}
    both = [(a, forth[a]) for a in one.markers if a in forth and forth[a].differs]
    first = [(a, forth.get(a)) for a in one.markers if not (a in forth and forth[a].differs)]
    second = [(back.get(b), b) for b in other.markers if not (b in back and back[b].differs)]
    opposite = None
    if len(one.subjects) == 2 and set(one.subjects) == set(other.subjects):
        opposite = sum(_higher_in(a, one) != _higher_in(b, other) for a, b in both)
    return SharedMarkers([*both], [*first], [*second], tolerance, opposite)


def _matches(
    ours: tuple[SavedPeak, ...], theirs: tuple[SavedPeak, ...], tolerance: float
) -> list[tuple[SavedPeak, SavedPeak]]:
    """Sites that are each other's nearest. All sites take part, not only the markers, so that a
    marker is never taken for the neighbour of its own site."""
    if not (ours and theirs):
        return []
    a, b = (np.log([peak.mz for peak in peaks]) for peaks in (ours, theirs))
    nearest = nearest_of(b, a)
    mutual = nearest_of(a, b)[nearest] == np.arange(a.size)
    close = np.abs(b[nearest] - a) <= tolerance
    return [(ours[at], theirs[nearest[at]]) for at in np.flatnonzero(mutual & close)]


def _higher_in(peak: SavedPeak, results: SavedResults) -> str:
    control, case = results.subjects
    return case if peak.direction.startswith("higher") else control
