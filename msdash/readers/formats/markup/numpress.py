"""The three MS-Numpress encodings (Teleman et al. 2014). Bad data raises ValueError."""

import numpy as np

from msdash.data.arrays import Floats, Ints


@np.errstate(all="ignore")
def linear(data: bytes) -> Floats:
    """The values of the linear encoding: fixed-point residuals from a linear prediction."""
    if len(data) in (0, 8):
        return np.empty(0)
    first = np.frombuffer(data[8:16], "<u4").astype(np.int64)
    if first.size < 2:
        return first / _scale(data)
    steps = np.cumsum(np.concatenate([np.diff(first), _integers(data[16:]).astype(np.int32)]))
    return np.cumsum(np.concatenate([first[:1], steps])) / _scale(data)


def positive_integer(data: bytes) -> Floats:
    return _integers(data).astype(np.float64)


@np.errstate(all="ignore")
def short_logged(data: bytes) -> Floats:
    return np.expm1(np.frombuffer(data[8:], "<u2") / _scale(data)) if data else np.empty(0)


def _scale(data: bytes) -> float:
    return float(np.frombuffer(data, ">f8", 1)[0])


def _integers(data: bytes) -> Ints:
    """Unsigned 32-bit integers, each a head and then its half-bytes, lowest first.

    A head up to 8 counts the leading half-bytes of 0; a larger one, less 8, those of 15.
    """
    packed = np.frombuffer(data, np.uint8)
    halves = np.column_stack([packed >> 4, packed & 15]).ravel()
    lengths = np.where(halves <= 8, 8 - halves, 16 - halves).astype(np.uint8)
    stride, heads, at = (lengths + 1).tobytes(), [], 0
    # A last half-byte of 0 only fills up the byte.
    while at < halves.size and not (at == halves.size - 1 and halves[at] == 0):
        heads.append(at)
        at += stride[at]
    if at > halves.size:
        raise ValueError("the last number is incomplete")
    starts = np.array(heads, dtype=np.int64)
    fill = np.where(halves[starts] > 8, 15, 0)
    values = np.zeros(starts.size, np.int64)
    for place in range(8):
        stored = halves[np.minimum(starts + 1 + place, halves.size - 1)]
        values |= np.where(place < lengths[starts], stored, fill).astype(np.int64) << 4 * place
    return values
