"""The warning `confounded`: what goes with the class, and whether the design allows for it."""

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.caution import Caution
from msdash.analysis.quality.confounding import Confounder, find_confounders
from msdash.data.progress import Progress, silent
from msdash.data.words import listed

_NAMED = 5


def confounders(pipeline: Pipeline, progress: Progress = silent) -> list[Confounder]:
    """The columns that go with the class: the unadjusted first, then by their strength."""
    sheet, samples = pipeline.study.sheet, pipeline.samples

    def compute() -> list[Confounder]:
        found = find_confounders(pipeline.study, samples, pipeline.design, progress)
        return sorted(found, key=lambda each: each.adjusted)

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
    if others:
        names = (f"“{each.column}”" + " (adjusted for)" * each.adjusted for each in others)
        seen += f" It also goes with {listed(names, _NAMED)}."
    if first.adjusted:
        return Caution(
            "confounded",
            f"Uneven over “{first.column}”",
            seen,
            "The test of which peaks differ is adjusted for it. The classifier is not, so its "
            "error may be too low.",
            "Trust the peaks on the Markers page, and check the error on a batch that the model "
            "has not seen.",
        )
    inseparable = [each.column for each in pipeline.design.adjustments if each.inseparable]
    return Caution(
        "confounded",
        f"Confounded with “{first.column}”",
        seen,
        "Whatever that does to a spectrum will pass for a marker, and cross-validation cannot "
        "tell the two apart.",
        "No test can adjust for it here. Compare classes that overlap in it, or measure them again "
        "in mixed order."
        if first.column in inseparable
        else "Make it the batch or a covariate on the Data page. Where the classes do not overlap "
        "in it, measure them again in mixed order. A column that is itself a result of the disease "
        "does no harm, and must not be adjusted for.",
    )
