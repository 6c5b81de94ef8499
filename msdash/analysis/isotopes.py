"""Whether a study resolves its isotopes, and its envelopes if so."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from msdash.analysis.measured import Measured
from msdash.data.envelopes import ISOTOPE_STEP, Envelope
from msdash.data.settings import Settings
from msdash.data.spectra import Spectrum
from msdash.data.words import counted
from msdash.peaks.envelopes import find_envelopes, resolved_share
from msdash.peaks.lists import listed_candidates
from msdash.peaks.readings import SPECTRA_SURVEYED, common_to_lists, common_to_profiles, half_peak
from msdash.preprocess.chain import Corrected
from msdash.preprocess.reference import Reference, at_random

_MOSTLY = 0.5


@dataclass(frozen=True)
class Isotopes:
    """The envelopes to merge, and the `share` of the tallest peaks that show their isotopes."""

    envelopes: tuple[Envelope, ...] = ()
    share: float = 0.0

    @property
    def measured(self) -> list[Measured]:
        if not self.envelopes:
            return []
        count = counted(len(self.envelopes), "envelope", "envelopes")
        reason = (
            f"Isotopes are resolved in {self.share:.0%} of the tallest peaks, so each envelope is "
            "one peak at its monoisotopic mass, with its isotopes' summed height."
        )
        return [Measured("Isotopes", f"{count} merged", reason, {})]


def find_isotopes(
    spectra: Sequence[Spectrum],
    reference: Reference,
    settings: Settings,
    corrected: Callable[[], Corrected],
) -> Isotopes:
    """The envelopes to merge. A table keeps its columns, and a supplied list its peaks."""
    asked = settings.isotopes == "merge"
    if settings.isotopes == "keep" or settings.table_columns == "keep":
        return Isotopes()
    if not reference.has_profiles:
        if not asked and (reference.mz.size or settings.height_scale in ("presence", "centred")):
            return Isotopes()
        some = at_random(spectra, SPECTRA_SURVEYED)
        common = common_to_lists(listed_candidates(some, reference, settings).peaks)
    elif settings.detect == "listed":
        return Isotopes()
    elif asked or 2 * half_peak(reference, reference.mz[0]) < ISOTOPE_STEP:
        common = common_to_profiles(corrected(), reference)
    else:
        return Isotopes()
    share = resolved_share(common)
    return Isotopes(find_envelopes(common) if asked or share >= _MOSTLY else (), share)
