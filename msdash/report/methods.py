"""The methods, written from the settings."""

from collections.abc import Iterable

from msdash import __version__
from msdash.analysis.markers.differences import counting_sentence, inseparable_sentence
from msdash.analysis.markers.intensities import filling_sentence
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.variants import REGISTRIES, unused
from msdash.analysis.widths import dropped_sites
from msdash.data.settings import Settings, note_of
from msdash.data.words import listed, relative, uncapitalised
from msdash.markers.fdr import FDR_LEVEL
from msdash.preprocess.smooth import span_window
from msdash.report.classifier_methods import classifier_sentences, validation_sentences
from msdash.report.design import class_sizes, material, selection

_SCALES = {
    "log2": "transformed back from log2",
    "log10": "transformed back from log10",
    "ln": "transformed back from natural logarithms",
    "centred": "taken as centred values",
    "presence": "taken as presence or absence",
}
_TESTED = {"presence": "share of samples with the peak", "centred": "mean value"}


def methods_by_topic(pipeline: Pipeline) -> dict[str, str]:
    """A paragraph on each topic, under its heading."""
    analysed = f"{material(pipeline)} were analysed with msdash {__version__}."
    topics = {
        "Material": [analysed, *selection(pipeline), class_sizes(pipeline)],
        "Peaks": [_preparation(pipeline), _sites(pipeline), _measured(pipeline)],
        "Markers": _test(pipeline),
        "Classifier": classifier_sentences(pipeline),
        "Validation": validation_sentences(pipeline),
    }
    return {topic: " ".join(filter(None, said)) for topic, said in topics.items()}


def methods_paragraph(pipeline: Pipeline) -> str:
    return " ".join(methods_by_topic(pipeline).values())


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
    return " ".join(
        ["The following were decided once, outside the folds and without the labels."] * bool(said)
        + said
    )


def _test(pipeline: Pipeline) -> list[str]:
    design, classes = pipeline.design, pipeline.samples.classes
    used = design.adjusted_for
    covariates = [f"“{name}”" for name in used if name != design.batch_column]
    terms = ["the class"] + [f"“{design.batch_column}” as the batch"] * (
        design.batch_column in used
    )
    terms += [f"“{design.pair}” as the pair"] * bool(design.pair)
    if covariates:
        terms.append(f"{listed(covariates)} as {'covariates' if covariates[1:] else 'a covariate'}")
    scale = "linear" if pipeline.has_profiles else pipeline.resolved.height_scale
    outcomes = [f"“{name}”" for name in pipeline.study.sheet.roles.outcomes]
    among = " between any of the classes" * bool(classes[2:])
    return [
        f"Whether a peak differs{among} was tested by a linear model with {listed(terms)}, on each "
        f"subject's {_TESTED.get(scale, 'mean log height')}, with moderated variances (Smyth "
        "2004), or on ranks where missing or outlying peaks ruled that out. The p-values were "
        "adjusted as by Benjamini and Hochberg (1995), and a peak differs if that gives "
        f"{FDR_LEVEL} or less.",
        "For such a peak the classes were then compared in pairs (Shaffer 1986; Benjamini and "
        "Bogomolov 2014)." * bool(classes[2:]),
        counting_sentence(pipeline),
        *(inseparable_sentence(each, classes) for each in design.adjustments if each.inseparable),
        f"Named as results of the disease: {listed(outcomes)}." * bool(outcomes),
        filling_sentence(pipeline),
        "Peaks whose masses and heights suggest ions of one molecule were counted as one.",
    ]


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
