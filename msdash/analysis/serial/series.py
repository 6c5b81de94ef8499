"""The numbers in the figures of one marker over time, for the page and the report alike."""

from collections.abc import Sequence
from dataclasses import dataclass

from msdash.analysis.serial.pipeline import Serial
from msdash.data.arrays import Floats
from msdash.serial.features import FEATURES
from msdash.serial.options import Rule
from msdash.serial.visits import Moments, Visits


@dataclass(frozen=True, eq=False)
class MarkerSeries:
    """The visits' `marker`, with its `level` and the `mean` of its history at each moment."""

    visits: Visits
    moments: Moments
    rule: Rule
    classes: Sequence[str]
    marker: int
    is_peak: bool
    level: Floats
    mean: Floats


def marker_series(serial: Serial) -> MarkerSeries:
    cohort, moments, marker = serial.cohort, serial.moments, serial.marker
    level, mean = (serial.features[FEATURES.index(f), moments.visit, marker] for f in "LH")
    classes, is_peak = cohort.reading.classes, cohort.mz_of(marker) is not None
    return MarkerSeries(serial.visits, moments, serial.rule, classes, marker, is_peak, level, mean)
