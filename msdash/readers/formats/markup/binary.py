"""The base64 arrays of the XML formats."""

import base64
import binascii
import re
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from msdash.data.errors import InputError
from msdash.readers.findings import Findings


def damaged(source: str, what: str) -> InputError:
    return InputError(source, f"Its numbers are damaged: {what}", "Export it again")


def decoded(text: str | None, compressed: bool, source: str, found: Findings) -> bytes:
    """The bytes of an array, inflated no further than the largest spectrum would need."""
    try:
        data = base64.b64decode("".join((text or "").split()), validate=True)
    except (binascii.Error, ValueError):
        raise damaged(source, "they are not base64") from None
    if not (compressed and data):
        return data
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(data, 16 * found.limits.points + 16)
    except zlib.error:
        raise damaged(source, "they do not decompress") from None
    found.check_points(source, len(data) // 16)
    if not inflater.eof:
        raise damaged(source, "they are cut short")
    return data


def as_array(data: bytes, dtype: str, source: str) -> NDArray[Any]:
    if len(data) % np.dtype(dtype).itemsize:
        raise damaged(source, "they are cut short")
    with np.errstate(invalid="ignore"):
        return np.frombuffer(data, dtype).astype(np.float64)


def float_type(precision: str, big_endian: bool, source: str) -> str:
    if precision not in ("32", "64"):
        raise damaged(source, f"their precision is {precision[:20]!r}, not 32 or 64")
    return f"{'>' if big_endian else '<'}f{int(precision) // 8}"


def check_length(declared: str | None, points: int, source: str, found: Findings) -> None:
    """Raise if an array's length is not as declared, the only sign of a wrong precision."""
    count = int(declared) if declared and re.fullmatch(r" *[0-9]{1,18} *", declared) else 0
    if count in (0, points):
        return
    if not 0.6 * count < points < 1.6 * count:
        raise damaged(source, f"there are {points:,} of them instead of {count:,}")
    found.note(source, "A scan has another number of points than it declares; all were read.")
