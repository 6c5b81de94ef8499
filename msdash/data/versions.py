"""The envelope of every JSON file that msdash stores: what it is, and in which version."""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from msdash.data.errors import InputError
from msdash.data.missing import is_quality_control, placeholders
from msdash.data.presets import FORMAT_1_DEFAULTS


def stamped(kind: str, version: int, content: Mapping[str, Any]) -> dict[str, Any]:
    return {"format": f"msdash-{kind}", "format_version": version, **content}


def read_stamped(text: bytes, kind: str, newest: int, source: str) -> dict[str, Any]:
    """The content of a stored `kind` file; an error if its format version is unknown."""
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        raise _syntax_error(error, source, kind) from None
    except (ValueError, RecursionError):
        raise damaged(source, kind) from None
    if not isinstance(content, dict) or content.get("format") != f"msdash-{kind}":
        cause = f"this is not an msdash {kind} file"
        raise InputError(source, cause, f"Choose a {kind} file that msdash wrote")
    version = content.get("format_version")
    if type(version) is not int or version < 1:
        raise damaged(source, kind)
    if version > newest:
        cause = f"a newer msdash wrote it (format version {version}; this one reads {newest})"
        raise InputError(source, cause, "Upgrade msdash to open it")
    content = {key: content[key] for key in content if key not in ("format", "format_version")}
    if version > 1:
        return content
    return _with_format_1_classes(_with_format_1_defaults(content), kind)


def _syntax_error(error: json.JSONDecodeError, source: str, kind: str) -> InputError:
    """The line and the fault, since settings files are also edited by hand."""
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if not before:
        return damaged(source, kind)
    line, last = error.lineno, before.count("\n") + 1
    if not rest.strip() or error.msg.startswith("Unterminated"):
        fault = "the text ends too early"
    # From Python 3.13 on, the position is that of the comma itself.
    elif "trailing comma" in error.msg:
        fault = "there is a comma too many, after the last entry"
    elif before.endswith(",") and rest[0] in "]}":
        line, fault = last, "there is a comma too many, after the last entry"
    elif "','" in error.msg and error.lineno > last:
        line, fault = last, "a comma or a closing bracket is missing"
    else:
        hint = "text needs straight double quotes; true, false and null are in lower case"
        fault = f"{rest.splitlines()[0][:20]!r} cannot stand there; {hint}"
    cause = f"the {kind} file is damaged or incomplete at line {line:,}: {fault}"
    return InputError(source, cause, "Correct that line, or restore the file from a copy")


def _with_format_1_classes(content: dict[str, Any], kind: str) -> dict[str, Any]:
    """The content with NA, QC and their like as real classes, which in format 1 they are."""
    if kind == "settings":
        return content | {"real_classes": None}
    # Only a study has a sheet, and one that is damaged is refused when it is validated.
    with suppress(KeyError, TypeError, AttributeError):
        sheet = content["study"]["sheet"]
        cells = sheet["columns"][sheet["roles"]["label"]]
        named = {*cells, *sheet.get("merged", {}).values()}
        real = sorted({*placeholders(cells), *filter(is_quality_control, named)})
        sheet["real_classes"] = list({name.strip().casefold(): name for name in real}.values())
        report = content["study"]["report"]
        report["notes"] = [_reworded(note) for note in report["notes"]]
    return content


def _reworded(note: str) -> str:
    """Format 1's note on such a word, in the wording that is renewed when the sheet changes."""
    advice = "'s name. If it means unknown, leave it blank."
    return note.replace(
        f" is taken as a class{advice}", ": Taken as a class's name, and not as a missing value."
    ).replace(f" is taken as a subject{advice}", " is taken as a missing subject.")


def _with_format_1_defaults(value: Any) -> Any:
    """The same JSON, with the defaults of format 1 written out in its automatic settings."""
    if isinstance(value, list):
        return [_with_format_1_defaults(each) for each in value]
    if not isinstance(value, dict):
        return value
    inside = ("study", "holdout", "opened")
    value = value | {key: _with_format_1_defaults(value[key]) for key in inside if key in value}
    if "settings" in value:
        value["settings"] = _filled(value["settings"])
    if isinstance(value.get("tried"), list):
        value["tried"] = [_filled(each) for each in value["tried"]]
    return value


def _filled(settings: Any) -> Any:
    is_automatic = isinstance(settings, dict) and settings.get("preset", "auto") == "auto"
    return FORMAT_1_DEFAULTS | settings if is_automatic else settings


def damaged(source: str, kind: str) -> InputError:
    cause = f"the {kind} file is damaged or incomplete"
    return InputError(source, cause, "Restore it from a copy, or make it again from its source")
