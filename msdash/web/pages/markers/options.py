"""The page's options in the address, where anyone can type anything."""

from collections.abc import Collection
from pathlib import Path
from typing import cast, get_args

from msdash.analysis.markers.differences import differences
from msdash.analysis.markers.ions import protonated_ions
from msdash.analysis.markers.peak_by_column import other_columns
from msdash.analysis.markers.peak_window import nearest_site
from msdash.analysis.markers.spiking import Spiking
from msdash.analysis.widths import mass_agreement
from msdash.data.errors import InputError
from msdash.data.study import Study
from msdash.data.words import unit_of_width
from msdash.markers.masses import Leads, MassList, Search, ToleranceUnit, look_up
from msdash.readers.masses.typed_masses import read_masses
from msdash.web.lasting import Lasting
from msdash.web.view import View, workspace

TAB, COLUMNS, BY_COLUMN = "markers_tab", "marker_columns", "peak_by"
ROWS = "marker_rows"
PUBLISHED, MASSES, ASIDE = "published", "masses", "masses_aside"
# Not `mass_tolerance`, which is a setting of the analysis.
KIND, CHARGE, TOLERANCE, UNIT = "mass_kind", "mass_charge", "lookup_tolerance", "mass_unit"

TABS = {
    "peaks": "Peaks",
    "gallery": "Side by side",
    "published": "Published peaks",
    "lookup": "Mass look-up",
    "spiking": "Smallest marker",
}
# Each set has the columns whose keys begin in these ways.
COLUMN_SETS = {
    "Summary": ("direction", "change", "adjusted", "unadjusted", "apart", "q", "auc", "ion"),
    "Molecules": ("molecule", "ion", "tie_"),
    "Split": ("low", "high", "found_in", "split", "above_", "score", "q", "kept", "folds"),
    "Tests": ("differs", "p", "adjusted", "unadjusted", "tested", "apart", "q", "auc"),
    "Heights": ("mean_", "sd_", "cv_"),
    "All": ("",),
}
ROW_KINDS = ("Peaks", "Molecules")
KINDS = ("Average", "Monoisotopic")
_AS_FOUND = "As found"
CHARGES = {_AS_FOUND: (1, 2), "1+ and 2+": (1, 2), "1+": (1,), "2+": (2,)}
UNITS: tuple[ToleranceUnit, ...] = get_args(ToleranceUnit)

_MATCHES_LISTED = 20
_MIN_PEAKS, _MAX_PEAKS = 5, 30


def choice(view: View, option: str, allowed: Collection[str]) -> str:
    """The option's value if it is allowed; else the first that is."""
    value = str(view.options.get(option))
    return value if value in allowed else next(iter(allowed), "")


def tab(view: View) -> str:
    """The open tab. Masses in the address open the look-up; markers.js puts them aside after."""
    return "lookup" if MASSES in view.options else choice(view, TAB, TABS)


def text_of(view: View, option: str) -> str:
    value = view.options.get(option) or ""
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def chosen_site(view: View) -> int | None:
    """The peak in the address; with none, the strongest that differs, or else the strongest."""
    pipeline, mz = view.pipeline(), view.number("peak")
    ranking = pipeline.fit.ranking
    if mz is None and ranking.size:
        return int(ranking[differences(pipeline).differs[ranking].argmax()])
    return nearest_site(pipeline, mz)


def chosen_column(view: View) -> str:
    return choice(view, BY_COLUMN, handling_columns(view.study))


def handling_columns(study: Study) -> list[str]:
    """The columns to check a peak against: the batch first, any that repeat the classes last."""
    sheet, labels = study.sheet, study.sheet.labels()

    def repeats_classes(name: str) -> bool:
        return name != sheet.roles.batch and sheet.columns[name] == labels

    return sorted(other_columns(study), key=repeats_classes)


def mass_kinds(view: View) -> tuple[str, ...]:
    """The kinds of mass, first the one that the study's peaks have."""
    return KINDS[::-1] if view.pipeline().reference.envelopes else KINDS


def search(view: View) -> Search:
    tolerance = view.number(TOLERANCE)
    if tolerance is not None and not tolerance > 0:
        raise InputError("The tolerance", f"it cannot be {tolerance:g}", "Give a number above 0")
    unit = cast(ToleranceUnit, choice(view, UNIT, UNITS))
    if tolerance is None:
        tolerance, unit = _site_reach(view)
    return Search(
        monoisotopic=choice(view, KIND, mass_kinds(view)) == KINDS[1],
        charges=CHARGES[choice(view, CHARGE, CHARGES)],
        as_found=choice(view, CHARGE, CHARGES) == _AS_FOUND,
        tolerance=tolerance,
        unit=unit,
    )


def _site_reach(view: View) -> tuple[float, ToleranceUnit]:
    """Half the measured peak width; a table, or a width set by hand, says nothing of accuracy."""
    pipeline = view.pipeline()
    if not view.settings.auto_width or pipeline.resolved.table_columns == "keep":
        return Search.tolerance, Search.unit
    reach = mass_agreement(pipeline) / 2
    unit, scale = unit_of_width(reach)
    return float(f"{scale * reach:.2g}"), cast(ToleranceUnit, unit)


def leads(view: View, known: MassList) -> list[Leads]:
    """The matches of the masses typed; with none, of the chosen peak and the strongest."""
    typed = text_of(view, MASSES) or text_of(view, ASIDE)
    if typed.strip():
        return look_up(read_masses(typed).masses, known, search(view), _MATCHES_LISTED)
    masses, charges = protonated_ions(view.pipeline(), _own_sites(view))
    return look_up(masses, known, search(view), _MATCHES_LISTED, charges)


def study_folder(view: View) -> Path:
    return workspace().folder_of(view.study_id)


def spiking_key(view: View) -> Lasting[Spiking]:
    return Lasting.of(view, Spiking, view.pipeline().key("split"))


def _own_sites(view: View) -> list[int]:
    pipeline = view.pipeline()
    chosen = chosen_site(view)
    if chosen is None:
        return []
    count = min(max(int(differences(pipeline).differs.sum()), _MIN_PEAKS), _MAX_PEAKS)
    return [chosen, *pipeline.fit.ranking[:count].tolist()]
