"""`msdash serve`: the dashboard."""

import argparse
import os
from pathlib import Path
from typing import TYPE_CHECKING

from msdash.cli.study import add_name_pattern, tell_import
from msdash.cli.terminal import show_progress
from msdash.data.errors import InputError

if TYPE_CHECKING:
    from msdash.workspace.store import Workspace


def add_parser(commands: argparse._SubParsersAction) -> None:
    text = "Start the dashboard. Any paths are imported as a study and opened."
    parser = commands.add_parser("serve", help="start the dashboard (default)", description=text)
    add = parser.add_argument
    add("paths", nargs="*", type=Path, metavar="PATH", help="files, folders or archives of spectra")
    add("--samples", type=Path, metavar="SHEET", help="the sample sheet, CSV or Excel")
    add_name_pattern(add)
    add("--host", default="127.0.0.1", metavar="H", help="0.0.0.0 shares it, behind a token")
    add("--port", type=int, metavar="N", help="unset, the first free one from 8050")
    add("--url", metavar="URL", help="its address behind a proxy, with any path prefix")
    add("--data-dir", type=Path, metavar="DIR", help="the folder in which studies are kept")
    add("--no-browser", action="store_true", help="do not open a browser")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    # Before NumPy loads. The kernels have threads of their own, and BLAS's would spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

    from msdash.workspace.store import Workspace, default_folder

    if arguments.samples and not arguments.paths:
        raise InputError(str(arguments.samples), "a sheet needs spectra", "Give their path too")
    if arguments.name_pattern and not arguments.paths:
        raise InputError("--name-pattern", "a pattern needs spectra", "Give their path too")
    if arguments.url:
        os.environ["MSDASH_URL"] = arguments.url
    workspace = Workspace(arguments.data_dir or default_folder())
    study_id = _import(workspace, arguments) if arguments.paths else None

    from msdash.web.serving import serve

    serve(workspace, arguments.host, arguments.port, study_id, not arguments.no_browser)
    return 0


def _import(workspace: "Workspace", arguments: argparse.Namespace) -> str:
    """Store the files as a study; the same files again reopen that study, with its edits."""
    import hashlib

    from msdash.api.analysis import load
    from msdash.web.pages.data.study_name import name_from_contents, says_something
    from msdash.workspace.bundle import is_bundle, read_saved

    study = load(
        arguments.paths,
        arguments.samples,
        name_pattern=arguments.name_pattern,
        progress=show_progress,
    )
    tell_import(study)
    saved = read_saved(arguments.paths[0], study) if is_bundle(arguments.paths[0]) else {}
    spectra = [(each.source, each.digest) for each in study.spectra]
    content = spectra, study.model_dump_json(), *sorted(saved.items())
    digest = hashlib.sha256(repr(content).encode()).hexdigest()
    if not says_something(study.name):
        study = study.replace(name=name_from_contents(study))
    return workspace.create(study, f"files-{digest[:12]}", saved=saved)
