"""An evaluation in words and tables: of the locked test set, and of an outside cohort alike."""

import math
from collections import Counter
from collections.abc import Sequence
from datetime import datetime

from msdash.analysis.learners.learner import method_of
from msdash.analysis.validate.evaluations import (
    first_cohorts,
    is_first,
    leading_evaluations,
    performance_of,
)
from msdash.data.study import Evaluation, Study
from msdash.data.words import class_named, counted, uncapitalised
from msdash.report.formats import with_interval
from msdash.report.performance import figures_of, measures_table, predictions_table
from msdash.report.section import Section
from msdash.report.table import ResultTable, TableColumn, estimate_columns, interval_column
from msdash.report.tried import described
from msdash.validation.metrics import Estimate

LATER_LOOK = (
    "These samples were evaluated before. Only the first evaluation is a fair test: choosing "
    "among later ones makes them optimistic."
)
_UNKNOWN = Estimate(math.nan, math.nan, math.nan)
_WAYS = {True: "the same way", False: "the opposite way", None: "cannot be told"}
_AUC = "The chance that a subject of that class is higher than a control."


def evidence(study: Study, classes: tuple[str, ...]) -> list[str]:
    """What leads a report on these classes: a paragraph for each first evaluation."""
    return list(map(in_brief, leading_evaluations(study, classes)))


def in_brief(evaluation: Evaluation) -> str:
    return f"{result_sentence(evaluation)} {markers_sentence(evaluation)}".strip()


def result_sentence(evaluation: Evaluation) -> str:
    """The error and the AUC with their intervals, and whether that is better than guessing."""
    tested, size = performance_of(evaluation), len(evaluation.y)
    place = "On the test set" if evaluation.cohort is None else "In an outside cohort"
    wrong = int((tested.predicted != tested.y).sum())
    text = (
        f"{place}, by {classifier_of(evaluation)}: {wrong:,} of {counted(size, 'sample')} "
        f"misclassified, or {with_interval(tested.error)}"
    )
    if math.isnan(tested.auc):
        only = class_named(evaluation.classes[evaluation.y[0]])
        return f"{text}. With {only} alone, that does not show whether it tells the classes apart."
    area = tested.class_auc(1) if len(tested.classes) == 2 else None
    text += f"; AUC {with_interval(area, 'fixed') if area else f'{tested.auc:.2f}'}."
    if tested.beats_guessing:
        return text
    if area and area.low > 0.5:
        return f"{text} It ranks the samples, but its calls are not clearly better than guessing."
    return f"{text} That is not clearly better than guessing."


def markers_sentence(evaluation: Evaluation) -> str:
    """How many markers go the same way; empty if none could be checked."""
    checked = [each for each in evaluation.markers if each.auc]
    if not checked:
        return ""
    ways = Counter(each.same_way for each in checked)
    clearly = Counter(each.same_way for each in checked if each.is_clear)
    text = (
        f"Of {counted(len(checked), 'peak that differs', 'peaks that differ')} in the training "
        f"samples, {ways[True]:,} {'goes' if ways[True] == 1 else 'go'} the same way there"
    )
    text += f" ({clearly[True]:,} clearly)" * bool(ways[True])
    if ways[False]:
        text += f" and {ways[False]:,} the opposite way ({clearly[False]:,} clearly)"
    return f"{text}."


def circumstances(evaluation: Evaluation) -> str:
    """When and under which settings it was made, and who was not counted."""
    said = [f"Evaluated on {_when(evaluation)}, with {_settings(evaluation)}."]
    if evaluation.left_out:
        samples = counted(evaluation.left_out, "sample")
        said.append(f"{samples} went untested, being of a subject that the model's study has.")
    if evaluation.flagged:
        said.append(
            f"{counted(evaluation.flagged, 'sample')} did not fit the model, and got no answer."
        )
    return " ".join(said)


def classifier_of(evaluation: Evaluation) -> str:
    method, settings = method_of(evaluation.settings), evaluation.settings
    text = method.title
    if method.is_ppc:
        text += f" with {counted(evaluation.peaks, 'peak')} (Δ {settings.delta:g})"
    return text + ", learned from shuffled labels" * settings.shuffle_labels


def markers_table(name: str, evaluation: Evaluation) -> ResultTable:
    checks, classes = evaluation.markers, evaluation.classes
    areas = [Estimate(*each.auc) if each.auc else _UNKNOWN for each in checks]
    trained = [
        f"{'higher' if each.training_auc > 0.5 else 'lower'} in {classes[each.versus]}"
        for each in checks
    ]
    ways = [_WAYS[each.same_way] + ", clearly" * each.is_clear for each in checks]
    columns = [
        TableColumn("m/z", [each.mz for each in checks], "mz"),
        TableColumn("In training", trained),
        TableColumn("AUC in training", [each.training_auc for each in checks], "fixed", _AUC),
        TableColumn("There it goes", ways, help="Clearly: the 95% interval leaves out 0.5."),
    ]
    return ResultTable(
        f"{name}-markers",
        "Do the markers go the same way?",
        [*columns, *estimate_columns("AUC there", areas)],
        summary=[
            *columns,
            TableColumn("AUC there", [with_interval(each, "fixed") for each in areas]),
        ],
        note=f"AUC: {uncapitalised(_AUC)} Clearly: its 95% interval leaves out 0.5.",
        rows_open=10,
    )


def evaluation_section(
    title: str, name: str, evaluation: Evaluation, study: Study, prevalence: float | None
) -> Section:
    """One evaluation in full. `name` begins those of its files, and `study` colours the classes."""
    tested = performance_of(evaluation)
    said = [result_sentence(evaluation), markers_sentence(evaluation), circumstances(evaluation)]
    said += [] if is_first(study, evaluation) else [LATER_LOOK]
    tables = evaluation_tables(title, name, evaluation, prevalence)
    return Section(title, said, figures_of(name, f"{title}: ", tested, study), tables)


def evaluation_tables(
    title: str, name: str, evaluation: Evaluation, prevalence: float | None
) -> list[ResultTable]:
    tested = performance_of(evaluation)
    return [
        measures_table(name, f"{title} performance", tested, prevalence),
        *([markers_table(name, evaluation)] if evaluation.markers else []),
        predictions_table(name, title, tested, evaluation.names),
    ]


def cohort_sections(study: Study, prevalence: float | None) -> list[Section]:
    """The first evaluation of each outside cohort, and then the list of all."""
    sections = [
        evaluation_section(f"Outside cohort {at}", f"outside-{at}", each, study, prevalence)
        for at, each in enumerate(first_cohorts(study), 1)
    ]
    if not sections:
        return []
    return [*sections, Section((table := cohorts_table(study)).title, tables=[table])]


def cohorts_table(study: Study) -> ResultTable:
    # A batch takes its name from its folder or file, which may be a person's.
    which = TableColumn("Cohort", [each.cohort for each in study.outside], identifying=True)
    title = "Evaluations of outside cohorts"
    return evaluations_table("outside-evaluations", title, study, study.outside, which)


def evaluations_table(
    name: str, title: str, study: Study, every: Sequence[Evaluation], which: TableColumn
) -> ResultTable:
    """A row for each of the study's evaluations; `which` says of what samples."""
    results = list(map(performance_of, every))
    errors = [each.error for each in results]
    columns = [
        TableColumn("Evaluated", list(map(_when, every)), heading="Opened"),
        which,
        TableColumn("Model", [f"{classifier_of(each)}; {_settings(each)}" for each in every]),
        TableColumn("Samples", [len(each.y) for each in every], "count"),
    ]
    closing = [
        TableColumn("AUC", [each.auc for each in results], "fixed"),
        TableColumn("Look", ["first" if is_first(study, each) else "later" for each in every]),
    ]
    return ResultTable(
        name,
        title,
        [*columns, *estimate_columns("Error", errors), *closing],
        summary=[*columns, interval_column("Error", errors), *closing],
    )


def _settings(evaluation: Evaluation) -> str:
    """The settings but for the classifier, which is named apart."""
    return uncapitalised(described(evaluation.settings.replace(classifier="ppc")))


def _when(evaluation: Evaluation) -> str:
    return datetime.fromisoformat(evaluation.time).strftime("%Y-%m-%d at %H:%M UTC")
