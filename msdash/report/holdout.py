"""The locked test set and its evaluations, for the report and the Validate page alike."""

from datetime import datetime

from msdash.analysis.finding import class_named
from msdash.analysis.validate.holdout import locked_samples, performance_of
from msdash.data.study import Evaluation, Study
from msdash.data.words import counted, uncapitalised
from msdash.report.formats import with_interval
from msdash.report.performance import figures_of, measures_table, predictions_table
from msdash.report.section import Section
from msdash.report.table import ResultTable, TableColumn, estimate_columns, interval_column
from msdash.report.tried import described
from msdash.validation.performance import Performance


def holdout_section(study: Study, classes: tuple[str, ...], prevalence: float | None) -> Section:
    """The test set's section. It shows nothing of the samples until they are evaluated."""
    paragraphs, figures, tables = [" ".join(holdout_state(study, classes))], [], []
    finding = ""
    if first := first_evaluation(study):
        tested = performance_of(first)
        finding = f"At its first evaluation: {_misclassified(tested)}."
        paragraphs.append(evaluation_verdict(first))
        figures += figures_of("test-set", "Test set: ", tested, study)
        tables.append(measures_table("test-set", "Test set performance", tested, prevalence))
        tables.append(predictions_table("test-set", "Test set", tested, first.names))
    if study.evaluations:
        tables.append(evaluations_table(study))
    return Section("The test set", paragraphs, figures, tables, finding=finding)


def holdout_state(study: Study, classes: tuple[str, ...]) -> list[str]:
    """Sentences on what is locked, and on how often a test set was evaluated."""
    if not study.holdout:
        return []
    said, times = [], len(study.evaluations)
    if study.locked_rows:
        samples, _ = locked_samples(study, classes)
        sizes = zip(samples.class_sizes.tolist(), classes, strict=True)
        held = ", ".join(f"{size:,} {class_named(name)}" for size, name in sizes)
        said.append(f"The locked test set holds {held}. {study.holdout.description}")
    own = sum(each.rows == study.locked_rows for each in study.evaluations)
    if not times:
        said.append("It has not been opened.")
    if own:
        later = " Only the first evaluation is a fair test." if own > 1 else ""
        said.append(f"It was opened {_times(own)}.{later}")
    if times > own:
        said.append(
            f"The study records {counted(times - own, 'earlier evaluation')} of a test set. "
            "Samples that were seen then no longer make a fresh test."
        )
    return said


def first_evaluation(study: Study) -> Evaluation | None:
    return next((each for each in study.evaluations if each.rows == study.locked_rows), None)


def evaluation_verdict(evaluation: Evaluation) -> str:
    unfair = f" {counted(evaluation.left_out, 'sample')} shared a subject with the training samples"
    return (
        f"Opened on {_when(evaluation)}, with the model of that moment ({_model(evaluation)}): "
        f"{_misclassified(performance_of(evaluation))}."
        f"{f'{unfair} and went untested.' if evaluation.left_out else ''}"
    )


def _misclassified(tested: Performance) -> str:
    wrong = int((tested.predicted != tested.y).sum())
    samples = counted(tested.y.size, "sample")
    return f"{wrong:,} of {samples} misclassified, or {with_interval(tested.error)}"


def evaluations_table(study: Study) -> ResultTable:
    every = study.evaluations
    errors = [performance_of(each).error for each in every]
    which = ["this one" if each.rows == study.locked_rows else "an earlier one" for each in every]
    columns = [
        TableColumn("Evaluated", list(map(_when, every)), heading="Opened"),
        TableColumn("Test set", which),
        TableColumn("Model", list(map(_model, every))),
        TableColumn("Samples", [len(each.y) for each in every], "count"),
    ]
    return ResultTable(
        "test-set-openings",
        "Evaluations of the test set",
        [*columns, *estimate_columns("Error", errors)],
        summary=[*columns, interval_column("Error", errors)],
    )


def _model(evaluation: Evaluation) -> str:
    settings = described(evaluation.settings)
    kept = f"Δ {evaluation.settings.delta:g}, {counted(evaluation.peaks, 'peak')}"
    return f"{uncapitalised(settings)}, {kept}"


def _when(evaluation: Evaluation) -> str:
    return datetime.fromisoformat(evaluation.time).strftime("%Y-%m-%d at %H:%M UTC")


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count:,} times"
