"""Masses as they are typed, or pasted from a paper: `m/z 2995.1, 7,809 and 15.9 kDa`."""

import re
import unicodedata
from dataclasses import dataclass

from msdash.data.errors import InputError

MAX_MASSES = 500

_SOURCE = "The masses"
_FILLERS = re.compile(r"\bm/z|\[M\s*\+\s*\d?H\]\d?\+?|\b(?:and|or|at|mass(?:es)?)\b", re.I)
_UNIT = re.compile(r"(?<=\d)[ ]?(?:(k)(?:Da?)?|Da(?:ltons?)?|Th|u)\b", re.I)
_PRINTED_GROUP = re.compile(r"(?<=\d)[\u2009\u202f\u00a0'’](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"(\d{1,7}(?:\.\d+)?)(k?)")
_THOUSANDS = re.compile(r"\d{1,2},\d{3}(?:\.\d+)?")
_DECIMAL_COMMA = re.compile(r"\d+,\d{1,2}k?")
_AMBIGUOUS = re.compile(r"\d+,\d{3,}k?")


@dataclass(frozen=True)
class Typed:
    """The parsed masses, and in `passed_over` the other words, so that none is dropped silently."""

    masses: tuple[float, ...]
    passed_over: tuple[str, ...]


def read_masses(text: str) -> Typed:
    text = unicodedata.normalize("NFKC", _PRINTED_GROUP.sub("", text))
    text = _UNIT.sub(lambda unit: "k" if unit[1] else "", _FILLERS.sub(" ", text))
    masses, passed_over = [], []
    for word in re.findall(r"[^\s;()\[\]=:|\"~≈]+", text):
        for part in filter(None, _parts(word.strip(",").rstrip("."))):
            number = _NUMBER.fullmatch(part)
            if number and float(number[1]):
                masses.append(float(number[1] + ("e3" if number[2] else "")))
            else:
                passed_over.append(part)
    if len(set(masses)) > MAX_MASSES:
        cause = f"there are {len(set(masses)):,}, and at most {MAX_MASSES} fit in one search"
        raise InputError(_SOURCE, cause, "Paste them in parts")
    return Typed(tuple(dict.fromkeys(masses)), tuple(dict.fromkeys(passed_over)))


def _parts(word: str) -> list[str]:
    """The numbers in one word, whose commas may group thousands, mark decimals or separate."""
    if _THOUSANDS.fullmatch(word):
        return [word.replace(",", "")]
    if _DECIMAL_COMMA.fullmatch(word):
        return [word.replace(",", ".")]
    if _AMBIGUOUS.fullmatch(word):
        remedy = "Write decimals with a point, and put a space between masses"
        raise InputError(_SOURCE, f"{word[:40]} could be one mass or two", remedy)
    return word.split(",")
