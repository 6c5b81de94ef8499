"""The columns of the marker table. The page, the report and the exported files share them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from msdash.analysis.markers.sites import directions, folds_choosing, ranks, statistics, tests_used
from msdash.analysis.pipeline import Pipeline
from msdash.markers.statistics import benjamini_hochberg, ratio
from msdash.report.section import Cell, Digest, Form, ReportTable


@dataclass(frozen=True, eq=False)
class Column:
    """`form` says how a value is shown, and `text` what it means.

    `in_files` is its heading in the exported files, where that is not its title.
    """

    title: str
    form: Form
    values: ArrayLike
    text: str = ""
    in_files: str = ""

    def cells(self, rows: Any = slice(None)) -> list[Cell]:
        """Plain values; NaN becomes None."""
        values = np.asarray(self.values)[rows].tolist()
        return [None if isinstance(each, float) and math.isnan(each) else each for each in values]

    def of_rows(self, rows: Any) -> "Column":
        return replace(self, values=np.asarray(self.values)[rows])


def as_report_table(name: str, title: str, columns: Sequence[Column]) -> ReportTable:
    rows = list(zip(*(column.cells() for column in columns), strict=True))
    titles, forms = [each.title for each in columns], [each.form for each in columns]
    header = [each.in_files or each.title for each in columns]
    digest = None if header == titles else Digest(titles, rows, forms)
    return ReportTable(name, title, header, rows, forms, digest=digest)


def marker_columns(pipeline: Pipeline) -> dict[str, Column]:
    """A value for each site, by rising m/z. A class's own columns have keys such as `mean_0`."""
    return {**_standing(pipeline), **_split(pipeline), **_tests(pipeline), **_heights(pipeline)}


def _standing(pipeline: Pipeline) -> dict[str, Column]:
    fit, folds = pipeline.fit, len(pipeline.curve.folds)
    sites, control = fit.model.sites, pipeline.samples.classes[0]
    kept = np.where(fit.model.surviving(pipeline.delta), "yes", "no")
    return {
        "rank": Column("Rank", "count", ranks(pipeline), "By score, the strongest first."),
        "mz": Column("m/z", "mz", sites.mz, "Where the samples' peaks gather."),
        "low": Column("Lowest m/z", "mz", np.exp(sites.low), "Of the stretch that it covers."),
        "high": Column("Highest m/z", "mz", np.exp(sites.high), "Of the stretch that it covers."),
        "direction": Column(
            "Direction", "text", directions(pipeline), f"The heights, compared with {control}."
        ),
        "score": Column(
            "Score",
            "fixed",
            fit.model.splits.score,
            "How far apart the classes' shares above the split are.",
        ),
        "q": Column(
            "q-value",
            "p",
            pipeline.discoveries.q_value,
            "The share of false discoveries to expect if this peak and all stronger are called.",
        ),
        "found_in": Column(
            "Found in",
            "share",
            (fit.heights != 0).mean(axis=0),
            "The share of samples that have it.",
        ),
        "folds": Column(
            "Chosen by folds",
            "share",
            folds_choosing(pipeline) / folds,
            f"The share of the {folds} cross-validation folds that kept it at this Δ.",
        ),
        "kept": Column("Kept at Δ", "text", kept, "Whether the model uses it at this shrinkage."),
    }


def _split(pipeline: Pipeline) -> dict[str, Column]:
    splits, text = pipeline.fit.model.splits, "The share of its samples above the split."
    columns = {"split": Column("Split", "number", splits.split, "The height that parts them best.")}
    for k, name in enumerate(pipeline.samples.classes):
        columns[f"above_{k}"] = Column(f"Above split: {name}", "share", splits.shares[:, k], text)
    return columns


def _tests(pipeline: Pipeline) -> dict[str, Column]:
    found, control = statistics(pipeline), pipeline.samples.classes[0]
    of_ranks, of_means = tests_used(pipeline)
    corrected = "Corrected for the number of peaks (Benjamini-Hochberg)."
    return {
        "ratio": Column(
            "Median ratio",
            "number",
            found.median_ratio,
            f"Median height in the class under Direction, over that in {control}. Heights are "
            "preprocessed, so this is no ratio of concentrations.",
        ),
        "auc": Column(
            "AUC",
            "fixed",
            np.maximum(found.auc, 1 - found.auc),
            "How often its height puts two subjects in that direction. 0.5 is chance, 1 perfect.",
        ),
        "rank_p": Column(f"{of_ranks} p", "p", found.rank_p, "A test of ranks, not corrected."),
        "rank_q": Column(
            f"{of_ranks} adjusted p", "p", benjamini_hochberg(found.rank_p), corrected
        ),
        "means_p": Column(f"{of_means} p", "p", found.mean_p, "A test of means, not corrected."),
        "means_q": Column(
            f"{of_means} adjusted p", "p", benjamini_hochberg(found.mean_p), corrected
        ),
        "between": Column(
            "Between / within",
            "number",
            found.between_within,
            "The sum of squares between the classes, over that within them.",
        ),
    }


def _heights(pipeline: Pipeline) -> dict[str, Column]:
    found, text = statistics(pipeline), "Over subjects; a missing peak counts as 0."
    groups = [("all", "", found.overall_mean, found.overall_sd)]
    for k, name in enumerate(pipeline.samples.classes):
        groups.append((str(k), f": {name}", found.mean[:, k], found.sd[:, k]))
    columns = {}
    for key, of, mean, sd in groups:
        columns[f"mean_{key}"] = Column(f"Mean{of}", "number", mean, text)
        columns[f"sd_{key}"] = Column(f"SD{of}", "number", sd, text)
        columns[f"cv_{key}"] = Column(f"CV{of}", "share", ratio(sd, mean), "SD over the mean.")
    return columns
