"""What is measured of lists and tables: their columns, their scale and their brightness."""

import math
from typing import TYPE_CHECKING, Any

from msdash.analysis.measured import Measured
from msdash.data.settings import Settings
from msdash.data.words import counted
from msdash.peaks.lists import ListSurvey
from msdash.preprocess.quotient import MIN_PEAKS

if TYPE_CHECKING:
    from msdash.analysis.pipeline import Pipeline


def measure_heights(pipeline: "Pipeline", settings: Settings) -> list[Measured]:
    """How lists and tables are taken, wherever the settings leave it to the data."""
    if pipeline.has_profiles:
        return _of_profiles(settings)
    survey = pipeline.list_survey
    found = _columns(survey, settings), _scale(survey, settings), _brightness(survey, settings)
    return [each for each in found if each]


def _of_profiles(settings: Settings) -> list[Measured]:
    if settings.table_columns != "keep":
        return []
    reason = "Whole spectra have no columns to keep."
    return [Measured("Columns", "none", reason, {"table_columns": "merge"})]


def _columns(survey: ListSurvey, settings: Settings) -> Measured | None:
    """A width that was set by hand asks for columns to be merged."""
    choice, count = settings.table_columns, survey.reference.mz.size
    if not count or choice == "merge" or (choice == "auto" and not settings.auto_width):
        return None
    values: dict[str, Any] = {"table_columns": "keep"}
    if settings.min_prevalence == Settings.model_fields["min_prevalence"].default:
        values["min_prevalence"] = 0.0
    reason = "The peaks are aligned already, so each column is a site at exactly its mass."
    if survey.empty:
        reason += f" Left out: {counted(survey.empty, 'column', 'columns')} without any peak."
    return Measured("Columns", f"{count - survey.empty:,}, as given", reason, values)


def _scale(survey: ListSurvey, settings: Settings) -> Measured | None:
    if settings.height_scale != "auto":
        return None
    linear = "The values are taken as linear heights."
    if survey.negatives:
        linear += f" {counted(survey.negatives, 'negative one counts', 'negative ones count')}"
        linear += " as no peak."
    reasons = {
        "linear": linear,
        "presence": "All peaks are equally tall, so the values only say which are present.",
        "log2": "The values look like logarithms, so a height is 2 to their power. Another base "
        "would change the size of fold changes.",
        "centred": "The values look centred on 0, so they give no fold changes. All are raised by "
        f"{survey.reference.offset:g}, since a height of 0 means no peak.",
    }
    return Measured("Scale", survey.scale, reasons[survey.scale], {"height_scale": survey.scale})


def _brightness(survey: ListSurvey, settings: Settings) -> Measured | None:
    if settings.normalise not in ("auto", "quotient"):
        return None
    common = len(survey.reference.levels)
    if survey.scale in ("presence", "centred"):
        reason = f"{survey.scale.capitalize()} values have no brightness to correct."
    elif not common:
        reason = f"Under {MIN_PEAKS} peaks are common to the spectra, too few to tell brightness."
    elif settings.normalise == "quotient":
        return None
    elif not survey.spread:
        reason = f"Their {common:,} common peaks do not show some spectra to be clearly brighter."
    else:
        reason = (
            f"Brightness varies by about {math.expm1(survey.spread):.0%} between the spectra, so "
            f"each is divided by its median quotient over {common:,} common peaks (Dieterle 2006)."
        )
        return Measured("Normalisation", "median quotient", reason, {"normalise": "quotient"})
    return Measured("Normalisation", "none", reason, {"normalise": "none"})
