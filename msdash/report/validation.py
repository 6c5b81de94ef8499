"""The nested error in words and tables, for the report and the Validate page alike."""

import math
from contextlib import suppress

import numpy as np

from msdash.analysis.finding import curve_error
from msdash.analysis.learners.learner import as_classified, method_of, parameter_key
from msdash.analysis.markers.differences import differences
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.confounding import unused_batch
from msdash.analysis.validate.balance import unequal_classes
from msdash.analysis.validate.importance import peak_importance
from msdash.analysis.validate.nested import Nested, searched_errors
from msdash.analysis.validate.panel import small_panel, was_looked_at
from msdash.analysis.validate.subjects import by_subject
from msdash.analysis.validate.tried import search_grid, seen_with_these_labels
from msdash.analysis.verdict import verdict_of
from msdash.data.errors import InputError
from msdash.data.words import counted
from msdash.figures.calibration import calibration_figure
from msdash.figures.validate import permutation_figure, search_figure
from msdash.report.batches import batches_sections
from msdash.report.calibration import CALIBRATION, assumption, calibration_table
from msdash.report.evaluation import cohort_sections
from msdash.report.holdout import holdout_section
from msdash.report.importance import importance_sections
from msdash.report.panel import panel_section
from msdash.report.performance import figures_of, measures_table, predictions_table
from msdash.report.section import ReportFigure, Section
from msdash.report.subjects import always_wrong, subjects_summary, subjects_table
from msdash.report.tried import classifier_described, tried_table
from msdash.validation.performance import MIN_GAP, Performance
from msdash.validation.permutation import PermutationTest
from msdash.validation.reliability import Probabilities

SEARCH = "PPC's lowest tuning error at each setting; darker is lower. The minimum is optimistic."
PERMUTATION = "The whole procedure, with the classifier's settings tried, on shuffled labels."
LEVEL = 0.05


def validation_section(
    pipeline: Pipeline,
    result: Nested,
    prevalence: float | None,
    permutation: PermutationTest | None,
) -> Section:
    study, performance, settings = pipeline.study, result.performance, pipeline.settings
    shown = Probabilities.of(performance, settings.is_balanced, prevalence)
    paragraphs = [
        expectation(pipeline, result),
        f"{method(pipeline, result)} {assumption(shown)}",
        *caveats(pipeline, result),
    ]
    figures = figures_of("nested", "", performance, study, shown)
    calibration = calibration_figure(shown.calibration(), performance.classes)
    figures.append(ReportFigure("nested-calibration", "Calibration", CALIBRATION, calibration))
    tables = [
        measures_table("nested", "Cross-validated performance", performance, prevalence),
        predictions_table("nested", "Cross-validated", performance, pipeline.samples.names, shown),
        calibration_table(shown),
        tried_table(pipeline, result),
    ]
    if subjects := by_subject(pipeline, performance):
        said = subjects_summary(subjects, performance), always_wrong(subjects, named=False)
        paragraphs.append(" ".join(said).strip())
        tables.insert(2, subjects_table(subjects, shown))
    grid = search_grid(pipeline)
    errors = searched_errors(result, grid)
    if np.isfinite(errors).sum() > 1:
        map_ = search_figure(grid, errors)
        figures.append(ReportFigure("search", "Peak width and span", SEARCH, map_))
    if permutation:
        paragraphs.append(permutation_finding(permutation, pipeline, performance))
        histogram = permutation_figure(permutation, performance.y.size, settings.is_balanced)
        figures.append(ReportFigure("permutation", "Permutation test", PERMUTATION, histogram))
    tested = study.holdout or study.evaluations
    parts = cohort_sections(study, prevalence) + batches_sections(pipeline, performance)
    parts += [holdout_section(study, performance.classes, prevalence)] if tested else []
    if was_looked_at(pipeline):
        # A panel that cannot be fitted to these samples is listed among the settings tried.
        with suppress(InputError):
            parts.append(panel_section(small_panel(pipeline)))
    parts += importance_sections("importance", peak_importance(pipeline))
    return Section("Validation", paragraphs, figures, tables, parts)


def expectation(pipeline: Pipeline, result: Nested) -> str:
    """What the verdict says of the classifier, followed by its qualifications."""
    return f"{verdict_of(pipeline).headline} {qualifications(pipeline, result)}".strip()


def qualifications(pipeline: Pipeline, result: Nested) -> str:
    """Where the nested error could be misread: under poor settings, or very unequal classes."""
    unequal = unequal_classes(pipeline.samples.y, pipeline.samples.classes)
    return f"{_poor_choice(pipeline, result)} {unequal}".strip()


def _poor_choice(pipeline: Pipeline, result: Nested) -> str:
    """The nested error is that of picking the best, so it must not vouch for a poor choice."""
    settings, performance = pipeline.settings, result.performance
    errors = {
        parameter_key(each): float(trial.curve.min())
        for each, trial in zip(result.settings, result.trials, strict=True)
        if each.classifier == result.classifier
    }
    is_ppc = method_of(settings).is_ppc
    used = curve_error(as_classified(pipeline)) if is_ppc else errors[parameter_key(settings)]
    nested = performance.balanced_error if settings.is_balanced else performance.error
    if used < max(min(errors.values()), nested.value) + MIN_GAP:
        return ""
    return (
        f"The nested error holds for the best of the settings{' and Δ' * is_ppc} tried; "
        f"those used here do worse, with a tuning error of {used:.0%}."
    )


def method(pipeline: Pipeline, result: Nested) -> str:
    own, name = method_of(pipeline.settings), classifier_described(pipeline.settings)
    tried = sum(each.classifier == result.classifier for each in result.settings)
    chose = "chose Δ" if own.is_ppc else "tuned and fitted it"
    chose += f" and chose one of its {tried:,} settings tried," * (tried > 1)
    said = (
        f"{name}, by nested cross-validation: each of {int(pipeline.fold_of.max()) + 1} folds "
        f"{chose} on its training samples alone, and was judged on the rest."
    )
    looked_at = f"the {len(result.classifiers)} classifiers looked at"
    if result.is_mixed:
        said += (
            f" The folds also chose among {looked_at}, since the best one's own result is "
            f"optimistic. So some predictions here are not those of {own.title}."
        )
    elif result.classifiers[1:]:
        said += f" Letting the folds choose among {looked_at} gave no higher error."
    return f"{said} Intervals are 95% and count subjects."


def caveats(pipeline: Pipeline, result: Nested) -> list[str]:
    """Sentences on what the nested error does not allow for."""
    deals = len({(each.seed, each.folds) for each in seen_with_these_labels(pipeline)})
    said = []
    if deals > 1:
        said.append(
            f"The folds were dealt in {deals} ways, by other seeds or numbers of folds. This is "
            "the present one's error: picking the lowest would be optimistic."
        )
    if column := unused_batch(pipeline.study, pipeline.samples):
        said.append(
            f"The folds mix the {len(column.levels):,} values of “{column.name}”, so the error may "
            "be higher in a new one. Making it the batch would show that."
        )
    if result.failed:
        count = counted(len(result.failed), "setting")
        said.append(f"Left out, since these samples do not allow it: {count} tried earlier.")
    return said


def permutation_finding(test: PermutationTest, pipeline: Pipeline, performance: Performance) -> str:
    """The `permutation_sentence` that goes with the verdict on this nested result."""
    classifies = performance.classifies(bool(differences(pipeline).differs.any()))
    return permutation_sentence(test, method_of(pipeline.settings).title, classifies)


def permutation_sentence(test: PermutationTest, classifier: str, classifies: bool) -> str:
    """What the test of the classifier with this title found, and how that bears on the verdict,
    by which it `classifies` or not."""
    count, p = test.shuffled.size, test.adjusted_p_value
    said = (
        f"{test.as_good or 'None'} of {count:,} shuffles did as well with {classifier} as your "
        f"labels (p = {test.p_value:.2g}{'' if test.as_good else ', the least possible'})."
    )
    if test.looked_at > 1:
        said += f" Allowing for the {test.looked_at} classifiers looked at, p is at most {p:.2g}."
    if p <= LEVEL + 1e-12 and classifies:
        return f"{said} Chance alone is an unlikely explanation."
    if p <= LEVEL + 1e-12:
        return f"{said} That hints at a signal, but the error is too near to guessing to be sure."
    if not test.as_good:
        return f"{said} It takes {shuffles_needed(test.looked_at):,} shuffles or more to tell."
    if classifies:
        return f"{said} So this test adds no support to the verdict, which goes by the interval."
    return f"{said} An error like this one could be chance."


def shuffles_needed(classifiers: int) -> int:
    """The fewest with which the test can pass, after so many classifiers were looked at."""
    return math.ceil(classifiers / LEVEL - 1e-9) - 1
