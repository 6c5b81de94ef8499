"""The report's first page, for a reader who reads no other and has never seen msdash."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from msdash.analysis.learners.learner import method_of
from msdash.analysis.markers.differences import (
    RANKED_APART,
    differences,
    discovery_sentence,
    ranked_apart,
    unadjusted_sentence,
)
from msdash.analysis.markers.ions import one_ion_each
from msdash.analysis.markers.sites import contrasts
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.warnings import find_warnings
from msdash.analysis.validate.batches import AcrossBatches, across_batches
from msdash.analysis.validate.evaluations import leading_evaluations, performance_of
from msdash.analysis.validate.nested import nested
from msdash.analysis.verdict import Verdict
from msdash.data.errors import InputError
from msdash.data.words import class_named, counted, listed
from msdash.figures.performance import confusion_figure, roc_figure
from msdash.figures.theme import ACCENT, INK, MUTED, class_colours, with_legend
from msdash.figures.volcano import volcano_figure
from msdash.report.batches import batches_sentence
from msdash.report.design import design_table, material, selection
from msdash.report.evaluation import evidence
from msdash.report.formats import with_interval
from msdash.report.marker_columns import marker_columns
from msdash.report.section import ReportFigure
from msdash.report.table import ResultTable
from msdash.report.validation import caveats, qualifications

_MARKERS, _NEAREST, _CLASSES, _OTHER_IONS = 6, 3, 6, 3
_HEIGHT = 230
_COLUMNS = "mz", "direction", "change", "change_interval", "adjusted", "ion", "others"
_MEANINGS = {
    "no-evidence": "These samples show no difference. A larger study may still find one.",
    "unreliable": "There is a difference, but do not rely on it, for the reasons below.",
    "cross-validated": "The result holds within this study. Independent samples have not "
    "confirmed it.",
    "replicated": "The result held in samples that had no part in finding it.",
}


@dataclass(frozen=True, eq=False)
class FirstPage:
    """`meaning` explains the verdict's level, and `results` are the sentences that follow it.

    A caveat is a title, a text, and whether it lowers the verdict. No part names a sample.
    """

    question: str
    material: str
    design: ResultTable
    verdict: Verdict
    meaning: str
    results: list[str]
    markers: ResultTable
    figures: list[ReportFigure]
    caveats: list[tuple[str, str, bool]]


def first_page(pipeline: Pipeline, verdict: Verdict) -> FirstPage:
    design = design_table(pipeline)
    if (more := design.row_count - _CLASSES) > 0:
        note = f"{design.note} Not shown: {counted(more, 'more class', 'more classes')}."
        shown = [each.take(slice(_CLASSES)) for each in design.columns]
        design = replace(design, columns=shown, note=note)
    return FirstPage(
        _question(pipeline),
        " ".join([f"{material(pipeline)} were analysed.", *selection(pipeline)]),
        design,
        verdict,
        _MEANINGS[verdict.level],
        _results(pipeline, verdict),
        _marker_table(pipeline),
        [_volcano(pipeline), _classified(pipeline)],
        _caveats(pipeline, verdict),
    )


def _question(pipeline: Pipeline) -> str:
    control, *others = map(class_named, pipeline.samples.classes)
    names = listed([control, *others] if others[1:] else [*others, control], _CLASSES)
    return f"Which molecules differ between {names}, and can they classify a new sample?"


def _results(pipeline: Pipeline, verdict: Verdict) -> list[str]:
    """What became of the classifier: first in samples from outside, and last across batches."""
    result, method = nested(pipeline), method_of(pipeline.settings)
    said = [verdict.headline, qualifications(pipeline, result)]
    if across := _across(pipeline):
        mixed = result.performance.of(across.tested).balanced_error
        is_told = f"batches (“{across.column}”)" in verdict.classifying
        rest = f"Folds that mix the batches give {with_interval(mixed)}."
        said.append(rest if is_told else batches_sentence(across, result.performance))
    said += [each.seen for each in verdict.reasons if not each.lowers]
    said.append("Ranges are 95% intervals.")
    if "PPC" in method.title:
        said.append("PPC (peak probability contrasts) classifies by which peaks are high or low.")
    return [*evidence(pipeline.study, pipeline.samples.classes), " ".join(filter(None, said))]


def _across(pipeline: Pipeline) -> AcrossBatches | None:
    """None also where a batch leaves too few samples for the classifier, as in the verdict."""
    with suppress(InputError):
        return across_batches(pipeline)
    return None


def _marker_table(pipeline: Pipeline) -> ResultTable:
    found, ranking = differences(pipeline), pipeline.fit.ranking
    differing = one_ion_each(pipeline, ranking[found.differs[ranking]])
    rows, title = differing[:_MARKERS], "Markers"
    if not differing.size:
        rows = one_ion_each(pipeline, np.argsort(found.p, kind="stable"))[:_NEAREST]
        title = "No markers: these molecules came nearest"
    elif differing.size > rows.size:
        title += f": the {rows.size} strongest of {differing.size:,} molecules"
    every = {each.key: each.take(rows) for each in marker_columns(pipeline)}
    others = [
        listed(str(cell).split(", "), _OTHER_IONS) if cell else "" for cell in every["others"].cells
    ]
    every["others"] = replace(every["others"], values=others)
    every["ion"] = replace(every["ion"], title="Likely ion")
    columns = [every[key] for key in _COLUMNS if key == "mz" or any(every[key].cells)]
    ratio = f"Fold changes are relative to {class_named(pipeline.samples.classes[0])}."
    said = [
        discovery_sentence(pipeline),
        unadjusted_sentence(pipeline),
        "A molecule can give several peaks; one stands for it.",
        ratio * any(every["change"].cells),
        RANKED_APART * bool(ranked_apart(pipeline)[rows].any()),
    ]
    return ResultTable("first-markers", title, columns, note=" ".join(filter(None, said)))


def _volcano(pipeline: Pipeline) -> ReportFigure:
    colours = class_colours(pipeline.study, pipeline.samples.classes)
    drawn = volcano_figure(contrasts(pipeline), colours, None, (410, _HEIGHT))
    caption = "A dot is a peak. One that differs has the colour of the class it is higher in."
    return _small(ReportFigure("first-volcano", "Every peak", caption, with_legend(drawn)))


def _classified(pipeline: Pipeline) -> ReportFigure:
    """With two classes, a ROC curve for each kind of validation; with more, the calls."""
    own, classes = nested(pipeline).performance, pipeline.samples.classes
    if classes[2:]:
        caption = "What the samples were called, in cross-validation."
        drawn = confusion_figure(own.confusion, classes)
        return _small(ReportFigure("first-confusion", "Classification", caption, drawn))
    results = [("Cross-validation", own, INK)]
    if across := _across(pipeline):
        results.append(("In a new batch", across.performance, MUTED))
    for each in leading_evaluations(pipeline.study, classes)[:1]:
        name = "Test set" if each.cohort is None else "Outside cohort"
        results.append((name, performance_of(each), ACCENT))
    # The control may have been swapped since an evaluation.
    known = [(k, p, p.classes.index(classes[1]), c) for k, p, c in results if np.isfinite(p.auc)]
    drawn = roc_figure(
        [performance.roc(case) for _, performance, case, _ in known],
        [f"{name}: AUC {performance.auc:.2f}" for name, performance, _, _ in known],
        [colour for *_, colour in known],
    )
    for line in drawn["data"][1:]:
        line["line"]["dash"] = "dash" if line["line"]["color"] == MUTED else "solid"
    caption = f"Detecting {class_named(classes[1])}. The dotted diagonal is guessing."
    return _small(ReportFigure("first-roc", "ROC curve", caption, drawn))


def _small(shown: ReportFigure) -> ReportFigure:
    layout = {**shown.figure["layout"], "height": _HEIGHT}
    return replace(shown, figure={**shown.figure, "layout": layout})


def _caveats(pipeline: Pipeline, verdict: Verdict) -> list[tuple[str, str, bool]]:
    """What lowers the verdict, then the other warnings, then what holds for any such study."""
    warnings = {each.code: each for each in find_warnings(pipeline)}
    found = []
    for reason in (each for each in verdict.reasons if each.lowers):
        own = warnings.get(reason.code)
        why = f" {warnings.pop(reason.code).why}" if own and own.seen == reason.seen else ""
        found.append((reason.title, reason.seen + why, True))
    found += [(each.title, f"{each.seen} {each.why}", False) for each in warnings.values()]
    if said := caveats(pipeline, nested(pipeline)):
        found.append(("Validation", " ".join(said), False))
    if differences(pipeline).differs.any():
        text = "A mass alone does not identify a molecule, and a difference does not show a cause."
        found.append(("Not identified", text, False))
    return found
