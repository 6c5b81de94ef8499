"""Results go to standard output; all else goes to standard error."""

import json
import sys
from collections.abc import Sequence
from typing import Any

_WIDTH = 78


def show_progress(share: float, activity: str) -> None:
    """Rewrite one line of progress on standard error, if that is a terminal."""
    if sys.stderr.isatty():
        line = "" if share >= 1 else f"{share:4.0%} {printable(activity)}"
        print(f"{line[:_WIDTH]:{_WIDTH}}", end="\r", file=sys.stderr, flush=True)


def tell(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print(printable("  ".join(map(str.ljust, row, widths)).rstrip()))


def printable(text: str) -> str:
    """The text with control characters blanked, so that a file cannot steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
