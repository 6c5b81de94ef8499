"""The columns of the marker table, for the page, the report and the exported files."""

from collections.abc import Iterator

import numpy as np

from msdash.analysis.markers import ions
from msdash.analysis.markers.differences import differences, directions, fold_changes, pairs_apart
from msdash.analysis.markers.intensities import filling_sentence
from msdash.analysis.markers.sites import (
    folds_choosing,
    ranks,
    statistics,
    tests_used,
)
from msdash.analysis.pipeline import Pipeline
from msdash.data.design import Design
from msdash.data.words import class_named, quoted, unit_of_width
from msdash.markers.differences import benjamini_hochberg
from msdash.markers.fdr import FDR_LEVEL
from msdash.markers.statistics import ratio
from msdash.report.formats import Format, interval
from msdash.report.table import TableColumn
from msdash.validation.metrics import Estimate


def marker_columns(pipeline: Pipeline) -> list[TableColumn]:
    """A value for each site, by rising m/z. A class's own columns have keys such as `mean_0`."""
    parts = _place, _fold_changes, _test, _ranking, _split, _tests, _heights, _molecules, _ties
    return [column for part in parts for column in part(pipeline)]


def _place(pipeline: Pipeline) -> Iterator[TableColumn]:
    sites, control = pipeline.fit.model.sites, class_named(pipeline.samples.classes[0])
    yield TableColumn(
        "Rank", ranks(pipeline), "count", "By PPC's score, the strongest first.", key="rank"
    )
    digits: Format = "mass" if unit_of_width(pipeline.resolved.peak_width)[0] == "ppm" else "mz"
    yield TableColumn("m/z", sites.mz, digits, "Where the samples' peaks gather.", key="mz")
    text = "Of the range that it covers."
    yield TableColumn("Lowest m/z", np.exp(sites.low), digits, text, key="low")
    yield TableColumn("Highest m/z", np.exp(sites.high), digits, text, key="high")
    text = f"The heights, compared with {control}."
    yield TableColumn("Direction", directions(pipeline), "text", text, key="direction")


def _test(pipeline: Pipeline) -> Iterator[TableColumn]:
    found, columns = differences(pipeline), pipeline.design.adjusted_for
    allowing = f", allowing for {quoted(columns)}" * bool(columns)
    text = f"Whether its adjusted p is at most {FDR_LEVEL}."
    yield TableColumn("Differs", np.where(found.differs, "yes", "no"), "text", text, key="differs")
    text = f"The test of whether the peak differs{allowing}; not corrected."
    yield TableColumn("p", found.p, "p", text, key="p")
    text = f"The test of whether the peak differs{allowing}, corrected for the number of peaks."
    yield TableColumn("Adjusted p", found.adjusted_p, "p", text, key="adjusted")
    if found.unadjusted:
        text = f"The same without allowing for {quoted(columns)}."
        title, values = "Ignoring " + _ignored(pipeline.design), found.unadjusted.adjusted_p
        yield TableColumn(title, values, "p", text, key="unadjusted")
    if len(found.class_pairs) > 1:
        apart = [
            "every pair"
            if len(own) == len(found.class_pairs)
            else "; ".join(f"{b} / {a}" for a, b in own)
            for own in pairs_apart(pipeline)
        ]
        yield TableColumn("Between", apart, "text", "The classes that it sets apart.", key="apart")
    text = "Ranks, where it has an outlier or is missing from several subjects."
    yield TableColumn(
        "Tested by", np.where(found.ranked, "ranks", "heights"), "text", text, key="tested"
    )


def _ignored(design: Design) -> str:
    return "batch" if design.adjusted_for == [design.batch_column] else "covariates"


def _ranking(pipeline: Pipeline) -> Iterator[TableColumn]:
    fit, folds = pipeline.fit, len(pipeline.curve.folds)
    text = "How far apart the classes' shares above the split are."
    yield TableColumn("Score", fit.model.splits.score, "fixed", text, key="score")
    text = "PPC's own: the share of false discoveries among this score and all higher."
    yield TableColumn("q-value", pipeline.discoveries.q_value, "p", text, key="q")
    text = "The share of samples that have it."
    yield TableColumn("Found in", (fit.heights != 0).mean(axis=0), "share", text, key="found_in")
    text = f"The share of the {folds} cross-validation folds that kept it at this Δ."
    chosen = folds_choosing(pipeline) / folds
    yield TableColumn("Chosen by folds", chosen, "share", text, key="folds")
    text = "Whether the model uses it at this shrinkage."
    kept = np.where(fit.model.surviving(pipeline.delta), "yes", "no")
    yield TableColumn("Kept at Δ", kept, "text", text, key="kept")


def _split(pipeline: Pipeline) -> Iterator[TableColumn]:
    splits, text = pipeline.fit.model.splits, "The height that best separates the classes."
    yield TableColumn("Split", splits.split, "number", text, key="split")
    text = "The share of its samples above the split."
    for k, name in enumerate(pipeline.samples.classes):
        shares = splits.shares[:, k]
        yield TableColumn(f"Above split: {name}", shares, "share", text, key=f"above_{k}")


def _fold_changes(pipeline: Pipeline) -> Iterator[TableColumn]:
    fold, control = fold_changes(pipeline), class_named(pipeline.samples.classes[0])
    adjusted = ", adjusted as the test is" * bool(pipeline.design.adjusted_for)
    text = f"The class under Direction over {control}{adjusted}. {filling_sentence(pipeline)}"
    yield TableColumn("Fold change", fold.ratio, "number", text, key="change")
    text = "The fold change's 95% interval, over subjects."
    estimates = map(Estimate, fold.ratio.tolist(), fold.low.tolist(), fold.high.tolist())
    bounds = [interval(each, "number") for each in estimates]
    yield TableColumn("95% interval", bounds, "text", text, key="change_interval")
    for end, values in (("low", fold.low), ("high", fold.high)):
        yield TableColumn(f"Fold change, {end}", values, "number", text, key=f"bound_{end}")


def _molecules(pipeline: Pipeline) -> Iterator[TableColumn]:
    text = "A number that the ions of one molecule share."
    yield TableColumn("Molecule", ions.molecule_numbers(pipeline), "count", text, key="molecule")
    text = "Its likely form, where its isotopes or the molecule's other ions tell it."
    yield TableColumn("Ion", ions.ion_names(pipeline), "text", text, key="ion")
    text = "The m/z of the molecule's other ions."
    yield TableColumn("Other ions", ions.other_ions(pipeline), "text", text, key="others")


def _ties(pipeline: Pipeline) -> Iterator[TableColumn]:
    """Why a site is taken for another's ion; empty cells for the rest."""
    mz, classes = pipeline.fit.model.sites.mz, pipeline.samples.classes
    ties = ions.molecules(pipeline).ties
    values, only_in = np.full((4, mz.size), np.nan), [""] * mz.size
    for site, tie in ties.items():
        values[:, site] = mz[tie.parent], 1e6 * tie.error, tie.correlation, tie.usual
        only_in[site] = "" if tie.only_in is None else classes[tie.only_in]
    parent, error, correlation, usual = values
    yield TableColumn("Ion of", parent, "mz", "The peak whose mass it fits.", key="tie_parent")
    text = "From where that peak's ion is expected."
    yield TableColumn("Off by (ppm)", error, "count", text, key="tie_error")
    text = "The rank correlation of the two peaks' heights."
    yield TableColumn("r within classes", correlation, "fixed", text, key="tie_r")
    text = "The r that one pair of unrelated peaks in twenty passes in this study."
    yield TableColumn("r by chance", usual, "fixed", text, key="tie_usual")
    text = "The class that alone has both peaks, where that is the evidence."
    yield TableColumn("Only in", only_in, "text", text, key="tie_class")


def _tests(pipeline: Pipeline) -> Iterator[TableColumn]:
    found, control = statistics(pipeline), class_named(pipeline.samples.classes[0])
    text = f"Median untransformed height in the class under Direction, over that in {control}."
    yield TableColumn("Median ratio", found.median_ratio, "number", text, key="ratio")
    text = "How well its height alone parts that class from the control: 0.5 is chance, 1 perfect."
    yield TableColumn("AUC", np.maximum(found.auc, 1 - found.auc), "fixed", text, key="auc")
    text = "Corrected for the number of peaks (Benjamini-Hochberg)."
    tests = ("rank", "ranks", found.rank_p), ("means", "means", found.mean_p)
    for test, (key, of, p) in zip(tests_used(pipeline), tests, strict=True):
        yield TableColumn(
            f"{test} p",
            p,
            "p",
            f"A test of {of} that ignores batch and covariates.",
            key=f"{key}_p",
        )
        yield TableColumn(f"{test} adjusted p", benjamini_hochberg(p), "p", text, key=f"{key}_q")
    text = "The sum of squares between the classes, over that within them."
    yield TableColumn("Between / within", found.between_within, "number", text, key="between")


def _heights(pipeline: Pipeline) -> Iterator[TableColumn]:
    found, text = statistics(pipeline), "Over subjects, of the heights that fold changes read."
    groups = [("all", "", found.overall_mean, found.overall_sd)]
    for k, name in enumerate(pipeline.samples.classes):
        groups.append((str(k), f": {name}", found.mean[:, k], found.sd[:, k]))
    for key, of, mean, sd in groups:
        yield TableColumn(f"Mean{of}", mean, "number", text, key=f"mean_{key}")
        yield TableColumn(f"SD{of}", sd, "number", text, key=f"sd_{key}")
        yield TableColumn(f"CV{of}", ratio(sd, mean), "share", "SD over the mean.", key=f"cv_{key}")
