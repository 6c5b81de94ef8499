"""Predictions in words and tables, for the page, the report and the command line alike."""

from collections import Counter

import numpy as np

from msdash.analysis.learners.batch_correction import correction_of
from msdash.analysis.predict.external import (
    counted_answers,
    error_of_decided,
    evaluate_cohort,
    not_counted,
)
from msdash.analysis.predict.prediction import Answer, Prediction
from msdash.data.study import Study
from msdash.data.words import class_named, counted, listed
from msdash.figures.predictions import calls_figure
from msdash.figures.theme import class_colours, mz_label
from msdash.report.evaluation import evaluation_section
from msdash.report.formats import with_interval
from msdash.report.performance import probability_columns
from msdash.report.section import ReportFigure, Section
from msdash.report.table import ResultTable, TableColumn

CALLS = "A dot for each sample, open if undecided. The prevalence moves neither dots nor calls."
_PEAKS_NAMED = 3
_CROWDED = 0.05
_OVERLAPS = {
    "spectrum": "Identical to a training spectrum.",
    "subject": "Its subject is in the training set.",
    "test-set": "Its subject is in the locked test set.",
}
_NOT_COUNTED = {
    "spectrum": "identical to a training spectrum",
    "subject": "of a subject in the training set",
    "test-set": "of a subject in the locked test set",
    "class": "of a class that the model does not know",
    "flagged": "flagged",
}


def predictions_section(prediction: Prediction, threshold: float, study: Study) -> Section:
    """The predictions' section. The classes take their colours from `study`, the model's own."""
    colours = class_colours(study, prediction.model.classes)
    paragraphs = [
        f"{summary(prediction, threshold)} {described(prediction, threshold)}",
        *cautions(prediction),
        *validation_text(prediction, threshold),
    ]
    calls = calls_figure(prediction, threshold, colours, named=False)
    figures = [ReportFigure("predictions", "New samples", CALLS, calls)]
    tables = [predictions_table(prediction, threshold)]
    parts = []
    if cohort := evaluate_cohort(prediction):
        title = "External validation"
        parts.append(evaluation_section(title, "external", cohort, study, prediction.prevalence))
    return Section("Predictions", paragraphs, figures, tables, parts)


def summary(prediction: Prediction, threshold: float) -> str:
    counts = Counter(outcome(prediction, answer, threshold) for answer in prediction.answers)
    order = dict.fromkeys((*prediction.model.classes, "undecided", "flagged"))
    parts = [
        f"{counts[name]:,} {'of class ' * name.isdecimal()}{name}" for name in order if counts[name]
    ]
    return f"{counted(len(prediction.answers), 'sample')}: {', '.join(parts)}."


def described(prediction: Prediction, threshold: float) -> str:
    model = prediction.model
    method = model.method.title
    if rule := model.contrasts:
        method += f" with {counted(rule.used.size, 'peak')} (Δ {rule.delta:g})"
    cut = f" Under {100 * threshold:g}% a sample is undecided." * (
        threshold * len(model.classes) > 1
    )
    learned = counted(int(model.class_sizes.sum()), "sample")
    return f"By {method}, learned from {learned}.{cut} {_assumed(prediction)}"


def _assumed(prediction: Prediction) -> str:
    """What the probabilities take the classes' shares to be."""
    model, prevalence = prediction.model, prediction.prevalence
    if not model.settings.is_balanced:
        return "Its probabilities are not calibrated: they rank samples, and are not risks."
    if prevalence is None:
        return "Probabilities take the classes to be equally common."
    cases = class_named(model.classes[1]) if len(model.classes) == 2 else "the other classes"
    return (
        f"Probabilities are for a prevalence of {100 * prevalence:g}% ({cases} against "
        f"{class_named(model.classes[0])}); calls weigh the classes equally."
    )


def cautions(prediction: Prediction) -> list[str]:
    model, said = prediction.model, []
    if model.settings.shuffle_labels:
        said.append("The model learned from shuffled labels, so its answers mean nothing.")
    if (rule := model.contrasts) and not rule.used.size:
        said.append("At this Δ no peak is left: every sample gets the same probabilities.")
    elif (top := model.top_probability) and top < 1 / len(model.classes) + _CROWDED:
        why = (
            "In cross-validation these peaks told the classes apart too poorly for more."
            if model.settings.is_balanced
            else "Δ shrinks the peaks that far, which does not make the calls less right. To tell "
            "sure calls from unsure ones, lower Δ or use another method."
        )
        said.append(f"Even a textbook case gets only {top:.1%}. {why}")
    if correction := correction_of(model.classifier.features):
        said.append(_corrected(prediction, correction.column))
    if model.simulated:
        said.append("The model learned from simulated spectra.")
    return said


def _corrected(prediction: Prediction, column: str) -> str:
    """Which samples a model that corrects batches has corrected."""
    known = [answer.batch for answer in prediction.answers if answer.batch]
    others, said = len(prediction.answers) - len(known), ["The model corrects batches."]
    if known:
        said.append(
            f"It took {counted(len(known), 'sample')} to be from its training batches, by "
            f"“{column}” ({listed(dict.fromkeys(known), _PEAKS_NAMED)}); "
            "rename a new batch that merely has such a name."
        )
    if others:
        said.append(
            f"It knows no “{column}” for {counted(others, 'sample')}, so corrects nothing there: "
            "expect the error across batches."
        )
    return " ".join(said)


def outcome(prediction: Prediction, answer: Answer, threshold: float) -> str:
    """The class called, or "undecided", or "flagged"."""
    called = answer.called(threshold)
    return answer.status(threshold) if called is None else prediction.model.classes[called]


def remarks(answer: Answer) -> list[str]:
    """Why a sample has no answer, or what to know about the one that it has."""
    flagged = [flag for flag in answer.flags if flag]
    said = list({flag.code: flag.message for flag in flagged}.values())
    if answer.verdict and flagged:
        said.insert(0, f"{len(flagged)} of its {len(answer.flags)} spectra went unused.")
    if answer.overlap and (answer.verdict or answer.overlap != "test-set"):
        said.append(_OVERLAPS[answer.overlap])
    return said


def contributing_peaks(answer: Answer) -> str:
    contributions = (
        [each for each in answer.verdict.contributions if each.weight > 0] if answer.verdict else []
    )
    return ", ".join(f"{mz_label(each.mz)} {each.level}" for each in contributions[:_PEAKS_NAMED])


def predictions_table(prediction: Prediction, threshold: float) -> ResultTable:
    answers, classes = prediction.answers, prediction.model.classes
    calls, unknown = [each.called(threshold) for each in answers], np.full(len(classes), np.nan)
    shown = map(prediction.probabilities, answers)
    probabilities = [unknown if each is None else each for each in shown]
    peaks = list(map(contributing_peaks, answers))
    columns = [
        TableColumn("Sample", [each.name for each in answers], identifying=True),
        TableColumn("Status", [each.status(threshold) for each in answers]),
        TableColumn("Called", [None if k is None else classes[k] for k in calls]),
        *probability_columns(classes, probabilities),
        TableColumn("Given class", [each.label for each in answers]),
        TableColumn("Contributing peaks", peaks, heading="Deciding peaks"),
        TableColumn("Note", [" ".join(remarks(each)) for each in answers]),
    ]
    return ResultTable("predictions", "Predictions for new samples", columns)


def validation_text(prediction: Prediction, threshold: float) -> list[str]:
    """What there is to say of an outside cohort besides its evaluation; nothing without labels."""
    external, left_out = len(counted_answers(prediction)), not_counted(prediction)
    (decided, error), said = error_of_decided(prediction, threshold), []
    if error and decided < external:
        said.append(
            f"With {external - decided:,} left undecided, the call is wrong for "
            f"{round(error.value * decided):,} of {decided:,}, or {with_interval(error)}."
        )
    elif decided < external:
        said.append("All the samples that count are undecided.")
    if left_out:
        said.append(f"Not counted as external: {'; '.join(map(_left_out, left_out.items()))}.")
    if external and not prediction.knows_subjects:
        said.append(
            "There were no subjects' names to compare: make sure that none of these subjects "
            "is among the training samples."
        )
    return said


def _left_out(entry: tuple[str, list[Answer]]) -> str:
    reason, answers = entry
    labels = list(dict.fromkeys(answer.label for answer in answers))
    # Many different cells are more likely names than classes, and a report may be anonymous.
    which = f" ({listed(labels, 3)})" if reason == "class" and len(labels) <= _PEAKS_NAMED else ""
    return f"{counted(len(answers), 'sample')} {_NOT_COUNTED[reason]}{which}"
