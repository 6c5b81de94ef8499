"""The locked test set and its evaluations, for the report and the Validate page alike."""

from dataclasses import replace

from msdash.analysis.validate.evaluations import first_evaluation
from msdash.analysis.validate.holdout import locked_samples
from msdash.data.study import Study
from msdash.data.words import class_named, counted
from msdash.report.evaluation import evaluation_section, evaluations_table
from msdash.report.section import Section
from msdash.report.table import ResultTable, TableColumn


def holdout_section(study: Study, classes: tuple[str, ...], prevalence: float | None) -> Section:
    """The test set's section. It shows nothing of the samples until they are evaluated."""
    section = Section("")
    if first := first_evaluation(study):
        section = evaluation_section("Test set", "test-set", first, study, prevalence)
    return replace(
        section,
        title="The test set",
        paragraphs=[" ".join(holdout_state(study, classes)), *section.paragraphs],
        tables=[*section.tables, *([openings_table(study)] if study.evaluations else [])],
    )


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


def openings_table(study: Study) -> ResultTable:
    every, title = study.evaluations, "Evaluations of the test set"
    which = ["this one" if each.rows == study.locked_rows else "an earlier one" for each in every]
    return evaluations_table(
        "test-set-openings", title, study, every, TableColumn("Test set", which)
    )


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count:,} times"
