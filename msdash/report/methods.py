"""The methods paragraph, written from the settings."""

from collections.abc import Iterable

import numpy as np

from msdash import __version__
from msdash.analysis.finding import class_named
from msdash.analysis.learners.batch_correction import batches_to_correct
from msdash.analysis.learners.learner import as_classified, method_of
from msdash.analysis.markers.differences import counting_sentence, inseparable_sentence
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.nested import has_chosen_delta
from msdash.analysis.validate.tried import candidate_settings
from msdash.analysis.variants import REGISTRIES, unused
from msdash.analysis.widths import dropped_sites
from msdash.data.settings import Settings, note_of
from msdash.data.subset import described, naming_somebody, rows_outside
from msdash.data.words import counted, listed, relative, uncapitalised
from msdash.models.method import Method
from msdash.models.selection import SELECTORS
from msdash.preprocess.smooth import span_window
from msdash.validation.batches import obstacle

_DISTANCES = {"squared": "squared", "absolute": "absolute", "binomial": "binomial log-likelihood"}
_SCALES = {
    "log2": "transformed back from log2",
    "log10": "transformed back from log10",
    "ln": "transformed back from natural logarithms",
    "centred": "taken as centred values",
    "presence": "taken as presence or absence",
}
_RULES = {
    "best": "the lowest {}",
    "one_se": "an error within one standard error of that at the lowest {}",
}
_PPC = "peak probability contrasts (Tibshirani 2004)"
_TUNED = {
    False: "Its constants, if any, were tuned by the log loss on inner folds grouped by subject.",
    True: "Molecules were added by forward selection, and inner folds chose their number.",
}
# The others describe themselves in words that suit a paper.
_ABOUT = {
    "auto": "PPC, a random forest, the lasso, and linear and radial kernel ridge regression, with "
    "their log odds weighted by inner folds"
}


def methods_paragraph(pipeline: Pipeline) -> str:
    parts = _material, _preparation, _sites, _measured, _test, _model, _validation, _batches
    return " ".join(filter(None, (part(pipeline) for part in parts)))


def _material(pipeline: Pipeline) -> str:
    samples, study = pipeline.samples, pipeline.study
    sizes = listed(
        f"{n:,} {class_named(name)}"
        for name, n in zip(samples.classes, samples.class_sizes, strict=True)
    )
    kind = "simulated " * study.simulated + ("spectra" if pipeline.has_profiles else "peak lists")
    subjects = np.unique(samples.subject).size
    if samples.rows.size > len(samples):
        kind += f" of {len(samples):,} samples"
    source = f" from {subjects:,} subjects" * (subjects < len(samples))
    said = (
        f"{samples.rows.size:,} {kind} ({sizes}){source} were analysed with msdash {__version__}."
    )
    labels, excluded = study.sheet.labels(), study.sheet.excluded
    outside = rows_outside(study.sheet, pipeline.settings.where)
    if outside:
        said += f" Only those with {_subset(pipeline)} were analysed."
    for fate, rows in (
        ("outside that subset", outside),
        ("excluded beforehand", excluded - outside),
        ("locked away as a test set", study.locked_rows - excluded - outside),
    ):
        if count := sum(labels[row] in samples.classes for row in rows):
            said += f" Another {count:,} {'was' if count == 1 else 'were'} {fate}."
    if most := pipeline.settings.max_replicates:
        said += f" Of each sample, at most {counted(most, 'spectrum was', 'spectra were')} used."
    return said + " The class labels were shuffled, as a check." * pipeline.settings.shuffle_labels


def _subset(pipeline: Pipeline) -> str:
    """The subset in words, which name no subject or sample."""
    where = pipeline.settings.where
    private = dict(naming_somebody(pipeline.study.sheet, where))
    chosen = {column: (f"among {len(values):,} chosen",) for column, values in private.items()}
    return described(tuple((dict(where) | chosen).items()))


def _preparation(pipeline: Pipeline) -> str:
    settings = pipeline.resolved
    if not pipeline.has_profiles:
        steps = [_phrase(settings, "calibrate") * pipeline.is_calibrated]
        steps += [_SCALES.get(settings.height_scale, "")]
        steps += [_phrase(settings, "normalise")] * (settings.normalise in ("peaks", "quotient"))
        limits = [_valued(settings, name) for name in ("mz_min", "mz_max")]
        return f"The lists were {listed(filter(None, steps)) or 'used as given'}{_aside(limits)}."
    mz = pipeline.reference.mz
    steps = [f"put on one axis of {mz.size:,} points from m/z {mz[0]:.0f} to {mz[-1]:.0f}"]
    steps += [
        _phrase(settings, name) for name in list(REGISTRIES)[: list(REGISTRIES).index("smooth")]
    ]
    if pipeline.span:
        window = span_window(pipeline.span, mz.size)
        steps.append(
            f"{_phrase(settings, 'smooth')} over {window:,} points (span {pipeline.span:.3g})"
        )
    return f"The spectra were {listed(filter(None, [*steps, _phrase(settings, 'detect')]))}."


def _sites(pipeline: Pipeline) -> str:
    settings, samples = pipeline.resolved, pipeline.samples
    steps = ["merge"] * (samples.rows.size > len(samples)) + ["align", "match"]
    said = (
        f"At a peak width of {relative(settings.peak_width)} of m/z, the peaks were "
        f"{'; then '.join(_phrase(settings, name) for name in steps)}."
    )
    if settings.table_columns == "keep":
        said = "Each column of the aligned table was a site."
        said += f" The peaks were {_phrase(settings, 'merge')}." * ("merge" in steps)
    count = len(pipeline.fit.model.sites)
    if not settings.min_prevalence:
        return f"{said} This gave {count:,} sites."
    return (
        f"{said} Sites found in under {100 * settings.min_prevalence:.3g}% of the samples (or half "
        f"of the smallest class, if that is fewer) were dropped: "
        f"{dropped_sites(pipeline):,} of them, leaving {count:,}."
    )


def _measured(pipeline: Pipeline) -> str:
    said = [
        f"{each.title}: {each.shown} ({uncapitalised(each.reason).removesuffix('.')})."
        for each in pipeline.automatic
    ]
    return " ".join(["These were set from the data, without the labels."] * bool(said) + said)


def _test(pipeline: Pipeline) -> str:
    design, classes = pipeline.design, pipeline.samples.classes
    used = design.adjusted_for
    covariates = [f"“{name}”" for name in used if name != design.batch_column]
    terms = ["the class"] + [f"“{design.batch_column}” as the batch"] * (
        design.batch_column in used
    )
    terms += [f"“{design.pair}” as the pair"] * bool(design.pair)
    if covariates:
        terms.append(f"{listed(covariates)} as {'covariates' if covariates[1:] else 'a covariate'}")
    said = [
        f"Whether a peak differs was tested by a linear model with {listed(terms)}, on each "
        "subject's log height with moderated variances (Smyth 2004), or on ranks where peaks were "
        "missing or outlying. The p-values were adjusted as by Benjamini and Hochberg (1995).",
        counting_sentence(pipeline),
        *(inseparable_sentence(each, classes) for each in design.adjustments if each.inseparable),
    ]
    return " ".join(said)


def _model(pipeline: Pipeline) -> str:
    settings, method = pipeline.settings, method_of(pipeline.settings)
    if method.is_ppc:
        own = as_classified(pipeline)
        width = own.resolved.peak_width
        at = f", at a peak width of {relative(width)}" * (width != pipeline.resolved.peak_width)
        said = f"Samples were classified by {_PPC}{at}: {_contrasts(own)}."
    else:
        said = (
            f"Peaks were explored by {_PPC}: {_contrasts(pipeline)}. The classifier that was "
            f"validated and saved is {method.title} ({_ABOUT.get(method.name) or _about(method)})."
            f"{_peaks_given(pipeline)} {_TUNED[method.reads == 'molecules']}"
        )
    weighed = " The classes were weighted equally, and probabilities were calibrated on held-out "
    return said + f"{weighed}predictions (Platt 1999)." * settings.is_balanced


def _about(method: Method) -> str:
    about = method.about.removesuffix(".")
    return about if about[1].isupper() else uncapitalised(about)


def _contrasts(pipeline: Pipeline) -> str:
    settings = pipeline.settings
    split = "by presence alone" if settings.presence_only else "at the best of eleven heights"
    score = _RULES[settings.delta_rule].format("log loss" if settings.is_balanced else "error")
    rule = f", the largest with {score}" if settings.delta is None else ", set by hand"
    return (
        f"each site was split {split}, the classes' shares above the split were shrunk by Δ = "
        f"{pipeline.delta:g}{rule}, and a sample went to the nearest class by "
        f"{_DISTANCES[settings.metric]} distance"
    )


def _peaks_given(pipeline: Pipeline) -> str:
    settings, method = pipeline.settings, method_of(pipeline.settings)
    if not method.can_fill:
        return ""
    peaks, most = "all the sites", settings.max_peaks or method.peaks
    if method.reads == "heights" and (most or settings.selection in ("lasso", "stepwise")):
        number = f"at most {most:,} sites" if most else "sites"
        peaks = f"{number}, chosen {SELECTORS[settings.selection].phrase}"
    if pipeline.has_profiles:
        peaks += ", with the spectrum's intensity where no peak was called" * settings.fill_missing
        peaks += ", and the binned spectrum" * (method.reads == "heights-and-bins")
    return f" It was given the heights at {peaks}."


def _batches(pipeline: Pipeline) -> str:
    design, said = pipeline.design, []
    if batches_to_correct(pipeline):
        said.append(
            f"The classifier's peak heights were corrected for “{design.batch_column}” by ComBat "
            "(Johnson 2007), fitted in each fold to the training samples without their classes; "
            "batches that it had not seen were left uncorrected."
        )
    if not obstacle(design):
        said.append(f"Validation was repeated, leaving out one “{design.batch_column}” at a time.")
    return " ".join(said)


def _validation(pipeline: Pipeline) -> str:
    design = pipeline.design
    whole = "pair" if design.pair else "subject"
    within = " within batches" * design.shuffles_within_batches
    is_ppc = method_of(pipeline.settings).is_ppc
    classifiers = len({each.classifier for each in candidate_settings(pipeline)})
    looked_at = f", allowing for the {classifiers} classifiers looked at" * (classifiers > 1)
    own = " That at the Δ used is from plain cross-validation." * has_chosen_delta(
        pipeline.settings
    )
    return (
        f"Cross-validation had {len(pipeline.curve.folds)} stratified folds (seed "
        f"{pipeline.settings.seed}), kept each {whole} in one fold, and refitted the sites and "
        f"{'splits' if is_ppc else 'the classifier'} in each. The error reported is from nested "
        f"cross-validation over {'Δ and ' * is_ppc}all the settings tried{looked_at}.{own} "
        f"PPC's q-values come from permuting the subjects' classes{within}."
    )


def _phrase(settings: Settings, step: str) -> str:
    """What a step did, with the constants that only its variant uses."""
    variant, idle = REGISTRIES[step][getattr(settings, step)], unused(settings)
    own = [name for name in variant.uses if name not in idle and name != "span"]
    said = variant.phrase + _aside(_valued(settings, name) for name in own)
    return variant.phrase and said.replace(") (", "; ")


def _valued(settings: Settings, name: str) -> str:
    value, title = getattr(settings, name), (Settings.model_fields[name].title or name).lower()
    if value is None or value == ():
        return ""
    if isinstance(value, tuple):
        values = ", ".join(f"{each:.10g}" for each in value)
        return f"{title}: {values if len(value) <= 15 else f'{len(value):,} values'}"
    return f"{title} {100 * value:.3g}%" if note_of(name, "unit") == "%" else f"{title} {value:g}"


def _aside(items: Iterable[str]) -> str:
    said = "; ".join(filter(None, items))
    return said and f" ({said})"
