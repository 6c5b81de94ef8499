"""Columns that were merged cells before a workbook was saved as text: a value, then blanks."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise

from msdash.data.sheet import folded
from msdash.data.words import counted, listed
from msdash.readers.vocabulary import names_file, role_of

Columns = Mapping[str, Sequence[str]]

_MIN_RUNS = 3
_MOST = 0.6


def filled_down(columns: Columns) -> tuple[dict[str, list[str]], str]:
    """The columns that show the pattern beyond doubt, filled in, and what to tell the user."""
    starts = {
        name: [row for row, cell in enumerate(cells) if cell] for name, cells in columns.items()
    }
    merged = [name for name in columns if _is_merged(name, columns, starts[name])]
    filled = {name: _filled(columns[name], starts[name]) for name in merged}
    # What is written once for each subject, such as the class or the age, holds for all its rows.
    for owner in (name for name in merged if role_of(name) in ("subject", "sample")):
        for name, own in starts.items():
            if own and set(own) <= set(starts[owner]) and not names_file(name):
                filled.setdefault(name, _filled(columns[name], starts[owner]))
    if not merged:
        return {}, ""
    blank = counted(list(columns[merged[0]]).count(""), "spectrum", "spectra")
    what = "subject" if role_of(merged[0]) == "subject" else repr(merged[0])
    return filled, (
        f"{blank} had no {what}, as when merged cells are saved as text, so "
        f"{listed(map(repr, filled), 5)} {'was' if len(filled) == 1 else 'were'} filled down from "
        "the row above. Write NA where a value is unknown."
    )


def _is_merged(name: str, columns: Columns, starts: list[int]) -> bool:
    cells, role = columns[name], role_of(name)
    if role is None or len(starts) < 2 or starts[0] != 0:
        return False
    lengths = [end - start for start, end in pairwise([*starts, len(cells)])]
    if role in ("label", "batch", "time"):
        # A wrong class does harm, and a sheet may well leave a few blank.
        return min(lengths) >= _MIN_RUNS
    once = len({folded(cells[row]) for row in starts}) == len(starts)
    runs = sum(length > 1 for length in lengths)
    # The unnamed controls below the last patient are not that patient.
    even = max(lengths) <= 3 * sorted(lengths)[len(lengths) // 2]
    return once and even and runs >= max(_MIN_RUNS, _MOST * len(starts))


def _filled(cells: Sequence[str], starts: list[int]) -> list[str]:
    first = set(starts)
    tops = accumulate((row * (row in first) for row in range(len(cells))), max)
    return [cells[top] for top in tops]
