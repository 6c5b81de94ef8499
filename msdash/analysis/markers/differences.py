"""Which of a study's peaks differ, by how much, and what is said of that."""

from dataclasses import replace

import numpy as np

from msdash.analysis.markers.intensities import intensities
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Bools, Floats
from msdash.data.design import Adjustment, Design, design_of
from msdash.data.words import class_named, listed, quoted
from msdash.markers.differences import Differences, find_differences
from msdash.markers.fdr import FDR_LEVEL
from msdash.markers.fold_changes import FoldChanges, ratios_of_heights, ratios_of_shares

RANKED_APART = "An interval is of the heights, so it can include 1 where the test went by ranks."


def differences(pipeline: Pipeline) -> Differences:
    """The one test of every site, under the study's design."""

    def compute() -> Differences:
        design, values = pipeline.design, _values(pipeline)
        found = find_differences(values, design)
        if not design.adjusted_for:
            return found
        return replace(found, unadjusted=find_differences(values, design.unadjusted()))

    return pipeline.cached("differences", "split", compute)


def adjusted_also_for(pipeline: Pipeline, column: str) -> Floats | None:
    """Each site's adjusted p-value with one more covariate; None if it is the class over again."""
    sheet = pipeline.study.sheet
    if column in pipeline.design.adjusted_for:
        return differences(pipeline).adjusted_p

    def compute() -> Floats | None:
        roles = sheet.roles.replace(covariates=(*sheet.roles.covariates, column))
        design = design_of(sheet.replace(roles=roles), pipeline.samples)
        if column not in design.adjusted_for:
            return None
        return find_differences(_values(pipeline), design).adjusted_p

    return pipeline.cached(("differences", column, sheet.columns[column]), "split", compute)


def fold_changes(pipeline: Pipeline) -> FoldChanges:
    """For each site, the class `Differences.versus` over the control, in the test's own model."""
    found, scale = differences(pipeline), _scale(pipeline)
    if scale == "centred":
        return FoldChanges(*np.full((3, found.p.size), np.nan))
    if scale == "presence":
        return ratios_of_shares(found.means, found.sizes, found.versus)
    return ratios_of_heights(*found.model.contrast(found.versus, 0))


def ranked_apart(pipeline: Pipeline) -> Bools:
    """The sites that differ by their ranks, while their fold change's interval includes 1."""
    found, fold = differences(pipeline), fold_changes(pipeline)
    return found.differs & found.ranked & (fold.low <= 1) & (fold.high >= 1)


def directions(pipeline: Pipeline) -> list[str]:
    """For each site, which class stands out from the control, and which way."""
    found, classes = differences(pipeline), list(map(class_named, pipeline.samples.classes))
    up, down = ("commoner", "rarer") if _scale(pipeline) == "presence" else ("higher", "lower")
    return [
        f"{up if change > 0 else down} in {classes[k]}" if change else "no difference"
        for change, k in zip(found.change.tolist(), found.versus.tolist(), strict=True)
    ]


def pairs_apart(pipeline: Pipeline) -> list[list[tuple[str, str]]]:
    """For each site, the pairs of classes that it differs between."""
    found, classes = differences(pipeline), pipeline.samples.classes
    names = [(classes[a], classes[b]) for a, b in found.class_pairs]
    return [[names[at] for at in np.flatnonzero(own).tolist()] for own in found.pairs]


def discovery_sentence(pipeline: Pipeline) -> str:
    """How many peaks pass the test, and what it is adjusted for, or could not be."""
    if not (differs := differences(pipeline).differs).size:
        return ""
    count, rate = int(differs.sum()), f"at a false discovery rate of {FDR_LEVEL:.0%}"
    share = f"{count:,} of {differs.size:,}" if count else f"None of the {differs.size:,}"
    own = pipeline.design.adjustments
    states = {
        "adjusted": [each.column for each in own if not each.inseparable and each.is_used],
        "partly adjusted": [each.column for each in own if each.inseparable and each.is_used],
        "not adjusted": [each.column for each in own if each.inseparable and not each.is_used],
    }
    said = "".join(f", {state} for {quoted(names)}" for state, names in states.items() if names)
    return f"{share} peaks {'pass' if count > 1 else 'passes'} the test {rate}{said}."


def design_sentences(pipeline: Pipeline) -> list[str]:
    """What the design did to the result: what it could not adjust for, and the unadjusted count."""
    design, classes = pipeline.design, pipeline.samples.classes
    said = [inseparable_sentence(each, classes) for each in design.adjustments if each.inseparable]
    return [*said, *filter(None, [unadjusted_sentence(pipeline)])]


def unadjusted_sentence(pipeline: Pipeline) -> str:
    """How many peaks would differ without the adjustment; empty if there is none."""
    found = differences(pipeline).unadjusted
    return f"Unadjusted, {int(found.differs.sum()) or 'none'} would differ." if found else ""


def inseparable_sentence(adjustment: Adjustment, classes: tuple[str, ...]) -> str:
    pairs = listed((f"{classes[b]} against {classes[a]}" for a, b in adjustment.inseparable), 3)
    what = pairs if adjustment.is_used else "the class"
    return (
        f"“{adjustment.column}” and {what} cannot be told apart, so a difference may come from "
        "either."
    )


def counting_sentence(pipeline: Pipeline) -> str:
    """What the test counts as one observation, and what it compares it with."""
    design = pipeline.design
    used, _, first = design.units()
    classes_of = np.unique(design.subject[first], return_counts=True)[1]
    spectra, text = used[pipeline.samples.owner].sum(), f"Tests count {classes_of.size:,} subjects"
    if spectra > classes_of.size:
        text += f", not their {spectra:,} spectra"
    if left_out := np.unique(design.subject).size - classes_of.size:
        text += f", and leave out {left_out:,} without a value of every covariate"
    return f"{text}.{_pairing(design, int((classes_of > 1).sum()), classes_of.size)}"


def _pairing(design: Design, repeated: int, subjects: int) -> str:
    if design.pair:
        return f" Matched subjects are compared within their “{design.pair}”."
    if repeated == subjects:
        kind = "both" if design.y.max() == 1 else "several"
        return f" Each is in {kind} classes, and is compared with itself."
    return f" Those in several classes ({repeated:,}) are compared with themselves." * bool(
        repeated
    )


def _scale(pipeline: Pipeline) -> str:
    return "linear" if pipeline.has_profiles else pipeline.resolved.height_scale


def _values(pipeline: Pipeline) -> Floats:
    """Samples x sites: the logs of the heights, or the table itself where it has no such scale."""
    heights = intensities(pipeline)
    return heights if _scale(pipeline) in ("presence", "centred") else np.log(heights)
