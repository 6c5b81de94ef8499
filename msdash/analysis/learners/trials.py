"""A classifier's nested predictions on a study. Validate and Compare share them in the cache."""

import logging
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import numpy as np

from msdash.analysis.learners.learner import learner_of, method_of, parameter_key
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Bools
from msdash.data.errors import InputError
from msdash.data.progress import Pacer, Progress
from msdash.data.settings import Settings
from msdash.models.learner import Learner
from msdash.preprocess.calibrants import calibrants_of
from msdash.threads import one_blas_thread
from msdash.validation.nested import Trial, run_trial
from msdash.validation.resampling import SCHEMES
from msdash.workspace.cache import Arrays


def splits_of(pipeline: Pipeline, scheme: str = "folds") -> Bools:
    """Splits x samples: who is tested in each."""
    deal, settings = SCHEMES[scheme].function, pipeline.settings
    key = "splits", scheme, settings.folds
    return pipeline.cached(key, "samples", lambda: deal(pipeline.design, settings))


def trial_of(
    pipeline: Pipeline, settings: Settings, progress: Progress, scheme: str = "folds"
) -> Trial:
    """The trial of these settings' classifier on the pipeline's samples and splits."""

    def compute() -> Arrays:
        tests, block = splits_of(pipeline, scheme), pipeline.design.block
        with learner_under(pipeline, settings, progress) as (learner, report):
            trial = run_trial(learner, block, tests, settings.seed, report, scheme == "batches")
        if not np.isfinite(trial.probabilities).all():
            title = method_of(settings).title
            raise InputError(title, "its fit broke down on these data", "Give it fewer peaks")
        return trial._asdict()

    # Asked of the present pipeline, since making one for each setting costs more than the look-up.
    return Trial(
        **pipeline.kept(("trial", scheme, trial_key(pipeline, settings)), "samples", compute)
    )


def trial_key(pipeline: Pipeline, settings: Settings) -> Hashable:
    """What a trial depends on besides the samples."""
    pairs = calibrants_of(pipeline.study).items() if settings.calibrate == "calibrant" else ()
    calibrants = tuple((digest, own.digest) for digest, own in pairs)
    return parameter_key(settings), settings.folds, calibrants


@contextmanager
def learner_under(
    pipeline: Pipeline, settings: Settings, progress: Progress
) -> Iterator[tuple[Learner[Any], Progress]]:
    """The learner of other settings on the same samples, and the `Progress` of its fits.

    However a fit fails, it comes out as an `InputError`, so that the other classifiers go on.
    """
    other, method = Pipeline(pipeline.study, settings), method_of(settings)
    pacer = Pacer(progress, method.title)
    pacer.pause()
    if not np.array_equal(other.samples.rows, pipeline.samples.rows):
        cause = "calibrant spectra count as samples under one calibration and not under the other"
        raise InputError("Settings", cause, "Clear the class of the calibrant spectra")

    def report(share: float, step: str) -> None:
        pacer.report(share, f"{method.title}: {step}")

    try:
        with nullcontext() if method.is_ppc else one_blas_thread():
            yield learner_of(other, pacer.pause), report
    except InputError:
        raise
    except MemoryError:
        raise InputError(
            method.title, "there is not enough memory", "Narrow the m/z range"
        ) from None
    except Exception as error:
        logging.getLogger("msdash").debug("%s failed", method.name, exc_info=error)
        cause = f"it could not be fitted to these data ({error})"
        raise InputError(method.title, cause, "Choose another classifier") from None
