"""The m/z values in a matrix's labels: 2022.46, M2022.46, mz_2022, C02022_46, 2022.46/5.6."""

import re
from collections import Counter

import numpy as np

from msdash.data.arrays import Floats
from msdash.data.numerals import is_missing, rough

_WORDED = re.compile(r"(\D{1,16}?|)([0-9]{1,9}(?:[.,_][0-9]+)?(?:[eE][-+.]?[0-9]{1,3})?)(\D{0,8})")
_BIN = re.compile(r"\D{0,8}?([0-9]+(?:\.[0-9]+)?) ?[-–] ?([0-9]+(?:\.[0-9]+)?)\D{0,4}")
_MASS_WORD = re.compile(r"(m[/._ ]?z|mass|peak|[mxpc])?[ _.:=]*#([ _]?(k?da|th|amu|m/?z))?")
THOUSANDS = re.compile(r"[1-9][0-9]?[.,][0-9]{3}")
_MANY = 50
_DECIMAL = r"[0-9]{1,6}[.,][0-9]{1,12}"
_ANY = r"[0-9]{1,6}(?:[.,][0-9]{1,12})?"
_TIME = rf"(?:rt)?{_ANY} ?(?:min|s|sec)?"
# Progenesis, XCMS, and then the many that put the mass first, as MZmine does after a row number.
_TIMED = [
    re.compile(rule, re.I)
    for rule in (
        rf"x?{_TIME}[/@_]({_ANY}) ?(?:m[/.]?z|n|da)",
        rf"m({_ANY})t{_ANY}(?:_[0-9]+)?",
        rf"(?:[0-9]+/(?=.*mz/))?(?:m[/.]?z[ _]?|[mx])?({_DECIMAL}|[0-9]{{1,6}}(?=@))"
        rf" ?(?:m/?z|da)? ?(?:[/@|]|__?) ?{_TIME}",
    )
]
_TIME_FIRST = re.compile(r"x?[0-9]{1,2}[.,][0-9]{1,3}[/@_]([0-9]{3,6}[.,][0-9]+)", re.I)


def heading_masses(header: list[str]) -> Floats:
    """Each heading's m/z, and NaN for a label. The masses are all written alike; p53 is not."""
    masses = _numbers(header)
    plain = int(np.isfinite(masses).sum())
    rest = {at: " ".join(header[at].split()) for at in np.flatnonzero(np.isnan(masses)).tolist()}
    for found in _worded(rest, plain), _bins(rest), _timed(rest, plain):
        masses[list(found)] = list(found.values())
    return masses


def timed_mass(label: str) -> float | None:
    """The m/z in a label that also has a retention time."""
    match = next(filter(None, (rule.fullmatch(label) for rule in (_TIME_FIRST, *_TIMED))), None)
    return rough(match[1]) if match else None


def _timed(cells: dict[int, str], plain: int) -> dict[int, float]:
    masses = {at: mass for at, cell in cells.items() if (mass := timed_mass(cell))}
    return masses if len(masses) > plain else {}


def is_broken_mass(heading: str) -> bool:
    """Whether a heading that is no m/z seems meant as one, and not as a label's name."""
    return is_missing(heading) or bool(re.search(r"^#.|^inf$|\d\.\d", heading, re.I))


def _numbers(header: list[str]) -> Floats:
    """Each heading's number. 2,161 is 2161 if all with a mark are alike; so is 1.000 after 990."""
    masses = np.array([rough(cell) for cell in header])
    known = np.flatnonzero(np.isfinite(masses)).tolist()
    marked = [at for at in known if "," in header[at] or "." in header[at]]
    if not marked or not all(THOUSANDS.fullmatch(header[at].strip()) for at in marked):
        return masses
    whole = masses.copy()
    whole[marked] = np.round(1000 * masses[marked])
    rises, rose = ((np.diff(each[known]) > 0).all() for each in (whole, masses))
    return whole if rises and (not rose or "," in header[marked[0]]) else masses


def _worded(cells: dict[int, str], plain: int) -> dict[int, float]:
    matches = {at: match for at, cell in cells.items() if (match := _WORDED.fullmatch(cell))}
    frames = {at: f"{match[1]}#{match[3]}".casefold() for at, match in matches.items()}
    values = {
        at: rough(re.sub(r"(?<=[eE])\.", "-", match[2]).replace("_", "."))
        for at, match in matches.items()
        if match[1] or "_" not in match[2]
    }
    usual, count = (Counter(frames[at] for at in values).most_common(1) or [("", 0)])[0]
    alike = {at: value for at, value in values.items() if frames[at] == usual}
    fractions = sum(not value.is_integer() for value in alike.values())
    sure = _MASS_WORD.fullmatch(usual) or count >= _MANY or fractions > max(count / 2, 2)
    masses = alike if count > plain and sure else {}
    for at, value in values.items():
        # R writes -3.7 as X.3.7.
        if masses and (usual, frames[at]) == ("x#", "x.#"):
            masses[at] = -value
        elif _MASS_WORD.fullmatch(frames[at]) and not value.is_integer() and value > _MANY:
            masses[at] = value
    return {at: round(1000 * m, 9) if "kda" in frames[at] else m for at, m in masses.items()}


def _bins(cells: dict[int, str]) -> dict[int, float]:
    """The midpoints of headings such as 2000-2003, by column, if the bins are contiguous."""
    edges = {at: match for at, cell in cells.items() if (match := _BIN.fullmatch(cell))}
    low, high = (np.array([float(match[side]) for match in edges.values()]) for side in (1, 2))
    if len(edges) < _MANY or (high <= low).any() or np.abs(low[1:] - high[:-1]).max() > 1:
        return {}
    return dict(zip(edges, ((low + high) / 2).tolist(), strict=True))
