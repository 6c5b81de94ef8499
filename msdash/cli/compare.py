"""`msdash compare`: several classifiers on the same folds."""

import argparse
from typing import TYPE_CHECKING, Any

from msdash.cli.study import add_study_flags, pipeline_from
from msdash.cli.terminal import print_json, print_table, printable, show_progress, tell

if TYPE_CHECKING:
    from msdash.analysis.compare.results import ComparisonResults

_PLAN = ("methods", "lineup", "validation", "select", "peaks", "fill")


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
    add("--validation", metavar="NAME", help="folds, leave-one-out, splits or batches")
    add("--select", metavar="NAME", help="rank the peaks by ratio, welch, lasso, cp or stepwise")
    add("--peaks", type=int, metavar="K", help="the most peaks that a classifier on heights takes")
    fill = "where no peak was called, take the spectrum's intensity in place of 0"
    add("--fill", action=argparse.BooleanOptionalAction, help=fill)
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from msdash.api.comparison import compare, plan_from

    plan = {flag: getattr(arguments, flag) for flag in _PLAN}
    # A misspelt name is refused before the study is read, which may take a while.
    plan_from(True, **plan)
    given = pipeline_from(arguments)
    if given.settings.delta is not None:
        tell("The given delta is not used: each fold chooses its own.")
    result = compare(given.study, given.settings, progress=show_progress, **plan)
    show_progress(1, "")
    for failure in result.failed:
        tell(f"{failure['name']} was not run. {failure['reason']}")
    if arguments.json:
        print_json(result.to_dict())
    else:
        _print_summary(result._results)
    return 0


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
