"""Protocols. A preset is only a named set of settings; `auto` is the defaults themselves."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Preset:
    title: str
    values: dict[str, Any] = field(default_factory=dict)


FORMAT_1_DEFAULTS: dict[str, Any] = {
    "peak_width": 0.005,
    "auto_width": False,
    "calibrate": "none",
    "detect": "snr",
    "normalise": "area",
    "merge": "mean",
    "height_scale": "linear",
    "table_columns": "merge",
    "isotopes": "keep",
    "align": "median",
    "tuning": "errors",
    "shuffle_within_batches": False,
}
"""The values that give the analysis of settings format 1, wherever `auto` may choose others.

Files of that format and the papers' presets stand on them, so a better default changes neither.
"""


def _published(title: str, values: dict[str, Any]) -> Preset:
    return Preset(title, FORMAT_1_DEFAULTS | values)


PRESETS = {
    "auto": Preset("Automatic"),
    "ppc": _published(
        "Peak contrasts (Tibshirani 2004)",
        {
            "skip_matrix": False,
            "transform": "log",
            "baseline": "loess",
            "normalise": "percentiles",
            "span": 0.002,
            "detect": "window",
            "align": "complete",
            "min_prevalence": 0.0,
        },
    ),
    "wagner": _published(
        "Common peaks (Wagner 2003)",
        {
            "mz_min": 1700.0,
            "transform": "none",
            "baseline": "two_pass",
            "normalise": "peaks",
            "peak_width": 0.002,
            "merge": "tallest",
            "align": "centroid",
            "match": "tallest",
            "min_prevalence": 0.2,
        },
    ),
    "rams": _published(
        "Peaks in mass bins (Liu 2006)",
        {
            "calibrate": "shift",
            "transform": "log",
            "baseline": "local_linear",
            "normalise": "huber",
            "smooth": "spline",
            "detect": "rise_fall",
            "align": "bins",
            "match": "tallest",
            "min_prevalence": 0.0,
        },
    ),
    "q5": _published(
        "No preprocessing (Lilien 2003)",
        {
            "skip_matrix": False,
            "transform": "none",
            "baseline": "none",
            "normalise": "none",
            "span": 0.0,
            # Q5 itself seeks no peaks. The other pages do, and unsmoothed noise often passes 3.
            "snr": 5.0,
        },
    ),
    "ukctocs": _published(
        "Denoised (Gammerman 2006)",
        {
            # The paper's 13 standards are its own: a user who has some gives their masses.
            "calibrate": "drift",
            "mass_breaks": (4000.0,),
            "transform": "none",
            "denoise": "wavelet",
            "baseline": "window",
            "normalise": "tic",
            "smooth": "mean",
            "detect": "local_mean",
            "snr": 4.0,
            "peak_width": 0.0015,
            "align": "gaps",
            "match": "tallest",
            "min_prevalence": 0.2,
        },
    ),
}
