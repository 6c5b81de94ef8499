"""The constants that are measured from the spectra, without labels, each with its reason."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from msdash.analysis.heights import measure_heights
from msdash.analysis.masses import measure_drift, measure_span, measure_width
from msdash.analysis.measured import Measured
from msdash.data.settings import Settings

if TYPE_CHECKING:
    from msdash.analysis.pipeline import Pipeline


Measurer = Callable[["Pipeline", Settings], list[Measured]]
"""Gets the settings as resolved so far. It runs at every move of a slider, so it caches what it
measures, and it cannot ask the pipeline for a stage that needs `resolved`."""

_MEASURERS: tuple[Measurer, ...] = (measure_drift, measure_heights, measure_span, measure_width)


def measure_constants(pipeline: "Pipeline") -> list[Measured]:
    """The constants that the settings leave to the data, in the order of the steps."""
    found: list[Measured] = []
    for measure in _MEASURERS:
        found += measure(pipeline, with_measured(pipeline.settings, found))
    return found


def with_measured(settings: Settings, found: Iterable[Measured]) -> Settings:
    """The settings with these constants written in as plain values."""
    values = {name: value for each in found for name, value in each.values.items()}
    return settings.replace(**values) if values else settings
