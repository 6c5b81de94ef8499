"""`msdash compare`: several classifiers on the same folds."""

import argparse
from typing import TYPE_CHECKING, Any

from msdash.cli.study import add_study_flags, pipeline_from
from msdash.cli.terminal import print_json, print_table, printable, show_progress, tell
from msdash.data.errors import InputError

if TYPE_CHECKING:
    from msdash.analysis.compare.results import ComparisonResults

_PLAN = {"scheme": "validation", "select": "select", "top": "peaks", "fill": "fill"}


class _ListMethods(argparse.Action):
    """Prints the classifiers and exits; like --help, it needs no study."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any) -> None:
        from msdash.models.classifiers import METHODS

        print_table([(each.name, each.title, each.about) for each in METHODS.values()])
        parser.exit()


def add_parser(commands: argparse._SubParsersAction) -> None:
    text = "Test several classifiers on the same folds, and say whether one does better."
    parser = commands.add_parser("compare", help="compare classifiers", description=text)
    add_study_flags(parser)
    add = parser.add_argument_group("the comparison").add_argument
    add("--methods", metavar="A,B", help="the methods by name; unset, those of the line-up")
    add("--list-methods", action=_ListMethods, nargs=0, help="print the methods' names and exit")
    add("--lineup", default="short", metavar="NAME", help="short, ppc, wagner, rams or all")
    add("--validation", metavar="NAME", help="folds, leave-one-out or splits")
    add("--select", metavar="NAME", help="how peaks are ranked: ratio, welch, lasso or stepwise")
    add("--peaks", type=int, metavar="K", help="the most peaks that a classifier on heights takes")
    fill = "where no peak was called, take the spectrum's intensity in place of 0"
    add("--fill", action=argparse.BooleanOptionalAction, help=fill)
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from msdash.analysis.compare.comparison import compare
    from msdash.analysis.compare.plan import make_plan
    from msdash.analysis.compare.results import comparison_results

    given = {field: getattr(arguments, flag) for field, flag in _PLAN.items()}
    changes = {field: value for field, value in given.items() if value is not None}
    if arguments.methods is not None:
        changes["methods"] = arguments.methods.lower().replace(",", " ").split()
    # A misspelt name is refused before the study is read, which may take a while.
    make_plan(arguments.lineup, True, **changes)
    pipeline = pipeline_from(arguments)
    if pipeline.settings.delta is not None:
        tell("The given delta is not used: each fold chooses its own.")
    plan = make_plan(arguments.lineup, pipeline.has_profiles, **changes)
    *_, comparison = compare(pipeline, plan, show_progress)
    show_progress(1, "")
    if not comparison.outcomes:
        first = comparison.failures[0]
        raise InputError(first.method.name, first.reason, "No method could be run")
    for failure in comparison.failures:
        tell(f"{failure.method.name} was not run. {failure.reason}")
    result = comparison_results(comparison, pipeline.settings.seed)
    if arguments.json:
        print_json(_as_json(result))
    else:
        _print_summary(result)
    return 0


def _as_json(result: "ComparisonResults") -> dict[str, Any]:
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


def _print_summary(result: "ComparisonResults") -> None:
    print(printable(result.finding))
    print(f"{result.expectation}\nBy {result.validation}.\n")
    measures = "95% interval", "AUC", "Sensitivity", "Specificity", "Uses"
    header = ("Method", result.measure.capitalize(), *measures, "")
    rows = [
        (
            row.method.name,
            f"{row.judged.value:.1%}",
            f"{100 * row.judged.low:.0f}-{row.judged.high:.0%}",
            f"{row.auc:.2f}",
            f"{row.sensitivity:.0%}",
            f"{row.specificity:.0%}",
            row.uses,
            f"{result.verdict(row)}. {row.note}",
        )
        for row in result.rows
    ]
    print_table([header, *rows])
