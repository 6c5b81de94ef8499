"""The methods' sentences on the classifier and on its validation."""

from msdash.analysis.learners.batch_correction import batches_to_correct
from msdash.analysis.learners.learner import as_classified, method_of
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.nested import has_chosen_delta
from msdash.analysis.validate.tried import candidate_settings
from msdash.data.settings import Settings
from msdash.data.words import error_name, relative, uncapitalised
from msdash.models.classifiers.svm import LEAST_SQUARES, MAX_SAMPLES
from msdash.models.method import Method
from msdash.models.panel import panel_sizes
from msdash.models.selection import SELECTORS
from msdash.validation.batches import obstacle

_DISTANCES = {"squared": "squared", "absolute": "absolute", "binomial": "binomial log-likelihood"}
_PPC = "peak probability contrasts (PPC; Tibshirani 2004)"
# The others describe themselves in words that suit a paper.
_ABOUT = {
    "auto": "PPC, a random forest, the lasso, and linear and radial kernel ridge regression{bins}, "
    "their log odds summed with weights from inner folds; Wolpert 1992",
    "panel": "a linear discriminant on molecules added by forward selection, one ion for each",
    "q5": "principal components and a linear discriminant on the whole, unprocessed spectrum; "
    "Lilien 2003",
}


def classifier_sentences(pipeline: Pipeline) -> list[str]:
    settings, method = pipeline.settings, method_of(pipeline.settings)
    if method.is_ppc:
        own = as_classified(pipeline)
        width = own.resolved.peak_width
        at = f", at a peak width of {relative(width)}" * (width != pipeline.resolved.peak_width)
        said = [f"Samples were classified by {_PPC}{at}: {_contrasts(own)}."]
    else:
        said = [
            f"Peaks were explored by {_PPC}: {_contrasts(pipeline)}.",
            f"The classifier that was validated and saved is “{method.title}” "
            f"({_about(method, pipeline.has_profiles)}).",
            _peaks_given(pipeline),
            _tuning(method, settings),
            LEAST_SQUARES * ("svm" in method.name and len(pipeline.samples) > MAX_SAMPLES),
        ]
    said.append("The classes were weighted equally." * settings.is_balanced)
    # A method that tunes itself always calibrates; one with a grid, only under balanced tuning.
    if settings.is_balanced or method.paths:
        said.append("Probabilities were calibrated on held-out predictions (Platt 1999).")
    if batches_to_correct(pipeline):
        said.append(
            f"The classifier's peak heights were corrected for “{pipeline.design.batch_column}” by "
            "ComBat (Johnson 2007), fitted in each fold to the training samples without their "
            "classes; batches that it had not seen were left uncorrected."
        )
    return said


def validation_sentences(pipeline: Pipeline) -> list[str]:
    design, method = pipeline.design, method_of(pipeline.settings)
    tried = candidate_settings(pipeline)
    classifiers = len({each.classifier for each in tried})
    tuned = "Δ" if method.is_ppc else "any constants of the classifier"
    if method.reads == "molecules":
        tuned = "the panel and its size"
    tuned += f" and one of the {len(tried):,} settings tried" * (len(tried) > 1)
    tuned += f" (among them {classifiers} classifiers)" * (classifiers > 1)
    refitted = "the splits" if method.is_ppc else "the classifier"
    said = [
        f"Cross-validation had {len(pipeline.curve.folds)} stratified folds (seed "
        f"{pipeline.settings.seed}), kept each {'pair' if design.pair else 'subject'} in one fold, "
        f"and refitted {'the sites and ' * method.on_peaks}{refitted} in each.",
        f"The error reported is nested: each fold chose {tuned} from its training samples alone.",
        "That at the Δ used is from plain cross-validation." * has_chosen_delta(pipeline.settings),
    ]
    if not obstacle(design):
        said.append(f"Validation was repeated, leaving out one “{design.batch_column}” at a time.")
    within = " within batches" * design.shuffles_within_batches
    return [*said, f"PPC's q-values come from permuting the subjects' classes{within}."]


def _about(method: Method, has_profiles: bool) -> str:
    if about := _ABOUT.get(method.name):
        return about.format(bins=", with a ridge on the binned spectrum" * has_profiles)
    return uncapitalised(method.about.removesuffix("."))


def _tuning(method: Method, settings: Settings) -> str:
    if method.reads != "molecules":
        return "Its constants, if any, were tuned by the log loss on inner folds of whole subjects."
    most = panel_sizes(settings.max_peaks)[0]
    return f"Of sizes up to {most:g}, the panel was the smallest {_chosen('one_se', settings)}."


def _chosen(rule: str, settings: Settings) -> str:
    """What singles out a value of a grid, in cross-validation."""
    loss = "log loss" if settings.is_balanced else "error"
    if rule == "best":
        return f"with the lowest cross-validated {loss}"
    best = f"that at the lowest {loss}" if settings.is_balanced else "the lowest"
    return (
        f"whose cross-validated {error_name(settings.is_balanced)} was within one standard error "
        f"of {best} (Breiman 1984)"
    )


def _contrasts(pipeline: Pipeline) -> str:
    settings = pipeline.settings
    split = "by presence alone" if settings.presence_only else "at the best of eleven heights"
    rule = f"the largest {_chosen(settings.delta_rule, settings)}"
    return (
        f"each site was split {split}, the classes' shares above the split were shrunk by Δ = "
        f"{pipeline.delta:g}, {rule if settings.delta is None else 'set by hand'}, and a sample "
        f"was scored by its {_DISTANCES[settings.metric]} distance to each class"
    ) + ", less the part due to that class's sampling error" * (
        settings.is_balanced and settings.metric == "squared"
    )


def _peaks_given(pipeline: Pipeline) -> str:
    settings, method = pipeline.settings, method_of(pipeline.settings)
    if not method.can_fill:
        return ""
    peaks, most = "all the sites", settings.max_peaks or method.peaks_for(len(pipeline.samples))
    if method.reads == "heights" and (most or settings.selection in ("lasso", "cp", "stepwise")):
        number = f"at most {most:,} sites" if most else "sites"
        peaks = f"{number}, chosen {SELECTORS[settings.selection].phrase}"
    if pipeline.has_profiles:
        peaks += ", with the spectrum's intensity where no peak was called" * settings.fill_missing
    return f"It was given the heights at {peaks}."
