"""Each change's refit with ten folds, beside MALDIquant's chain and at ten times the demo."""

import itertools
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.data.settings import Settings
from msdash.data.study import Study
from msdash.simulate.demo import SPECTRA, demo_study
from msdash.workspace.memory import RECENT

_TRIES = 9

_R_CHAIN = """
suppressMessages(library(MALDIquant))
given <- commandArgs(TRUE)
points <- as.integer(given[2])
values <- matrix(readBin(given[1], "double", file.size(given[1]) / 8), points)
spectra <- lapply(2:ncol(values), function(i) createMassSpectrum(values[, 1], values[, i]))
chain <- function() {
  s <- transformIntensity(spectra, method = "sqrt")
  s <- smoothIntensity(s, method = "SavitzkyGolay", halfWindowSize = 10)
  s <- removeBaseline(s, method = "SNIP", iterations = 100)
  s <- calibrateIntensity(s, method = "TIC")
  peaks <- binPeaks(detectPeaks(s, halfWindowSize = 20, SNR = 3), tolerance = 0.002)
  intensityMatrix(peaks, s)
}
cat(median(replicate(3, system.time(suppressWarnings(chain()))[["elapsed"]])))
"""


def maldiquant_seconds(study: Study) -> float:
    mz = study.spectra[0].mz
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "spectra"
        np.vstack([mz, *(each.intensity for each in study.spectra)]).tofile(path)
        command = ["Rscript", "-e", _R_CHAIN, str(path), str(mz.size)]
        return float(subprocess.run(command, capture_output=True, check=True).stdout)


def refit_seconds(study: Study, settings: Settings) -> float:
    """The time to compute all that Explore shows, without drawing it."""
    start = time.perf_counter()
    pipeline = Pipeline(study, settings)
    pipeline.fit.model.surviving(pipeline.delta)
    pipeline.curve.wrong_at(pipeline.delta)
    return time.perf_counter() - start


def change_seconds(study: Study) -> dict[str, float]:
    """The median of several tries, each at a value that was never tried before."""
    refit_seconds(study, Settings())
    pipeline = Pipeline(study, Settings())
    # Where smoothing is off, the slider's first steps are about a peak wide.
    span = pipeline.span or pipeline.reference.peak_points / pipeline.reference.mz.size
    steps = itertools.product(("sqrt", "log", "none"), ("tophat", "snip"), ("area", "quotient"))

    def from_nothing(step: int) -> Settings:
        RECENT.clear()
        return Settings()

    def other_steps(step: int) -> Settings:
        """What was measured of the masses is kept, as when a user changes these."""
        transform, baseline, normalise = next(steps)
        return Settings(transform=transform, baseline=baseline, normalise=normalise)

    changes: dict[str, Callable[[int], Settings]] = {
        "delta": lambda step: Settings(delta=step / 100),
        "peak width": lambda step: Settings(peak_width=0.005 * (1 + step / 50)),
        "span": lambda step: Settings(span=span * (1 + step / 5)),
        "preprocessing": from_nothing,
        "transform, baseline or normalisation": other_steps,
    }
    return {
        name: statistics.median(refit_seconds(study, change(k + 1)) for k in range(_TRIES))
        for name, change in changes.items()
    }


def measure() -> dict[str, float]:
    demo = demo_study()
    ours, theirs = change_seconds(demo), maldiquant_seconds(demo)
    larger = change_seconds(demo_study(spectra=10 * SPECTRA))
    result = {"MALDIquant ms": 1000 * theirs}
    for name, seconds in ours.items():
        result[f"{name} ms"] = 1000 * seconds
        result[f"{name}, times faster than MALDIquant"] = theirs / seconds
        result[f"{name}, ten times the demo, ms"] = 1000 * larger[name]
        result[f"{name}, ten times the demo, times as long"] = larger[name] / seconds
    return result
