"""The flags that say which study to read and how to analyse it, shared by the commands."""

import argparse
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msdash.cli.paths import file_content
from msdash.cli.terminal import show_progress, tell
from msdash.data.presets import PRESETS
from msdash.data.words import listed

if TYPE_CHECKING:
    from msdash.analysis.pipeline import Pipeline
    from msdash.data.study import Study

_SETTINGS = ("preset", "classifier", "peak_width", "span", "delta", "seed", "shuffle_labels")
_ROLES = ("label", "subject", "sample", "batch", "pair", "covariates", "outcomes")
_SKIPPED_SHOWN = 10


def add_study_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths", nargs="+", type=Path, metavar="PATH", help="files, folders or archives of spectra"
    )
    add = parser.add_argument_group("the study").add_argument
    add("--samples", type=Path, metavar="SHEET", help="the sample sheet, CSV or Excel")
    add_name_pattern(add)
    add("--label", metavar="COL", help="the column that holds the class")
    add("--subject", metavar="COL", help='the column that holds the subject; "" for none')
    add("--sample", metavar="COL", help='the column that ties replicates together; "" for none')
    add("--batch", metavar="COL", help='the column that holds the batch; "" for none')
    add("--pair", metavar="COL", help='the column that ties matched subjects; "" for none')
    add("--covariates", metavar="A,B", help="columns to adjust the test for, such as age,sex")
    add("--outcomes", metavar="A,B", help="columns that result from the disease: no confounders")
    add("--classes", metavar="A,B", help="the classes to compare, the control first")
    add_real_class(add)
    add("--where", action="append", metavar="COL=V1,V2", help="analyse a subset; repeatable")
    text = "a subject's id in two classes is one individual, as before and after"
    add("--same-individuals", action="store_true", help=text)
    add = parser.add_argument_group("the settings").add_argument
    add_protocol_flags(add)
    add("--settings", type=Path, metavar="FILE", help="a saved settings file; flags override it")
    add("--delta", type=float, metavar="D", help="the shrinkage; unset, the best by validation")
    add("--mz-range", type=float, nargs=2, metavar=("LO", "HI"), help="the m/z range to analyse")
    text = "correct the classifier's peak heights for the batch, by ComBat"
    add("--correct-batches", action="store_true", default=None, help=text)
    add("--seed", type=int, metavar="N", help="decides the folds and the shuffling")
    add("--shuffle-labels", action="store_true", default=None, help="a check: expect chance")


def add_name_pattern(add: Callable[..., object]) -> None:
    text = "columns from each path's end, as in {run}/{class}.{isolate}.{replicate}"
    add("--name-pattern", metavar="P", help=text)


def add_real_class(add: Callable[..., object]) -> None:
    text = "a class that only looks like a missing value, such as ND; repeatable"
    add("--real-class", action="append", default=[], metavar="NAME", help=text)


def add_protocol_flags(add: Callable[..., object]) -> None:
    add("--preset", metavar="NAME", help=f"the protocol: {', '.join(PRESETS)}")
    add("--peak-width", type=float, metavar="W", help="relative to m/z: 0.005 is 0.5%%")
    add("--span", type=float, metavar="S", help="the share of the points smoothed over; 0 is off")


def settings_given(arguments: argparse.Namespace) -> dict[str, Any]:
    given = vars(arguments)
    return {name: given[name] for name in _SETTINGS if given.get(name) is not None}


def with_given_columns(study: "Study", arguments: argparse.Namespace) -> "Study":
    from msdash.api.analysis import with_columns
    from msdash.readers.assemble import with_sheet

    given = vars(arguments)
    named = (given.get("classes") or "").split(",")
    real = [*given.get("real_class", ()), *named, *(study.settings.classes or ())]
    study = with_sheet(study, study.sheet.with_real_classes(map(str.strip, real)))
    return with_columns(study, **{role: given.get(role) for role in _ROLES})


def pipeline_from(arguments: argparse.Namespace) -> "Pipeline":
    from msdash.analysis.learners.batch_correction import need_batches
    from msdash.analysis.pipeline import Pipeline
    from msdash.api.analysis import load
    from msdash.data.samples import not_compared
    from msdash.data.settings_file import SettingsFile
    from msdash.readers.naming import with_settings_file

    path, remedy = arguments.settings, "Give the settings.json of an export"
    saved = SettingsFile.parse(file_content(path, remedy), str(path)) if path else None
    pattern = arguments.name_pattern
    study = load(arguments.paths, arguments.samples, name_pattern=pattern, progress=show_progress)
    if saved:
        study = with_settings_file(study, saved, with_pattern=pattern is None)
    study = with_given_columns(study, arguments)
    tell_import(study)
    if not (saved or arguments.name_pattern is not None or arguments.subject is not None):
        tell_suggestion(study)
    if arguments.same_individuals:
        study = study.replace(sheet=study.sheet.with_same_individuals())

    changes = settings_given(arguments)
    if arguments.classes:
        changes["classes"] = [name.strip() for name in arguments.classes.split(",")]
    if arguments.where:
        changes["where"] = arguments.where
    if arguments.mz_range:
        changes["mz_min"], changes["mz_max"] = arguments.mz_range
    if arguments.correct_batches:
        changes["correct_batches"] = True
    pipeline = Pipeline(study, study.settings.changed(**changes))
    if arguments.correct_batches:
        need_batches(pipeline)
    if left_out := not_compared(pipeline.study, pipeline.samples.classes):
        tell(left_out)
    return pipeline


def tell_suggestion(study: "Study") -> None:
    """Print the design that the file names suggest, if any, and the flags that would use it."""
    from msdash.analysis.names.suggestion import suggestion
    from msdash.readers.naming import with_name_pattern

    if (found := suggestion(study)) is None:
        return
    wanted = found.study.sheet
    plain = with_name_pattern(study, wanted.name_pattern).sheet.roles
    flags = [f"--name-pattern {_quoted(wanted.name_pattern)}"] if wanted.name_pattern else []
    flags += [
        f"--{role} {_quoted(column or '')}"
        for role, column in wanted.roles
        if role in _ROLES and column != getattr(plain, role)
    ]
    flags += ["--same-individuals"] * bool(wanted.same_individuals)
    tell(f"{found.text} If that is right, add: {' '.join(flags)}")


def _quoted(text: str) -> str:
    """Double quotes serve in every shell, Windows' too, unless the text holds what they expand."""
    return shlex.quote(text) if set(text) & set('"$`!\\') else f'"{text}"'


def tell_import(study: "Study") -> None:
    """Print the skipped files, unmatched rows and notes to standard error, even with --json."""
    report = study.report
    for entry in report.skipped[:_SKIPPED_SHOWN]:
        tell(f"Skipped {entry.source}: {entry.reason}")
    if len(report.skipped) > _SKIPPED_SHOWN:
        tell(f"Skipped {len(report.skipped) - _SKIPPED_SHOWN:,} more; `msdash inspect` lists them.")
    for kind, names in (
        ("Sheet rows with no spectrum", report.unmatched_rows),
        ("Spectra with no sheet row", report.unmatched_spectra),
    ):
        if names:
            tell(f"{kind} ({len(names):,}): {listed(names, 3)}")
    for note in (*report.collisions, *report.notes):
        tell(note)
