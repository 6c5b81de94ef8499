"""Every step that has variants, under the name of the setting that chooses among them."""

from typing import Any

from msdash.data.registry import Registry
from msdash.data.settings import Settings, fields_of
from msdash.data.words import listed
from msdash.peaks.align import ALIGNERS
from msdash.peaks.detect import DETECTORS
from msdash.peaks.match import MATCHERS
from msdash.peaks.merge import MERGERS
from msdash.preprocess.baseline import BASELINES
from msdash.preprocess.calibrate import CALIBRATORS
from msdash.preprocess.denoise import DENOISERS
from msdash.preprocess.normalise import NORMALISERS
from msdash.preprocess.smooth import SMOOTHERS
from msdash.preprocess.transform import TRANSFORMS

_IN_ORDER: list[Registry[Any]] = [
    CALIBRATORS,
    TRANSFORMS,
    DENOISERS,
    BASELINES,
    NORMALISERS,
    SMOOTHERS,
    DETECTORS,
    MERGERS,
    ALIGNERS,
    MATCHERS,
]
REGISTRIES = {registry.setting: registry for registry in _IN_ORDER}

_FOR_LISTS_TOO = ("read_as", "mz_min", "mz_max", "calibrate", "normalise", "isotopes")
_FOR_LISTS_ONLY = ("table_columns", "height_scale")
_FOR_UNALIGNED = ("isotopes", "peak_width", "align", "match")


def unused(settings: Settings, profiles: bool = True) -> dict[str, str]:
    """The settings that change nothing under the chosen variants, each with the reason.

    `profiles` is `Pipeline.has_profiles`: lists of peaks skip most of the steps.
    """
    if not profiles:
        skipped = {*fields_of("preprocess"), *fields_of("smooth")}.difference(
            _FOR_LISTS_TOO + _FOR_LISTS_ONLY
        )
        reasons = dict.fromkeys(sorted(skipped), "It applies to whole spectra, not lists of peaks.")
        if settings.table_columns == "keep":
            reasons |= dict.fromkeys(_FOR_UNALIGNED, "Each column of this table is a site.")
            # It finds the columns in a new table.
            reasons.pop("mass_tolerance", None)
        return reasons | {"span": "Lists of peaks have nothing to smooth."}
    users: dict[str, list[str]] = {}
    used: set[str] = set()
    for setting, registry in REGISTRIES.items():
        used.update(registry[getattr(settings, setting)].uses)
        for variant in registry:
            for name in variant.uses:
                users.setdefault(name, []).append(f"“{variant.title}”")
    reasons = {
        name: f"It is used only by {listed(titles)}."
        for name, titles in users.items()
        if name not in used
    }
    reasons |= dict.fromkeys(_FOR_LISTS_ONLY, "It applies to lists and tables of peaks.")
    if settings.mz_min is not None:
        reasons["skip_matrix"] = "The lowest m/z is set."
    return reasons
