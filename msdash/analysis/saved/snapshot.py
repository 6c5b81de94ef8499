"""An analysis as it stands, in the form in which it is saved."""

import hashlib
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from typing import Any

import numpy as np

from msdash import __version__
from msdash.analysis.finding import is_unequal
from msdash.analysis.markers.differences import differences, directions, fold_changes
from msdash.analysis.markers.ions import ion_names
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.tried import candidate_settings
from msdash.analysis.verdict import verdict_of
from msdash.analysis.verdict.evidence import Evidence, gather
from msdash.analysis.verdict.headline import place
from msdash.data.arrays import finite_or_none
from msdash.data.progress import Progress, part_of, silent
from msdash.data.saved import (
    SavedAnalysis,
    SavedData,
    SavedDesign,
    SavedError,
    SavedPeak,
    SavedResults,
)
from msdash.data.sheet import Sheet
from msdash.data.study import Study
from msdash.validation.performance import Performance


def snapshot(
    pipeline: Pipeline, name: str, options: Mapping[str, Any], progress: Progress = silent
) -> SavedAnalysis:
    """The analysis with its results, which are worked out as far as they are not yet known."""
    study, settings = pipeline.study, pipeline.settings
    return SavedAnalysis(
        name=name,
        time=datetime.now(UTC),
        version=__version__,
        settings=settings,
        options=dict(options),
        design=choices_of(study.sheet),
        data=SavedData(
            spectra=len(study.spectra),
            columns=column_digests(study.sheet, study.sheet.size),
            locked=study.locked_rows,
            looks=looks_at(study),
        ),
        results=_results(pipeline, progress),
    )


def choices_of(sheet: Sheet) -> SavedDesign:
    return SavedDesign(**{name: getattr(sheet, name) for name in SavedDesign.model_fields})


def column_digests(sheet: Sheet, rows: int) -> dict[str, str]:
    """A digest of each column's first `rows` cells. One without a role counts too, since the
    verdict asks of every column whether it confounds."""
    return {
        name: hashlib.sha256(ascii(cells[:rows]).encode()).hexdigest()[:16]
        for name, cells in sheet.columns.items()
        if name not in sheet.joined
    }


def looks_at(study: Study) -> tuple[int, int]:
    """How often a test set was opened, and how often an outside cohort was evaluated."""
    return len(study.evaluations), len(study.outside)


def _results(pipeline: Pipeline, progress: Progress) -> SavedResults:
    verdict = verdict_of(pipeline, part_of(progress, 0, 0.95), with_auto=True)
    evidence, samples = gather(pipeline, part_of(progress, 0.95, 1), False), pipeline.samples
    return SavedResults(
        level=verdict.level,
        verdict=f"{verdict.finding} {verdict.headline}",
        reasons=tuple(each.seen for each in verdict.reasons),
        subjects={
            name: np.unique(samples.subject[samples.y == k]).size
            for k, name in enumerate(samples.classes)
        },
        spectra=samples.rows.size,
        tried=len(candidate_settings(pipeline)),
        errors=tuple(_errors(evidence)),
        peak_width=pipeline.resolved.peak_width,
        peaks=tuple(sorted(_peaks(pipeline), key=lambda peak: peak.mz)),
    )


def _errors(evidence: Evidence) -> Iterator[SavedError]:
    """The nested error as the verdict gives it, then the other way; then those of harder tests."""
    own = evidence.own.performance
    both = _error("Nested error", own, balanced=False), _error("Nested balanced error", own)
    yield from reversed(both) if is_unequal(own.y) else both
    if evidence.batches:
        yield _error("Balanced error across batches", evidence.batches.performance)
    for test in evidence.tests:
        if test.is_current:
            yield _error(f"Balanced error {place(test)}", test.performance)


def _error(title: str, performance: Performance, balanced: bool = True) -> SavedError:
    error = performance.balanced_error if balanced else performance.error
    value, low, high = np.clip(error, 0, 1).tolist()
    guessing = performance.chance if balanced else performance.guessing[1]
    return SavedError(title=title, value=value, low=low, high=high, guessing=guessing)


def _peaks(pipeline: Pipeline) -> Iterator[SavedPeak]:
    if not (sites := pipeline.fit.model.sites.mz).size:
        return
    found, ratios = differences(pipeline), fold_changes(pipeline).ratio
    ways, ions = directions(pipeline), ion_names(pipeline)
    for site, mz in enumerate(sites.tolist()):
        yield SavedPeak(
            mz=mz,
            differs=bool(found.differs[site]),
            adjusted_p=finite_or_none(found.adjusted_p[site]),
            fold_change=finite_or_none(ratios[site]),
            direction=ways[site],
            ion=ions[site],
        )
