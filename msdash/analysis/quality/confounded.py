"""The warning `confounded`: what goes with the class, and whether the design allows for it."""

from typing import Any

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.caution import Caution, Cure, subjects_in_classes
from msdash.analysis.quality.confounding import Confounder, find_confounders, is_technical
from msdash.data.columns import MAX_GROUPS, SheetColumn, sheet_column
from msdash.data.design import design_of
from msdash.data.progress import Progress, silent
from msdash.data.sheet import folded
from msdash.data.subset import found_by
from msdash.data.words import counted, listed, natural

_NAMED = 5
_MIN_KEPT = 3


def confounders(pipeline: Pipeline, progress: Progress = silent) -> list[Confounder]:
    """The columns that go with the class: the unadjusted first, of those the ones that the
    disease cannot cause, and then by their strength. The sheet's outcomes are left out, if the
    disease can cause them: a plate or an age stays a confounder, whatever it is called."""
    sheet, samples = pipeline.study.sheet, pipeline.samples

    def compute() -> list[Confounder]:
        found = find_confounders(pipeline.study, samples, pipeline.design, progress)
        found = [
            each for each in found if not (each.may_follow and each.column in sheet.roles.outcomes)
        ]
        return sorted(found, key=lambda each: (each.adjusted, each.may_follow))

    key = "confounders", sheet.model_dump_json(), samples.classes
    return pipeline.cached(key, "samples", compute)


def confounded(pipeline: Pipeline, progress: Progress) -> Caution | None:
    """The warning. A covariate that is adjusted for raises none, since the user named it; the batch
    does, since it may have been guessed."""
    named = pipeline.study.sheet.roles.covariates
    every = confounders(pipeline, progress)
    found = [each for each in every if not (each.adjusted and each.column in named)]
    if not found:
        return None
    first, *others = found
    seen = f"The class goes with the column “{first.column}”: {first.evidence}."
    if names := [f"“{each.column}”" for each in others if not each.adjusted]:
        seen += f" It also goes with {listed(names, _NAMED)}."
    if adjusted := [each for each in others if each.adjusted]:
        names = [f"“{each.column}”" for each in adjusted]
        names[0] += f" ({adjusted[0].evidence})"
        seen += f" It goes with {listed(names, _NAMED)} too, which the peaks' test allows for."
    overlap = _keeping_overlap(pipeline, first.column)
    if first.adjusted:
        return Caution(
            "confounded",
            f"Uneven over “{first.column}”",
            seen,
            "The test of which peaks differ is adjusted for it. The classifier is not, so its "
            "error may be too low.",
            "Trust the peaks that pass that test, and check the error on a batch that the model "
            "has not seen.",
            cure=overlap,
        )
    adjust = _adjusting(pipeline, first.column)
    advice = "Make it the batch or a covariate." if adjust else _why_not(pipeline, first.column)
    why = (
        "Whatever that does to a spectrum will pass for a marker, and cross-validation cannot "
        "tell the two apart."
    )
    outcome = None
    if first.may_follow:
        why += " It does no harm if it is itself a result of the disease."
        advice += " A result of the disease must not be adjusted for: make it an outcome."
        outcomes = [*pipeline.study.sheet.roles.outcomes, first.column]
        label = f"Take “{first.column}” as a result of the disease"
        outcome = Cure(label, {}, {"outcomes": outcomes})
    cures = filter(None, [adjust, outcome, overlap])
    return Caution(
        "confounded",
        f"Confounded with “{first.column}”",
        seen,
        why,
        advice,
        cure=next(cures, None),
        other_cure=next(cures, None),
    )


def _why_not(pipeline: Pipeline, name: str) -> str:
    """What to do about a column that cannot be adjusted for."""
    samples = pipeline.samples
    known = sheet_column(pipeline.study.sheet, name, samples.rows).level >= 0
    having = samples.y[samples.owner][known]
    if lacking := [each for k, each in enumerate(samples.classes) if k not in having]:
        names = listed(lacking, _NAMED)
        return f"To adjust for “{name}”, compare without {names}, where it is not filled in."
    return (
        f"No test can adjust for “{name}” here. Compare classes that overlap in it, or measure "
        "them again in mixed order."
    )


def _adjusting(pipeline: Pipeline, name: str) -> Cure | None:
    """The column as the batch or a covariate; None if some classes cannot be told from it."""
    sheet, samples = pipeline.study.sheet, pipeline.samples
    if name in (sheet.roles.batch, *sheet.roles.covariates):
        return None
    column = sheet_column(sheet, name, samples.rows)
    role, load = "a covariate", dict[str, Any](covariates=[*sheet.roles.covariates, name])
    if pipeline.design.batch_column is None and is_technical(column, sheet) and _groups(column):
        role, load = "the batch", {"batch": name}
    adjustments = design_of(sheet.with_roles(**load), samples).adjustments
    works = any(each.column == name and not each.inseparable for each in adjustments)
    return Cure(f"Adjust for “{name}” as {role}", {}, load) if works else None


def _groups(column: SheetColumn) -> bool:
    """Whether the column's values name groups, such as plates or days."""
    return not column.continuous and 1 < len(column.levels) <= MAX_GROUPS


def _keeping_overlap(pipeline: Pipeline, name: str) -> Cure | None:
    """The subset of the column's values that hold every class; None if that is all, or too few."""
    sheet, samples = pipeline.study.sheet, pipeline.samples
    column, y = sheet_column(sheet, name, samples.rows), samples.y[samples.owner]
    if not _groups(column):
        return None
    levels = range(len(column.levels))
    shared = [k for k in levels if np.unique(y[column.level == k]).size == len(samples.classes)]
    kept = np.isin(column.level, shared)
    sizes = subjects_in_classes(y[kept], samples.subject[samples.owner][kept])
    if len(shared) in (0, len(levels)) or sizes.min() < _MIN_KEPT:
        return None
    # A subset goes by the cells as they are written, but finds a time stamp by its day.
    cells = zip(samples.rows[kept].tolist(), column.level[kept].tolist(), strict=True)
    written = ((sheet.columns[name][row].strip(), column.levels[k]) for row, k in cells)
    is_times = column.kind == "times"
    values = {day if is_times and day in found_by(cell) else cell for cell, day in written}
    where = [
        [own, list(some)] for own, some in pipeline.settings.where if folded(own) != folded(name)
    ]
    label = f"Keep the {counted(len(shared), 'day' if is_times else 'value')} of “{name}” in which "
    label += (
        f"the classes overlap: {np.unique(samples.owner[kept]).size:,} of {len(samples):,} samples"
    )
    return Cure(label, {"where": [*where, [name, sorted(values, key=natural)]]})
