"""A result as JSON, and back. The reader names the type that it expects, and the data never can."""

import dataclasses
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

from msdash.data.record import Record
from msdash.models.classifiers import find_method
from msdash.models.method import Method

_DTYPES = {"b": np.bool_, "i": np.int64, "u": np.int64, "f": np.float64, "U": np.str_}
_SPELT_AS: dict[Any, tuple[type, ...]] = {
    NoneType: (NoneType,),
    bool: (bool,),
    int: (int,),
    float: (float, int),
    str: (str,),
}
_fields = cache(get_type_hints)


def as_plain(value: Any) -> Any:
    """Records, dataclasses, tuples, dicts and arrays as JSON's own types; a method as its name."""
    if isinstance(value, Method):
        return value.name
    if isinstance(value, Record):
        return value.model_dump(mode="json")
    if isinstance(value, np.ndarray):
        return {"kind": value.dtype.kind, "shape": value.shape, "values": value.ravel().tolist()}
    if dataclasses.is_dataclass(value):
        return {one.name: as_plain(getattr(value, one.name)) for one in dataclasses.fields(value)}
    if hasattr(value, "_asdict"):
        return {name: as_plain(each) for name, each in value._asdict().items()}
    if isinstance(value, tuple | list | dict):
        return list(map(as_plain, value.items() if isinstance(value, dict) else value))
    return value.item() if isinstance(value, np.generic) else value


def from_plain(kind: Any, data: Any) -> Any:
    """The value of type `kind` that `as_plain` gave as `data`; a ValueError if it is none."""
    try:
        return _read(kind, data)
    except (TypeError, LookupError, AttributeError, OverflowError) as error:
        raise ValueError(f"This is no {kind}") from error


def _read(kind: Any, data: Any) -> Any:
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return _first_that_fits(parts, data)
    if origin in (np.ndarray, NDArray):
        return np.array(data["values"], _DTYPES[data["kind"]]).reshape(data["shape"])
    if origin in (tuple, list, dict) and isinstance(data, list):
        return origin(_items(origin, parts, data))
    if kind is Method:
        return find_method(_read(str, data))
    if origin is None and issubclass(kind, Record):
        return kind(**data)
    if type(data) in _SPELT_AS.get(kind, ()) or (origin is Literal and data in parts):
        return data
    if origin or kind in _SPELT_AS or data.keys() != _fields(kind).keys():
        raise ValueError(f"This is no {kind}")
    return kind(**{name: _read(own, data[name]) for name, own in _fields(kind).items()})


def _items(origin: type, parts: tuple[Any, ...], data: list[Any]) -> list[Any]:
    if origin is dict:
        return [_items(tuple, parts, pair) for pair in data]
    kinds = parts[:1] * len(data) if origin is list or parts[-1] is ... else parts
    return [_read(own, each) for own, each in zip(kinds, data, strict=True)]


def _first_that_fits(kinds: tuple[Any, ...], data: Any) -> Any:
    try:
        return from_plain(kinds[0], data)
    except ValueError:
        if not kinds[1:]:
            raise
        return _first_that_fits(kinds[1:], data)
