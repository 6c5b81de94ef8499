"""The warning that one class's masses are shifted against another's."""

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.caution import Caution, Cure
from msdash.data.arrays import Floats
from msdash.data.words import relative
from msdash.preprocess.reference import at_random

# docs/warnings.md gives the reasons for these.
_SUBJECTS_MEASURED, _MIN_SUBJECTS = 40, 3
_SHARE_OF_WIDTH, _P_OF_OFFSET = 1 / 3, 0.001


def mass_offset(pipeline: Pipeline) -> Caution | None:
    """Judged on the masses as analysed, so an offset that is corrected raises nothing."""
    width = pipeline.survey.corrected.width
    if pipeline.is_calibrated or not width:
        return None
    classes = pipeline.samples.classes
    shifts = {name: _shifts(pipeline, k) for k, name in enumerate(classes)}
    median = {name: np.median(own) for name, own in shifts.items() if own.size >= _MIN_SUBJECTS}
    if len(median) < 2:
        return None
    light, *_, heavy = sorted(median, key=lambda name: median[name])
    offset = float(median[heavy] - median[light])
    pairs = len(median) * (len(median) - 1) // 2
    if offset < _SHARE_OF_WIDTH * width or not _differ(shifts[light], shifts[heavy], pairs):
        return None
    return Caution(
        "mass-offset",
        f"The masses are heavier in {heavy}",
        f"The same peaks lie {relative(offset, 2)} higher in “{heavy}” than in “{light}”, and "
        "this is not corrected.",
        "The classes were probably measured under different calibrations. One molecule can then "
        "fall on two sites, and each passes for a marker of its class.",
        "Align the spectra to their common peaks (the setting calibrate: align), and find out "
        "whether anything else differed between the runs.",
        cure=Cure("Correct the drift", {"calibrate": "align"}),
    )


def _shifts(pipeline: Pipeline, label: int) -> Floats:
    """The mass errors of one spectrum each of some of the class's subjects."""
    samples = pipeline.samples
    own = np.flatnonzero(samples.y[samples.owner] == label)
    first = own[np.unique(samples.subject[samples.owner[own]], return_index=True)[1]]
    some = [pipeline.spectra[row] for row in at_random(first.tolist(), _SUBJECTS_MEASURED)]
    shifts = pipeline.shifts_as_read(some)
    return shifts[np.isfinite(shifts)]


def _differ(light: Floats, heavy: Floats, tests: int) -> bool:
    from scipy.stats import mannwhitneyu

    # With a handful of subjects no rank test can be sure, but a gap as wide as both classes is.
    is_apart = heavy.min() - light.max() > np.ptp(light) + np.ptp(heavy)
    return bool(is_apart or mannwhitneyu(light, heavy).pvalue < _P_OF_OFFSET / tests)
