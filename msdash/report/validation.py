"""The nested error in words and tables, for the report and the Validate page alike."""

from contextlib import suppress

import numpy as np

from msdash.analysis.finding import headline, tuning_error
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.balance import unequal_classes
from msdash.analysis.validate.nested import Nested, searched_errors
from msdash.analysis.validate.panel import small_panel, was_looked_at
from msdash.analysis.validate.tried import search_grid, seen_with_these_labels
from msdash.data.errors import InputError
from msdash.data.words import counted
from msdash.figures.validate import permutation_figure, search_figure
from msdash.report.evaluation import cohort_sections
from msdash.report.holdout import holdout_section
from msdash.report.panel import panel_section
from msdash.report.performance import figures_of, measures_table, predictions_table
from msdash.report.section import ReportFigure, Section
from msdash.report.tried import tried_table
from msdash.validation.permutation import PermutationTest

SEARCH = (
    "The lowest cross-validation error of each setting; darker is lower. The minimum is optimistic."
)
PERMUTATION = "The whole procedure, with every setting tried, repeated on shuffled labels."
_CROWDED, _CLEARLY_WORSE = 0.1, 0.05


def validation_section(
    pipeline: Pipeline,
    result: Nested,
    prevalence: float | None,
    permutation: PermutationTest | None,
) -> Section:
    study, performance = pipeline.study, result.performance
    paragraphs = [
        expectation(pipeline, result),
        method(pipeline, result),
        *caveats(pipeline, result),
    ]
    figures = figures_of("nested", "", performance, study)
    if performance.beats_guessing and np.ptp(performance.probabilities) < _CROWDED:
        paragraphs.append(
            "Shrinkage draws the probabilities together. They still rank the samples, and the "
            "calls are no less right for it."
        )
    tables = [
        measures_table("nested", "Cross-validated performance", performance, prevalence),
        predictions_table("nested", "Cross-validated", performance, pipeline.samples.names),
        tried_table(pipeline, result),
    ]
    grid = search_grid(pipeline)
    errors = searched_errors(result, grid)
    if np.isfinite(errors).sum() > 1:
        map_ = search_figure(grid, errors)
        figures.append(ReportFigure("search", "Peak width and span", SEARCH, map_))
    if permutation:
        paragraphs.append(permutation_verdict(permutation))
        histogram = permutation_figure(permutation, performance.y.size)
        figures.append(ReportFigure("permutation", "Permutation test", PERMUTATION, histogram))
    tested = study.holdout or study.evaluations
    parts = cohort_sections(study, prevalence)
    parts += [holdout_section(study, performance.classes, prevalence)] if tested else []
    if was_looked_at(pipeline):
        # A panel that cannot be fitted to these samples is listed among the settings tried.
        with suppress(InputError):
            parts.append(panel_section(small_panel(pipeline)))
    return Section("Validation", paragraphs, figures, tables, parts)


def expectation(pipeline: Pipeline, result: Nested) -> str:
    """The nested error in a sentence, followed by its qualifications."""
    said, shown = [headline(result)], tuning_error(pipeline)
    # The nested error is that of picking the best, so it must not vouch for a poor choice.
    best = min(float(trial.curve.min()) for trial in result.trials)
    if shown >= max(best, result.performance.error.value) + _CLEARLY_WORSE:
        said.append(
            "That holds for the best of the settings and Δ tried; "
            f"those used here do worse, with a tuning error of {shown:.0%}."
        )
    said.append(unequal_classes(pipeline.samples.y, pipeline.samples.classes))
    return " ".join(filter(None, said))


def method(pipeline: Pipeline, result: Nested) -> str:
    tried = len(result.settings)
    chosen = "Δ" if tried == 1 else f"Δ and one of the {tried:,} settings tried"
    return (
        f"By nested cross-validation: each of {int(pipeline.fold_of.max()) + 1} folds chose "
        f"{chosen} from its training samples alone, and was judged on the rest. "
        "Intervals are 95% and count subjects."
    )


def caveats(pipeline: Pipeline, result: Nested) -> list[str]:
    """Sentences on what the nested error does not allow for."""
    deals = len({(each.seed, each.folds) for each in seen_with_these_labels(pipeline)})
    said = []
    if deals > 1:
        said.append(
            f"The folds were dealt in {deals} ways, by other seeds or numbers of folds. This is "
            "the present one's error: picking the lowest would be optimistic."
        )
    if result.failed:
        count = counted(len(result.failed), "setting")
        said.append(f"Left out, since these samples do not allow it: {count} tried earlier.")
    return said


def permutation_verdict(test: PermutationTest) -> str:
    count, p = test.shuffled.size, test.p_value
    meaning = "Chance alone is an unlikely explanation" if p <= 0.05 else "This could be chance"
    return (
        f"{test.as_good or 'None'} of {count:,} shuffles did as well as your labels "
        f"(p = {p:.2g}{'' if test.as_good else ', the least possible'}). {meaning}."
    )
