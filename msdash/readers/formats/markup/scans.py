"""What the formats with many scans a file share: naming them, and knowing an LC-MS run."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from msdash.data.arrays import Floats
from msdash.data.errors import InputError
from msdash.data.spectra import POLARITY, Kind
from msdash.readers.discovery.entries import Entry
from msdash.readers.discovery.paths import stem
from msdash.readers.findings import Findings, explain
from msdash.readers.formats.foreign import refusal
from msdash.readers.formats.markup.elements import CutShort

SIGNS = {"+": "positive", "-": "negative"}


@dataclass(frozen=True)
class Scan:
    """One scan of a file. `points` decodes it, and only works until the next scan is asked for.

    `ionisation` is "laser", "spray" or blank, and `seconds` the retention time.
    """

    label: str
    level: int
    kind: Kind | None
    points: Callable[[], tuple[Floats, Floats]]
    seconds: float = 0
    ionisation: str = ""
    spot: str = ""
    polarity: str = ""

    @property
    def metadata(self) -> dict[str, str]:
        known = {"spot": self.spot, POLARITY: self.polarity}
        return {key: value for key, value in known.items() if value}


def add_scans(entry: Entry, scans: Iterable[Scan], found: Findings) -> None:
    """Keep the MS1 scans. Every other one is listed with its reason."""
    times: set[float] = set()
    count = 0
    try:
        for count, scan in enumerate(scans, 1):
            found.check_room(entry.source, len(found.skipped) + 1, 0)
            times.add(scan.seconds)
            if _is_chromatography(scan.ionisation, times):
                raise refusal(entry.source, "lcms")
            _add(entry, scan, count, found)
            found.check_room(entry.source, 0, 0)
            if scan.ionisation == "spray" and len(found.spectra) > 1:
                text = "It comes from an electrospray source, and each scan is read as a spectrum."
                found.note(entry.source, f"{text} Scans of one run are not separate samples.")
    except CutShort as error:
        if not found.spectra:
            raise
        found.skip(entry.source, f"Nothing after scan {count:,} could be read. {error.reason}")
    if not count:
        raise InputError(entry.source, "It holds no spectra", "Export it again with its MS1 scans")
    if len(found.spectra) == 1:
        found.spectra[0] = replace(found.spectra[0], name=stem(entry.name))


def _is_chromatography(ionisation: str, times: set[float]) -> bool:
    """Whether the scans are an LC-MS run. Times alone do not show it: MALDI spots get them too."""
    min_scans = {"spray": 20, "": 400}.get(ionisation)
    return min_scans is not None and len(times) >= min_scans and max(times) - min(times) >= 60


def _add(entry: Entry, scan: Scan, number: int, found: Findings) -> None:
    title = f"Scan {number} ({scan.label})" if scan.label else f"Scan {number}"
    try:
        mz, intensity = scan.points()
        if scan.level > 1:
            empty = "" if mz.size else "empty and "
            found.skip(entry.source, f"{title} is {empty}MS/MS. Only MS1 spectra are analysed.")
        elif not (mz.size or intensity.size):
            found.skip(entry.source, f"{title} is empty. Measure or export it again.")
        else:
            name = scan.label or f"{stem(entry.name)} {number}"
            found.add(name, entry.source, mz, intensity, scan.kind, scan.metadata)
    except Exception as error:
        found.skip(entry.source, f"{title}: {explain(error, entry.source).reason}")
