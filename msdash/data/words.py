"""Counts and lists as they stand in a sentence."""

import re
from collections.abc import Iterable


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def listed(items: Iterable[str], limit: int | None = None) -> str:
    """The items as `a, b and c`; past `limit` of them, `a, b and 7 more`."""
    every = list(items)
    if limit is not None and len(every) > limit:
        every[limit:] = [f"{len(every) - limit:,} more"]
    return " and ".join(filter(None, [", ".join(every[:-1]), *every[-1:]]))


def uncapitalised(text: str) -> str:
    """The text with a lower-case start, unless it starts with an acronym such as PPC."""
    return text if text[:2].isupper() and text[:2].isalpha() else text[:1].lower() + text[1:]


def natural(text: str) -> tuple[list[str | int], str]:
    """A sort key that puts s2 before s10."""
    pieces = re.split(r"([0-9]{1,18})", text.casefold().replace("/", "\0"))
    return [int(piece) if odd % 2 else piece for odd, piece in enumerate(pieces)], text


def error_name(balanced: bool) -> str:
    """What the error is called where the classes, or else the samples, weigh equally."""
    return "balanced error" if balanced else "error"


def unit_of_width(share: float) -> tuple[str, float]:
    """The unit in which a share of m/z reads best, ppm under 0.1%, and the factor to it."""
    return ("ppm", 1e6) if abs(share) < 0.001 else ("%", 100)


def relative(share: float, digits: int = 3) -> str:
    """A share of m/z as it reads best: "250 ppm" or "0.15%"."""
    rounded = float(f"{share:.{digits}g}")
    unit, scale = unit_of_width(rounded)
    return f"{scale * rounded:.6g} {unit}".replace(" %", "%")


def class_named(name: str) -> str:
    """A class's name for use in a sentence, where a bare number would not read as one."""
    return f"class {name}" if name.isdecimal() else name


def quoted(columns: Iterable[str]) -> str:
    """The names of columns as a list in words, each in quotation marks."""
    return listed(f"“{name}”" for name in columns)
