"""A study's saved analyses and the results of its finished jobs, one file each in its folder.

They are no part of `study.json`, which is written again whenever the sliders rest.
"""

import json
import re
import secrets
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from msdash import __version__
from msdash.data.errors import InputError
from msdash.data.saved import RESULT_NAME, SavedAnalysis
from msdash.data.sheet import folded
from msdash.data.versions import damaged, read_stamped, stamped
from msdash.workspace.files import atomic_file
from msdash.workspace.plain import as_plain, from_plain

T = TypeVar("T")

FORMAT_VERSION = 1
ANALYSIS_FILE = re.compile(r"analysis-([0-9a-f]{8})\.json")
RESULT_FILE = re.compile(rf"result-({RESULT_NAME})\.json")
RESULTS_KEPT = 40
"""Besides those that a saved analysis names."""
_SOURCE = "The saved analysis"


def saved_analyses(folder: Path) -> dict[str, SavedAnalysis | InputError]:
    """Each analysis by its id, the newest first; then why the others cannot be opened."""
    read: dict[str, SavedAnalysis] = {}
    refused: dict[str, InputError] = {}
    for found in filter(None, (ANALYSIS_FILE.fullmatch(path.name) for path in folder.iterdir())):
        try:
            read[found[1]] = open_analysis(folder, found[1])
        except InputError as error:
            refused[found[1]] = error
    return {**dict(sorted(read.items(), key=lambda item: item[1].time, reverse=True)), **refused}


def open_analysis(folder: Path, analysis_id: str) -> SavedAnalysis:
    path = _analysis_path(folder, analysis_id)
    try:
        return parse_analysis(path.read_bytes(), path.name)
    except FileNotFoundError:
        raise _gone() from None
    except OSError as error:
        raise InputError.from_os(error) from None


def parse_analysis(text: bytes, source: str) -> SavedAnalysis:
    content = read_stamped(text, "analysis", FORMAT_VERSION, source)
    try:
        # JSON can spell half a character, which no page could then show. This raises on one.
        json.dumps(content, ensure_ascii=False, allow_nan=False).encode()
        return SavedAnalysis(**content)
    except (ValueError, TypeError):
        raise damaged(source, "analysis") from None


def write_analysis(folder: Path, analysis: SavedAnalysis, analysis_id: str | None = None) -> str:
    """The id of the analysis as stored: a new one, unless that which it replaces is given."""
    check_unused(folder, analysis.name, analysis_id)
    analysis_id = analysis_id or secrets.token_hex(4)
    _write(_analysis_path(folder, analysis_id), "analysis", analysis.model_dump(mode="json"))
    return analysis_id


def check_unused(folder: Path, name: str, own_id: str | None = None) -> None:
    for analysis_id, each in _readable(folder).items():
        if analysis_id != own_id and folded(each.name) == folded(name):
            raise InputError(_SOURCE, f"one is called “{each.name}” already", "Choose another name")


def delete_analysis(folder: Path, analysis_id: str) -> None:
    _analysis_path(folder, analysis_id).unlink(missing_ok=True)


def write_result(folder: Path, name: str, result: Any) -> None:
    """Store a job's result, and drop the oldest of those that no saved analysis names."""
    _write(_result_path(folder, name), "result", {"msdash": __version__, "value": as_plain(result)})
    stored = [path for path in folder.iterdir() if RESULT_FILE.fullmatch(path.name)]
    if len(stored) > RESULTS_KEPT:
        loose = set(stored) - set(_results_named(folder))
        for path in sorted(loose, key=lambda path: path.stat().st_mtime_ns)[:-RESULTS_KEPT]:
            path.unlink(missing_ok=True)


def stored_result(folder: Path, name: str, kind: type[T]) -> T | None:
    """The result; None if it is missing or damaged, or if another msdash worked it out, whose
    figures need not agree with this one's."""
    with suppress(OSError, ValueError, KeyError):
        content = parse_result(_result_path(folder, name).read_bytes(), name)
        if content["msdash"] == __version__:
            return from_plain(kind, content["value"])
    return None


def parse_result(text: bytes, source: str) -> dict[str, Any]:
    content = read_stamped(text, "result", FORMAT_VERSION, source)
    json.dumps(content, ensure_ascii=False).encode()
    return content


def travelling_files(folder: Path) -> dict[str, bytes]:
    """For the study file, by name: the analyses that can be opened, and their jobs' results."""
    files = {}
    for path in (
        *(_analysis_path(folder, one) for one in _readable(folder)),
        *_results_named(folder),
    ):
        with suppress(FileNotFoundError, ValueError):
            text = path.read_bytes()
            (parse_result if RESULT_FILE.fullmatch(path.name) else parse_analysis)(text, path.name)
            files[path.name] = text
    return files


def _readable(folder: Path) -> dict[str, SavedAnalysis]:
    found = saved_analyses(folder).items()
    return {analysis_id: each for analysis_id, each in found if isinstance(each, SavedAnalysis)}


def _results_named(folder: Path) -> Iterator[Path]:
    for analysis in _readable(folder).values():
        yield from (_result_path(folder, run.result) for run in analysis.results.runs)


def _write(path: Path, kind: str, content: dict[str, Any]) -> None:
    with atomic_file(path) as file:
        file.write(json.dumps(stamped(kind, FORMAT_VERSION, content)).encode())


def _analysis_path(folder: Path, analysis_id: str) -> Path:
    if not ANALYSIS_FILE.fullmatch(name := f"analysis-{analysis_id}.json"):
        raise _gone()
    return folder / name


def _result_path(folder: Path, name: str) -> Path:
    return folder / f"result-{name}.json"


def _gone() -> InputError:
    return InputError(_SOURCE, "it is not there; it may have been deleted", "Choose another")
