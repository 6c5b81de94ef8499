"""The FDR curve on the demo study, from the fitted model to the finished figure."""

import statistics
import time

from msdash.analysis.pipeline import Pipeline
from msdash.data.settings import Settings
from msdash.figures.fdr_curve import fdr_figure
from msdash.markers.fdr import PERMUTATIONS
from msdash.report.markers import marker_table
from msdash.simulate.demo import demo_study


def _seconds(pipeline: Pipeline) -> tuple[float, float]:
    _ = pipeline.fit, pipeline.curve
    start = time.perf_counter()
    fdr_figure(pipeline.fit.model.splits.score, pipeline.discoveries.fdr)
    drawn = time.perf_counter()
    marker_table(pipeline)
    return drawn - start, time.perf_counter() - drawn


def measure() -> dict[str, float]:
    """Medians of five seeds, so that no result is cached, after a run that loads the kernels."""
    study = demo_study()
    _, *runs = (_seconds(Pipeline(study, Settings(seed=seed))) for seed in range(6))
    fdr, table = map(statistics.median, zip(*runs, strict=True))
    return {"permutations": PERMUTATIONS, "fdr_seconds": fdr, "table_seconds": table}
