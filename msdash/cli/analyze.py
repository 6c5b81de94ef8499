"""`msdash analyze`: peak probability contrasts on one study."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msdash.cli.paths import require_folder
from msdash.cli.study import add_study_flags, pipeline_from
from msdash.cli.terminal import print_json, print_table, printable, show_progress, tell

if TYPE_CHECKING:
    from msdash.analysis.pipeline import Pipeline
    from msdash.api.analysis import Analysis

_PEAKS_SHOWN = 15


def add_parser(commands: argparse._SubParsersAction) -> None:
    text = "Find the peaks that separate the classes, and how well they would classify."
    parser = commands.add_parser("analyze", help="find the peaks that differ", description=text)
    add_study_flags(parser)
    chosen = "what is validated and saved: ppc (default), auto, or any of compare --list-methods"
    parser.add_argument("--classifier", metavar="NAME", help=chosen)
    held = "keep these samples' subjects out of everything, then classify them once"
    parser.add_argument("--test", metavar="COL=V", help=held)
    written = "write the report, the tables, the model and the settings there"
    parser.add_argument("--out", type=Path, metavar="DIR", help=written)
    nameless = "leave names out of those files; samples' heights stay, also in some models"
    parser.add_argument("--anonymous", action="store_true", help=nameless)
    parser.add_argument("--json", action="store_true", help="print JSON instead of a summary")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from msdash.api.analysis import analyze

    if arguments.out:
        require_folder(arguments.out)
    given = pipeline_from(arguments)
    analysis = analyze(given.study, given.settings, test=arguments.test, progress=show_progress)
    result = analysis.to_dict()
    show_progress(1, "")
    if arguments.out:
        report, *others = analysis.export(arguments.out, arguments.anonymous)
        tell(f"Wrote {report} and {len(others)} more files beside it.")
    if arguments.json:
        print_json(result)
    else:
        _print_summary(analysis, result)
    return 0


def _print_panel(pipeline: "Pipeline") -> None:
    from msdash.analysis.validate.panel import small_panel
    from msdash.report.panel import panel_cautions, panel_columns, panel_sentence
    from msdash.report.table import text_rows

    panel = small_panel(pipeline)
    columns = panel_columns(panel)
    print("\n" + printable(" ".join([panel_sentence(panel), *panel_cautions(panel)])))
    print_table([tuple(each.title for each in columns), *text_rows(columns)])
    print()


def _print_summary(analysis: "Analysis", result: dict[str, Any]) -> None:
    from msdash.analysis.finding import curve_error
    from msdash.analysis.markers.differences import design_sentences, discovery_sentence
    from msdash.analysis.validate.evaluations import is_first
    from msdash.analysis.validate.nested import nested
    from msdash.data.words import class_named
    from msdash.report.batches import batches_sections
    from msdash.report.evaluation import LATER_LOOK, evidence, in_brief
    from msdash.report.validation import qualifications

    cv, classes = result["cv"], result["classes"]
    pipeline, test = analysis._pipeline, analysis._test
    for text in evidence(pipeline.study, tuple(classes)):
        print(printable(text))
    if test and not is_first(pipeline.study, test):
        print(printable(f"{in_brief(test)} {LATER_LOOK}"))
    said = result["verdict"]["text"], qualifications(pipeline, nested(pipeline))
    print(printable(" ".join(said).strip()))
    for section in batches_sections(pipeline, nested(pipeline).performance):
        print(printable(section.paragraphs[0]))
    for warning in result["warnings"]:
        print(printable(f"Warning ({warning['code']}): {warning['message']}"))
    sizes = ", ".join(f"{size} {class_named(name)}" for name, size in classes.items())
    print(printable(f"Samples: {sizes}"))
    print(printable(" ".join([discovery_sentence(pipeline), *design_sentences(pipeline)])))
    if result["panel"]:
        _print_panel(pipeline)
    plain, shown = f"{cv['error']:.1%}", f"{curve_error(pipeline):.1%}"
    errors = f"{plain} errors" + f", {shown} averaged over the classes" * (shown != plain)
    print(f"Cross-validation at delta {cv['delta']:g}: {errors} (to tune with)\n")
    rows = [
        (
            f"{peak['mz']:.2f}",
            f"{peak['adjusted_p']:.2g}",
            f"{peak['score']:.2f}",
            f"{peak['q_value']:.3f}",
            f"{peak['found_in']:.0%}",
            *(f"{share:.0%}" for share in peak["share_above"].values()),
        )
        for peak in result["peaks"][:_PEAKS_SHOWN]
    ]
    above = (f"Above split: {name}" for name in classes)
    print_table([("m/z", "Adjusted p", "Score", "q-value", "Found in", *above), *rows])
    if len(rows) < len(result["peaks"]):
        print(f"The strongest {len(rows)} of {len(result['peaks']):,}; --out or --json gives all.")
