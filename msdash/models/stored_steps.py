"""A model's steps as JSON values, and back. Reading runs no code that the file could name."""

import dataclasses
import math
from typing import Any

import numpy as np

from msdash.data.arrays import Ints
from msdash.models.steps import STEPS, Step


def steps_to_json(steps: tuple[Step, ...]) -> list[dict[str, Any]]:
    return [{"step": step.kind, **{k: _plain(v) for k, v in vars(step).items()}} for step in steps]


def steps_from_json(stored: Any, columns: int) -> tuple[tuple[Step, ...], int]:
    """The steps for a table of so many columns, and how many they give; else a `ValueError`."""
    steps = []
    try:
        for own in stored:
            steps.append(_step(own, columns))
            with np.errstate(all="raise", under="ignore"):
                columns = steps[-1](np.zeros((1, columns))).shape[1]
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError) as error:
        raise ValueError("The steps do not fit together") from error
    return tuple(steps), columns


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [steps_to_json(member) for member in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _step(stored: dict[str, Any], columns: int) -> Step:
    kind, sizes = STEPS[stored["step"]], {"in": columns}
    fields = dataclasses.fields(kind)
    if stored.keys() != {"step", *(each.name for each in fields)}:
        raise ValueError(f"The step {kind.kind} has other keys")
    values = {each.name: _value(each, stored[each.name], sizes) for each in fields}
    for each in fields:
        own, axis = values[each.name], each.metadata.get("below")
        if axis and ((own < 0) | (own >= sizes[axis])).any():
            raise ValueError(f"{each.name} points outside its table")
    return kind(**values)


def _value(field: dataclasses.Field[Any], stored: Any, sizes: dict[str, int]) -> Any:
    """A checked value. The first array with an axis enters its length in `sizes`."""
    if field.name == "members":
        sizes["members"] = len(stored)
        return tuple(steps_from_json(member, sizes["in"])[0] for member in stored)
    if "axes" not in field.metadata:
        is_number = field.type is float and type(stored) in (int, float) and math.isfinite(stored)
        if not is_number and (field.type is float or type(stored) is not field.type):
            raise ValueError(f"{field.name} is of the wrong type")
        return stored
    array = np.array(stored)
    if (
        array.dtype.kind not in ("i" if field.type == Ints else "if")
        or not np.isfinite(array).all()
    ):
        raise ValueError(f"{field.name} must hold finite numbers")
    for axis, size in zip(field.metadata["axes"], array.shape, strict=True):
        if sizes.setdefault(axis, size) != size:
            raise ValueError(f"{field.name} has another shape than its neighbours")
    return array if field.type == Ints else array.astype(np.float64)
