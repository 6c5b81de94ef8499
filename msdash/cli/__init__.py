"""The command line: one module a command, each with `add_parser` and `run`."""

import argparse
import difflib
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import NoReturn

from msdash import __version__
from msdash.data.errors import InputError

COMMANDS = ("serve", "demo", "inspect", "analyze", "compare", "predict", "serial")
_BAD_INPUT, _INTERRUPTED, _TERMINATED = 2, 130, 143


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(_BAD_INPUT, f"{self.prog}: {message}. See `{self.prog} --help`.\n")


def build_parser() -> argparse.ArgumentParser:
    text = "Find biomarkers in MALDI-TOF and SELDI-TOF spectra. With no command, msdash serves."
    parser = _Parser(prog="msdash", description=text)
    parser.add_argument("--version", action="version", version=f"msdash {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name in COMMANDS:
        import_module(f"msdash.cli.{name}").add_parser(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        # A Windows console or pipe cannot encode Δ or every sample's name.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        arguments = build_parser().parse_args(_with_command(words))
        with _ending_on_sigterm():
            return arguments.run(arguments)
    except InputError as error:
        return _refuse(error)
    except BrokenPipeError:
        # The reader (`| head`) has seen enough; Python would complain again when it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        return _refuse(InputError.from_os(error))
    except KeyboardInterrupt:
        return _INTERRUPTED


@contextmanager
def _ending_on_sigterm() -> Iterator[None]:
    """A container's first process ignores any signal that it does not handle itself."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda *_: sys.exit(_TERMINATED))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before or signal.SIG_DFL)


def _with_command(words: list[str]) -> list[str]:
    """The arguments, led by `serve` if they name no command; an error for a misspelt one."""
    first = words[0] if words else ""
    if first in (*COMMANDS, "-h", "--help", "--version"):
        return words
    if first.isalpha() and not os.path.lexists(first):
        if first == "help":
            return [*words[1:2], "--help"]
        for meant in difflib.get_close_matches(first.lower(), COMMANDS, 1, 0.75):
            raise InputError(first, "there is no such command or file", f"Try `msdash {meant}`")
    return ["serve", *words]


def _refuse(error: InputError) -> int:
    print(f"msdash: {error}", file=sys.stderr)
    return _BAD_INPUT
