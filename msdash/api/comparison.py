"""`msdash.compare`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from msdash.analysis.compare import comparison as engine
from msdash.analysis.compare.plan import Plan, make_plan
from msdash.analysis.compare.results import ComparisonResults, comparison_results
from msdash.analysis.pipeline import Pipeline
from msdash.api.results import data_frames
from msdash.data.errors import InputError
from msdash.data.progress import Progress, silent
from msdash.data.settings import Settings
from msdash.data.study import Study

if TYPE_CHECKING:
    import pandas as pd


class ComparedMethods:
    """The result of `compare`. Its properties are keys of `msdash compare --json`."""

    def __init__(self, results: ComparisonResults) -> None:
        self._results = results

    @property
    def finding(self) -> str:
        return self._results.finding

    @property
    def best(self) -> str:
        """The name of the method with the lowest error; under balanced tuning, balanced error."""
        return self._results.rows[0].method.name

    @property
    def methods(self) -> list[dict[str, Any]]:
        """The figures of each method that ran, in the order asked for."""
        return self.to_dict()["methods"]

    @property
    def failed(self) -> list[dict[str, str]]:
        """The `name` of each method that could not be run, and the `reason`."""
        return self.to_dict()["failed"]

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each method, the best first."""
        from msdash.report.compare import results_table

        (frame,) = data_frames([results_table(self._results)]).values()
        return frame

    def to_dict(self) -> dict[str, Any]:
        """Everything, as plain JSON values."""
        return _as_json(self._results)

    def __repr__(self) -> str:
        return f"<ComparedMethods: {self.finding}>"


def compare(
    study: Study,
    settings: Settings | None = None,
    *,
    methods: str | Sequence[str] | None = None,
    lineup: str = "short",
    validation: str | None = None,
    select: str | None = None,
    peaks: int | None = None,
    fill: bool | None = None,
    progress: Progress = silent,
    **changes: Any,
) -> ComparedMethods:
    """Test several classifiers on the same splits. `changes` are settings by name.

    The other arguments are the flags of `msdash compare`; unset, each is the line-up's.
    """
    pipeline = Pipeline(study, (settings or study.settings).changed(**changes))
    plan = plan_from(pipeline.has_profiles, methods, lineup, validation, select, peaks, fill)
    *_, comparison = engine.compare(pipeline, plan, progress)
    if not comparison.outcomes:
        first = comparison.failures[0]
        raise InputError(first.method.name, first.reason, "No method could be run")
    return ComparedMethods(comparison_results(comparison, pipeline.settings.seed))


def plan_from(
    has_profiles: bool,
    methods: str | Sequence[str] | None,
    lineup: str,
    validation: str | None,
    select: str | None,
    peaks: int | None,
    fill: bool | None,
) -> Plan:
    """The line-up with those of `compare`'s arguments that are given."""
    names = methods.lower().replace(",", " ").split() if isinstance(methods, str) else methods
    given = {"methods": names, "scheme": validation, "select": select, "top": peaks, "fill": fill}
    changes = {name: value for name, value in given.items() if value is not None}
    return make_plan(lineup, has_profiles, **changes)


def _as_json(result: ComparisonResults) -> dict[str, Any]:
    comparison, rows = result.comparison, {row.method.name: row for row in result.rows}
    samples, interval = comparison.samples, ("error", "low", "high")
    balanced = [f"balanced_{name}" for name in interval]
    return {
        "finding": result.finding,
        "classes": dict(zip(samples.classes, samples.class_sizes.tolist(), strict=True)),
        "validation": comparison.plan.scheme,
        "guessing": result.guessing,
        "balanced_guessing": result.chance,
        "judged_by": "balanced_error" if comparison.balanced else "error",
        "best": result.rows[0].method.name,
        "picked": {
            **dict(zip(interval, result.picked or (), strict=True)),
            **dict(zip(balanced, result.picked_balanced or (), strict=True)),
        },
        "methods": [
            {
                "name": row.method.name,
                "title": row.method.title,
                **dict(zip(interval, row.error, strict=True)),
                **dict(zip(balanced, row.balanced_error, strict=True)),
                "auc": row.auc,
                "sensitivity": row.sensitivity,
                "specificity": row.specificity,
                "n_features": row.size,
                "p_value": row.p_value,
                "note": row.note,
            }
            for row in (rows[name] for name in comparison.plan.methods if name in rows)
        ],
        "failed": [
            {"name": each.method.name, "reason": each.reason} for each in comparison.failures
        ],
    }
