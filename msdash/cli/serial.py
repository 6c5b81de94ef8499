"""`msdash serial`: does a marker's change warn earlier than its level?"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from msdash.cli.study import add_name_pattern, add_protocol_flags, settings_given, tell_import
from msdash.cli.terminal import print_json, print_table, printable, show_progress, tell
from msdash.data.errors import InputError
from msdash.serial.options import (
    Columns,
    DateOrder,
    Direction,
    Features,
    Focus,
    MissingColumn,
    Question,
    Rule,
    Unit,
)

if TYPE_CHECKING:
    from msdash.analysis.serial.pipeline import Serial
    from msdash.data.study import Study

_ARCHIVES = {".zip", ".tar", ".tgz", ".7z"}
_SHOWN = 10


def add_parser(commands: argparse._SubParsersAction) -> None:
    text = "Compare each marker with the subject's own history, ahead of diagnosis."
    parser = commands.add_parser("serial", help="follow markers over time", description=text)
    text = "a table with a row for each visit; or spectra, as files, folders, archives or a study"
    parser.add_argument("paths", nargs="+", type=Path, metavar="TABLE", help=text)
    parser.add_argument("--json", action="store_true", help="print JSON instead of a summary")
    add = parser.add_argument_group("the columns (guessed unless given)").add_argument
    add("--subject", metavar="COL", help="whose visit it is")
    add("--time", metavar="COL", help="the visit's date, or a number")
    add("--label", metavar="COL", help='the class; "" if the cases are those with a diagnosis')
    add("--case", metavar="CLASS", help="the class that is diagnosed")
    add("--control", metavar="CLASS", help="the class that it is compared with")
    add("--diagnosis", metavar="COL", help='the date, or the age, at diagnosis; "" for none')
    text = "a number counts since diagnosis (negative before), until it, or time elapsed"
    add("--direction", choices=get_args(Direction), help=text)
    add("--unit", choices=get_args(Unit), help="what a number counts")
    add("--date-order", choices=get_args(DateOrder), help="how to read a date like 03/04/2020")
    add("--decimal", choices=("comma", "point"), help="the decimal mark, for the likes of 1,234")
    add("--ignore", action="append", metavar="COL", help="a column that is no marker; repeatable")
    add = parser.add_argument_group("the analysis").add_argument
    add("--history", type=int, metavar="K", help="the earlier visits that a moment needs (2)")
    add("--horizon", type=float, metavar="T", help="the years before diagnosis that count (2)")
    add("--votes", type=int, metavar="M", help="the case neighbours that raise an alarm (2)")
    add("--neighbours", type=int, metavar="N", help="the neighbours that are asked (5)")
    add("--marker", metavar="NAME", help="the column or m/z to report by horizon (the strongest)")
    add("--features", choices=get_args(Features), help="its features with history (LM)")
    add("--clinical", metavar="COL", help="the marker to set it beside, such as CA125")
    add("--shuffle-labels", action="store_true", default=None, help="a check: expect chance")
    add("--seed", type=int, metavar="N", help="decides the shuffling")
    add = parser.add_argument_group("for spectra").add_argument
    add("--samples", type=Path, metavar="SHEET", help="the sample sheet, CSV or Excel")
    add_name_pattern(add)
    add_protocol_flags(add)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from msdash.analysis.serial.pipeline import Serial, SerialCohort
    from msdash.analysis.serial.summary import to_dict

    given = vars(arguments)
    columns, rule, focus = Columns.among(given), Rule.among(given), Focus.among(given)
    study = _study(arguments.paths, arguments.samples, arguments.name_pattern)
    changes = settings_given(arguments)
    try:
        serial = Serial(
            SerialCohort(study, study.settings.changed(**changes), columns), rule, focus
        )
    except Question as error:
        flag = f"--{error.option.replace('_', '-')}"
        answers = (f"{flag} {value} for “{meaning}”" for value, meaning in error.answers.items())
        raise InputError(error.source, error.cause, f"Add {', or '.join(answers)}") from None
    except MissingColumn as error:
        raise InputError(error.source, error.cause, f"Name it with --{error.option}") from None
    result = to_dict(serial, serial.search(show_progress))
    show_progress(1, "")
    if arguments.json:
        print_json(result)
    else:
        _print_summary(serial, result)
    return 0


def _study(paths: list[Path], samples: Path | None, name_pattern: str | None) -> "Study":
    """The study in the paths. One plain file is a table of visits, never a spectrum."""
    from msdash.api.analysis import load
    from msdash.data.sheet import Sheet
    from msdash.data.study import Study
    from msdash.readers.sheets.tables import code_page_note, read_table
    from msdash.workspace.bundle import is_bundle

    first, *others = paths
    is_archive = is_bundle(first) or bool(_ARCHIVES & {suffix.lower() for suffix in first.suffixes})
    if first.is_file() and not (others or samples or name_pattern or is_archive):
        table = read_table(first)
        if note := code_page_note(first):
            tell(note)
        return Study(name=first.stem, spectra=(), sheet=Sheet(size=0), tables=(table,))
    study = load(paths, samples, name_pattern=name_pattern, progress=show_progress)
    tell_import(study if study.spectra else study.replace(report=study.report.replace(notes=())))
    return study


def _print_summary(serial: "Serial", result: dict[str, Any]) -> None:
    from msdash.analysis.serial.summary import left_out_sentence, used_sentence

    sentences = [result["finding"], used_sentence(serial), left_out_sentence(serial)]
    for sentence in (*sentences, *result["notes"]):
        print(printable(sentence))
    print("\nThe nested error of picking the best (the mean of both error types; guessing is 50%):")
    for name in ("with_history", "without_history"):
        nested = result["nested"][name]
        errors = f"{nested['error']:.1%} ({100 * nested['low']:.1f}-{nested['high']:.1%})"
        print(printable(f"  {name.replace('_', ' ')}: {errors}; best {nested['best']['name']}"))
    print()
    shares = ("error", "missed", "false_alarms")
    ranked = [(one["name"], *(f"{one[key]:.1%}" for key in shares)) for one in result["ranking"]]
    print_table([("Best by its own error", "Error", "Missed", "False alarms"), *ranked[:_SHOWN]])
    print()
    header = "Marker", "AUC L", "AUC M", "AUC S", "p last", "p last four", "p three before"
    markers = sorted(result["markers"], key=lambda one: -_strength(one))[:_SHOWN]
    print_table([header, *map(_marker_row, markers)])


def _strength(marker: dict[str, Any]) -> float:
    return max((abs(auc - 0.5) for auc in marker["auc"].values() if auc is not None), default=0)


def _marker_row(marker: dict[str, Any]) -> tuple[str, ...]:
    p_values = (test["p_value"] for test in marker["mann_whitney"].values())
    return (
        marker["name"],
        *("-" if auc is None else f"{auc:.4f}" for auc in marker["auc"].values()),
        *("-" if p_value is None else f"{p_value:.2g}" for p_value in p_values),
    )
