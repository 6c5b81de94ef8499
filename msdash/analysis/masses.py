"""What is measured of the masses: whether to correct their drift, the peak width and the span."""

from typing import TYPE_CHECKING

from msdash.analysis.measured import Measured
from msdash.data.settings import Settings
from msdash.data.words import counted, listed, relative
from msdash.peaks.columns import is_aligned
from msdash.peaks.span import UNSMOOTHED_SNR, best_window
from msdash.preprocess.chain import calibrate
from msdash.preprocess.smooth import span_window
from msdash.preprocess.survey import Precision

if TYPE_CHECKING:
    from msdash.analysis.pipeline import Pipeline


def aligns(pipeline: "Pipeline") -> bool:
    """Whether the spectra are aligned to their common peaks: on request, or since they drift."""
    settings = pipeline.settings
    if not pipeline.has_profiles and settings.table_columns == "keep":
        return False
    if settings.calibrate != "auto":
        return settings.calibrate == "align"
    return not _is_table(pipeline) and pipeline.survey.calls_for_correction


def measure_drift(pipeline: "Pipeline", settings: Settings) -> list[Measured]:
    """Whether the spectra are aligned before their peaks are compared."""
    if settings.calibrate != "auto" or _is_table(pipeline):
        return []
    survey = pipeline.survey
    drifts = f"The masses drift by {relative(survey.drift, 2)} between spectra"
    if aligns(pipeline):
        reason = f"{drifts}, so each is aligned to {survey.masses.size:,} common peaks."
        return [Measured("Mass drift", "corrected", reason, {"calibrate": "align"})]
    reason = f"{drifts}, little enough for the peak width to hold."
    if not survey.can_align:
        reason = "The spectra share too few peaks to be aligned."
    elif not survey.drift >= 1e-6:
        reason = "The masses do not drift between spectra."
    return [Measured("Mass drift", "not corrected", reason, {"calibrate": "none"})]


def measure_width(pipeline: "Pipeline", settings: Settings) -> list[Measured]:
    """The peak width, from the peaks' own width and the scatter that the calibration leaves."""
    if not settings.auto_width or (settings.table_columns == "keep" and not pipeline.has_profiles):
        return []
    precision = _precision(pipeline, settings)
    width = precision.width or settings.peak_width
    return [Measured("Peak width", relative(width), _why(precision), {"peak_width": width})]


def measure_span(pipeline: "Pipeline", settings: Settings) -> list[Measured]:
    """The span: one typical peak, or under the detector `apex` less where close peaks need it."""
    if settings.span is not None or not pipeline.has_profiles:
        return []
    reference = pipeline.mass_reference(settings)
    points = reference.mz.size
    window, gain = span_window(reference.peak_points / points, points), 0
    if settings.detect == "apex" and (shape := _precision(pipeline, settings).shape):
        spectra = pipeline.survey.spectra
        window, gain = pipeline.by_masses(
            "window", lambda: best_window(shape.mean, spectra, reference)
        )
    if not gain:
        return [Measured("Smoothing span", f"{window} points", "That is one typical peak.", {})]
    melts = f"Smoothing over a whole peak would lose {counted(gain, 'peak')} of the mean spectrum"
    if window > 1:
        values = {"span": (window - 1) / points}
        return [Measured("Smoothing span", f"{window} points", f"{melts}.", values)]
    snr = max(settings.snr, UNSMOOTHED_SNR)
    reason = f"{melts}. Without it, a peak must stand {snr:g} times the noise."
    return [Measured("Smoothing span", "off", reason, {"span": 0.0, "snr": snr})]


def _is_table(pipeline: "Pipeline") -> bool:
    if pipeline.has_profiles:
        return False
    is_kept = pipeline.settings.table_columns == "keep"
    return is_kept or pipeline.by_masses("is table", lambda: is_aligned(pipeline.spectra))


def _precision(pipeline: "Pipeline", settings: Settings) -> Precision:
    survey = pipeline.survey
    if settings.calibrate == "align":
        return survey.corrected
    if settings.calibrate == "none" or not pipeline.has_profiles:
        return survey.as_read

    def compute() -> Precision:
        warps = calibrate(survey.spectra, pipeline.mass_reference(settings), settings)
        return survey.precision(warps)

    return pipeline.by_masses("precision", compute)


def _why(precision: Precision) -> str:
    if not precision.width:
        return "No peak recurs clearly enough to be measured, so this is the width of PPC's paper."
    seen = []
    if precision.shape and precision.shape.width:
        seen.append(f"a typical peak is {relative(precision.shape.width, 2)} wide")
    if precision.scatter:
        seen.append(f"a peak's mass scatters by {relative(precision.scatter, 2)} between spectra")
    if precision.is_crowded:
        seen.append(f"the closest two peaks are {relative(precision.gap, 2)} apart")
    said = listed(seen)
    return f"{said[0].upper()}{said[1:]}."
