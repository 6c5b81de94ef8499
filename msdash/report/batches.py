"""The error across batches in words and tables, for the report, Validate and the terminal."""

import numpy as np

from msdash.analysis.finding import percent_range
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.batch_effect import BatchEffect
from msdash.analysis.validate.batches import AcrossBatches, BatchResult, across_batches
from msdash.data.words import class_named, counted, listed
from msdash.preprocess.combat import MIN_BATCH_SAMPLES
from msdash.report.formats import with_interval
from msdash.report.performance import measures_table
from msdash.report.section import Section
from msdash.report.table import ResultTable, TableColumn, estimate_columns
from msdash.validation.batches import MIN_TO_LEARN_FROM, obstacle
from msdash.validation.metrics import Estimate
from msdash.validation.performance import Performance

ACROSS = (
    "Each batch is classified by a model that was tuned and fitted on the other batches, without "
    "any of its subjects. Errors are averaged over the classes. Intervals count subjects, so with "
    "few batches the next one may well fall outside."
)
CORRECTION = (
    "The PCA of the peak heights, coloured by batch, before and after ComBat (Johnson 2007) on all "
    "these spectra. Where a batch is mostly one class, correcting it takes the class's signal too."
)
_NAMED = 4
_UNKNOWN = Estimate(np.nan, np.nan, np.nan)


def batches_sections(pipeline: Pipeline, usual: Performance) -> list[Section]:
    """The section, if there is a batch role. `usual` is the nested result in ordinary folds."""
    if pipeline.design.batch_column is None:
        return []
    if (across := across_batches(pipeline)) is None:
        return [Section("Across batches", [why_not(pipeline)])]
    said = [batches_sentence(across, usual), *batches_caveats(pipeline, across)]
    tables = [
        batches_table(across, usual),
        measures_table("across-batches", "Performance across batches", across.performance, None),
    ]
    return [Section("Across batches", [" ".join(said), ACROSS], tables=tables)]


def correction_sentence(effect: BatchEffect) -> str:
    before, after = effect.shares
    said = (
        f"“{effect.batches.name}” accounts for {before:.0%} of the heights' variance, and for "
        f"{after:.0%} after correction."
    )
    if effect.uncorrected:
        said += (
            f" That leaves {counted(effect.uncorrected, 'spectrum', 'spectra')} as measured: a "
            f"batch needs a name and {MIN_BATCH_SAMPLES} samples, and another like it."
        )
    return said


def why_not(pipeline: Pipeline) -> str:
    return f"There is no error across batches: {obstacle(pipeline.design)}."


def batches_sentence(across: AcrossBatches, usual: Performance) -> str:
    error, mixed = across.performance.balanced_error, usual.of(across.tested).balanced_error
    said = (
        f"Leaving out one batch (“{across.column}”) at a time gives {error.value:.0%} errors "
        f"({percent_range(error)}), against {mixed.value:.0%} in folds that mix them."
    )
    if not across.performance.beats_guessing:
        return f"{said} That is not clearly better than guessing."
    return said + " So the usual error is too low for a new batch." * across.is_worse_than(usual)


def batches_caveats(pipeline: Pipeline, across: AcrossBatches) -> list[str]:
    """Sentences on the batches that could not be treated like the others."""
    said, left_out = [], [each for each in across.batches if each.performance]
    for needed in dict.fromkeys(each.needed_for for each in across.batches if each.needed_for):
        names = (_named(each) for each in across.batches if each.needed_for == needed)
        said.append(
            f"Not left out, since fewer than {MIN_TO_LEARN_FROM} subjects of {class_named(needed)} "
            f"would remain to learn from: {listed(names, _NAMED)}."
        )
    if not across.tested.all():
        said.append(f"Both errors are those of the other {across.tested.sum():,} samples.")
    if lacking := [_named(each) for each in left_out if not each.class_sizes.all()]:
        said.append(
            f"A batch that lacks a class is judged on the others: {listed(lacking, _NAMED)}."
        )
    if across.learns_from_few:
        said.append(
            f"A model had only {across.min_learned:,} of the {across.tested.size:,} samples to "
            "learn from, which by itself adds errors."
        )
    if across.splits < len(left_out):
        said.append(f"The {len(left_out)} batches were left out in {across.splits} groups.")
    if spread := across.spread:
        said.append(
            f"{counted(spread, 'sample has', 'samples have')} replicates in several batches. Each "
            "counts in the one with most, so this error may be too low."
        )
    if pipeline.settings.correct_batches:
        said.append("The batches learned from were corrected; the one left out cannot be.")
    return said


def batches_table(across: AcrossBatches, usual: Performance) -> ResultTable:
    batches = across.batches
    errors = [each.performance.balanced_error if each.performance else _UNKNOWN for each in batches]
    mixed = [usual.of(each.members).balanced_error.value for each in batches]
    first = [
        TableColumn(across.column, list(map(_named, batches)), heading="Batch"),
        *(
            TableColumn(f"Samples: {name}", [each.class_sizes[k] for each in batches], "count")
            for k, name in enumerate(usual.classes)
        ),
        TableColumn("Error in mixed folds", mixed, "share"),
    ]
    auc = TableColumn("AUC when left out", [each.auc for each in batches], "fixed")
    told = ["Not left out" if each is _UNKNOWN else with_interval(each) for each in errors]
    return ResultTable(
        "batches",
        "Each batch",
        [*first, *estimate_columns("Error when left out", errors), auc],
        summary=[*first, TableColumn("Error when left out", told, "share"), auc],
    )


def _named(batch: BatchResult) -> str:
    return batch.name or "(blank)"
