"""`msdash predict`: classify new spectra by a stored model."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from msdash.cli.study import add_name_pattern, add_real_class, tell_import, with_given_columns
from msdash.cli.terminal import print_json, print_table, printable, show_progress

if TYPE_CHECKING:
    from msdash.api.prediction import Predictions


def add_parser(commands: argparse._SubParsersAction) -> None:
    text = "Classify new spectra by a model that `analyze --out` or the dashboard saved."
    parser = commands.add_parser("predict", help="classify new spectra", description=text)
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL", help="the model's JSON file")
    add("paths", nargs="+", type=Path, metavar="PATH", help="files, folders or archives of spectra")
    add("--samples", type=Path, metavar="SHEET", help="a sheet of replicates or known classes")
    add_name_pattern(add)
    add("--label", metavar="COL", help='the column that holds the known class; "" for none')
    add("--subject", metavar="COL", help='the column that holds the subject; "" for none')
    add("--sample", metavar="COL", help='the column that ties replicates together; "" for none')
    add_real_class(add)
    add("--threshold", type=float, default=0.0, metavar="P", help="undecided under it, such as 0.7")
    shifted = "the share of cases, such as 0.05: it changes the probabilities, not the calls"
    add("--prevalence", type=float, metavar="P", help=shifted)
    add("--json", action="store_true", help="print JSON instead of a table")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from msdash.analysis.predict.prediction import checked_prevalence, checked_threshold
    from msdash.api.analysis import load
    from msdash.api.prediction import load_model, predict, read_like

    # Refused before the spectra are read, which may take a while.
    threshold = checked_threshold(arguments.threshold)
    prevalence = checked_prevalence(arguments.prevalence)
    model = load_model(arguments.model)
    pattern = arguments.name_pattern
    new = load(arguments.paths, arguments.samples, name_pattern=pattern, progress=show_progress)
    new = with_given_columns(read_like(model, new, with_pattern=pattern is None), arguments)
    tell_import(new)
    result = predict(
        model,
        new,
        threshold=threshold,
        prevalence=prevalence,
        label=arguments.label,
        progress=show_progress,
    )
    if arguments.json:
        print_json(result.to_dict())
    else:
        _print_summary(result, threshold)
    return 0


def _print_summary(result: "Predictions", threshold: float) -> None:
    from msdash.analysis.predict.trained import RESEARCH_ONLY
    from msdash.report import predict as words
    from msdash.report.evaluation import in_brief
    from msdash.report.formats import formatted

    prediction, cohort = result._prediction, result._cohort
    for text in (*([in_brief(cohort)] if cohort else []), words.summary(prediction, threshold)):
        print(printable(text))
    print(printable(words.described(prediction, threshold)))
    if validation := prediction.model.validation:
        print(printable(f"Its own validation: {validation.text}"))
    print(RESEARCH_ONLY, end="\n\n")
    rows = [
        (
            answer.name,
            words.outcome(prediction, answer, threshold),
            formatted(prediction.probability(answer), "percent") if answer.verdict else "",
            words.contributing_peaks(answer),
            " ".join(words.remarks(answer)),
        )
        for answer in prediction.answers
    ]
    print_table([("Sample", "Called", "Probability", "Deciding peaks", "Note"), *rows])
    if closing := [*words.cautions(prediction), *words.validation_text(prediction, threshold)]:
        print("", *map(printable, closing), sep="\n")
