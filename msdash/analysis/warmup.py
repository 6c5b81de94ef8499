"""Compiling the kernels ahead of need. numba keeps them on disk, so it is slow only once."""

from msdash.analysis.pipeline import Pipeline
from msdash.data.presets import PRESETS
from msdash.data.settings import Settings
from msdash.peaks.linkage import complete_linkage
from msdash.simulate.demo import demo_study


def can_keep_kernels() -> bool:
    """Whether numba has a folder to write compiled kernels to."""
    return complete_linkage.stats.cache_path is not None  # type: ignore[attr-defined]


def is_compiled() -> bool:
    """Whether an earlier start left compiled kernels for this version of the code."""
    if not can_keep_kernels():
        return False
    try:
        return bool(complete_linkage._cache._cache_file._load_index())  # type: ignore[attr-defined]
    except AttributeError:
        # numba has no public way to ask; should its insides change, only a hint is lost.
        return True


def compile_kernels(*presets: str) -> None:
    study = demo_study(spectra=6, points=4000)
    for preset in presets:
        pipeline = Pipeline(study, Settings(preset=preset))
        _ = pipeline.curve, pipeline.discoveries
    # So coarse a study resolves no isotopes, and would leave their kernels out.
    _ = Pipeline(study, Settings(isotopes="merge")).candidates


if __name__ == "__main__":
    compile_kernels(*PRESETS)
