"""`msdash predict`: classify new spectra by a stored model."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msdash.cli.paths import file_content
from msdash.cli.study import add_name_pattern, tell_import, with_given_columns
from msdash.cli.terminal import print_json, print_table, printable, show_progress

if TYPE_CHECKING:
    from msdash.analysis.predict.prediction import Answer, Prediction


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
    add("--threshold", type=float, default=0.0, metavar="P", help="undecided under it, such as 0.7")
    add("--json", action="store_true", help="print JSON instead of a table")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from msdash.analysis.api import load
    from msdash.analysis.predict.model_file import read_model
    from msdash.analysis.predict.new_samples import with_likely_columns
    from msdash.analysis.predict.prediction import checked_threshold, predict

    threshold = checked_threshold(arguments.threshold)
    content = file_content(arguments.model, "Give the model.json first, then the spectra")
    model = read_model(content, str(arguments.model))
    pattern = arguments.name_pattern
    new = load(arguments.paths, arguments.samples, name_pattern=pattern, progress=show_progress)
    saved = model.name_pattern if pattern is None else None
    new = with_likely_columns(new, model.classes, model.roles, model.merged, saved)
    tell_import(new)
    prediction = predict(model, with_given_columns(new, arguments), show_progress)
    if arguments.json:
        skipped = [entry.model_dump() for entry in new.report.skipped]
        print_json({**_as_json(prediction, threshold), "skipped": skipped})
    else:
        _print_summary(prediction, threshold)
    return 0


def _as_json(prediction: "Prediction", threshold: float) -> dict[str, Any]:
    from msdash.analysis.predict.trained import RESEARCH_ONLY
    from msdash.report.predict import cautions

    classes = prediction.model.classes
    return {
        "notice": RESEARCH_ONLY,
        "classes": list(classes),
        "threshold": threshold,
        "predictions": [_answer(answer, classes, threshold) for answer in prediction.answers],
        "validation": _validation(prediction, threshold),
        "cautions": cautions(prediction),
    }


def _answer(answer: "Answer", classes: tuple[str, ...], threshold: float) -> dict[str, Any]:
    verdict, called = answer.verdict, answer.called(threshold)
    shares = verdict.probabilities.tolist() if verdict else None
    return {
        "name": answer.name,
        "status": answer.status(threshold),
        "class": None if called is None else classes[called],
        "probability": max(shares) if shares else None,
        "probabilities": dict(zip(classes, shares, strict=True)) if shares else None,
        "peaks": [each._asdict() for each in verdict.contributions] if verdict else [],
        "spectra": [{"name": one.name, "source": one.source} for one in answer.spectra],
        "flags": [
            {"source": one.source, **flag._asdict()}
            for one, flag in zip(answer.spectra, answer.flags, strict=True)
            if flag
        ],
        "label": answer.label or None,
        "overlap": answer.overlap,
    }


def _validation(prediction: "Prediction", threshold: float) -> dict[str, Any] | None:
    from msdash.analysis.predict.external import external_validation
    from msdash.data.arrays import finite_or_none

    if (external := external_validation(prediction)) is None:
        return None
    performance, decided = external.performance, external.error_of_decided(threshold)
    classes, keys = list(enumerate(performance.classes)), ("error", "low", "high")
    return {
        "samples": len(external.answers),
        **dict(zip(keys, performance.error, strict=True)),
        "balanced_accuracy": performance.balanced_accuracy,
        "auc": finite_or_none(performance.auc),
        "sensitivity": {
            name: finite_or_none(performance.sensitivity(k).value) for k, name in classes
        },
        "specificity": {
            name: finite_or_none(performance.specificity(k).value) for k, name in classes
        },
        "confusion": performance.confusion.tolist(),
        "decided": {
            "samples": int(external.decided(threshold).sum()),
            **dict(zip(keys, decided or (None, None, None), strict=True)),
        },
    }


def _print_summary(prediction: "Prediction", threshold: float) -> None:
    from msdash.analysis.predict.trained import RESEARCH_ONLY
    from msdash.report import predict as words

    print(printable(words.summary(prediction, threshold)))
    print(words.described(prediction, threshold), RESEARCH_ONLY, end="\n\n")
    rows = [
        (
            answer.name,
            words.outcome(prediction, answer, threshold),
            f"{answer.verdict.probabilities.max():.1%}" if answer.verdict else "",
            words.contributing_peaks(answer),
            " ".join(words.remarks(answer)),
        )
        for answer in prediction.answers
    ]
    print_table([("Sample", "Called", "Probability", "Deciding peaks", "Note"), *rows])
    if closing := [*words.cautions(prediction), *words.validation_text(prediction, threshold)]:
        print("", *map(printable, closing), sep="\n")
