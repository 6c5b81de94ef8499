"""The fast route for the commonest file: a few lines of text, then two numbers on every line."""

import re
from collections.abc import Iterator
from functools import cache
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from msdash.data.arrays import Floats
from msdash.readers.discovery.entries import Entry
from msdash.readers.discovery.paths import stem
from msdash.readers.findings import Findings
from msdash.readers.vocabulary import height_rank, names_mass
from msdash.threads import kernel

_CHUNK = 1 << 22
_NUMBER = rb"-?[0-9]+(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]+)?"
_FIRST_PAIR = re.compile(
    rb"^(?:\xef\xbb\xbf)? *(-?[0-9]+([.,])[0-9]+(?:[eE][-+]?[0-9]+)?) *([\t;, ]) *%b *\r?$"
    % _NUMBER,
    re.M,
)
_POWERS = np.array([float(f"1e{power}") for power in range(64)])


def read_pairs(entry: Entry, head: bytes, found: Findings) -> bool:
    """Whether the file is beyond doubt of this kind, in which case its spectrum is added."""
    first = _FIRST_PAIR.search(head, 0, 16384)
    if first is None or first[2] == first[3] or not _is_plain(head[: first.start(1)], first[3]):
        return False
    blocks, points = [], 0
    with entry.open() as stream:
        stream.read(first.start(1))
        for data in _whole_lines(stream):
            block = parse_pairs(data, first[3], first[2])
            if block is None:
                return False
            blocks.append(block)
            points += block.shape[1]
            found.check_points(entry.source, points)
    mz, intensity = blocks[0] if len(blocks) == 1 else np.concatenate(blocks, axis=1)
    if not (mz[1:] >= mz[:-1]).all():
        return False
    # A view would keep the whole block alive.
    found.add(stem(entry.name), entry.source, mz.copy(), intensity.astype(found.dtype))
    return True


def _is_plain(preamble: bytes, separator: bytes) -> bool:
    """Whether the lines above the numbers are comments, or end in a header of the usual order."""
    text = preamble.decode("utf-8-sig", errors="replace")
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if any(re.match(r'["+-]?[0-9.]', line) for line in lines):
        return False
    names = lines[-1].split(separator.decode()) if lines else []
    if "kda" in text.casefold():
        return False
    if len(names) == 2 and names_mass(names[0]):
        return True
    if len(names) == 2 and height_rank(names[1]) is not None:
        return False
    return not lines or (lines[-1].startswith("#") and not any(map(names_mass, names[1:])))


def _whole_lines(stream: IO[bytes]) -> Iterator[bytes]:
    while data := stream.read(_CHUNK):
        yield data if data.endswith(b"\n") else data + stream.readline(1000) + b"\n"


def parse_pairs(data: bytes, separator: bytes, decimal: bytes) -> Floats | None:
    """Two rows of values; None unless each line is blank or has just two numbers."""
    if not data.endswith(b"\n"):
        return None
    # Memory that is never written to costs nothing, and counting the lines would.
    values = np.empty((2, len(data) // 4 + 1))
    count = _compiled()(np.frombuffer(data, np.uint8), separator[0], decimal[0], _POWERS, values)
    return values[:, :count] if count > 0 else None


@cache
def _compiled() -> Any:
    return kernel(_scan)


def _scan(
    data: NDArray[np.uint8], separator: int, decimal: int, powers: Floats, out: Floats
) -> int:
    """The number of pairs, or -1. The newline that ends `data` stops every inner loop.

    Up to 15 digits, the result is exactly `float`'s: a whole number times or over an exact power
    of ten is rounded once. Unsigned positions spare numba its test for negative indices.
    """
    one, zero, ten = np.uint64(1), np.uint64(48), np.uint64(10)
    full = np.uint64(10**18)
    at, count = np.uint64(0), 0
    while at < data.size:
        if data[at] == 10 or data[at] == 13:
            at += one
            continue
        for column in range(2):
            while data[at] == 32:
                at += one
            negative = data[at] == 45
            if negative or data[at] == 43:
                at += one
            begin, digits, power = at, np.uint64(0), 0
            while np.uint64(data[at]) - zero < ten:
                digits = digits * ten + (np.uint64(data[at]) - zero)
                at += one
            if at == begin or at - begin > 18:
                return -1
            if data[at] == decimal:
                at += one
                while np.uint64(data[at]) - zero < ten:
                    if digits < full:
                        digits = digits * ten + (np.uint64(data[at]) - zero)
                        power -= 1
                    at += one
            if data[at] == 101 or data[at] == 69:
                at += one
                sign = -1 if data[at] == 45 else 1
                if data[at] == 45 or data[at] == 43:
                    at += one
                begin, exponent = at, 0
                while np.uint64(data[at]) - zero < ten:
                    exponent = exponent * 10 + (int(data[at]) - 48)
                    at += one
                if at == begin or at - begin > 4:
                    return -1
                power += sign * exponent
            if abs(power) >= powers.size:
                return -1
            value = digits / powers[-power] if power < 0 else digits * powers[power]
            out[column, count] = -value if negative else value
            spaced = data[at] == 32
            while data[at] == 32:
                at += one
            if column == 1:
                if data[at] != 10 and data[at] != 13:
                    return -1
            elif data[at] == separator:
                at += one
            elif not (spaced and separator == 32):
                return -1
        at += one
        count += 1
    return count
