"""The likeliest role of each piece of the paths, from its text and from which spectra are alike."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from msdash.analysis.names.likeness import Likeness
from msdash.analysis.names.scheme import CROSSED, SPOT, NameScheme
from msdash.data.arrays import Ints
from msdash.data.limits import Limits
from msdash.data.sheet import ROLE_WORDS, folded
from msdash.data.study import Study
from msdash.readers.discovery.paths import is_bruker
from msdash.readers.sheets.folders import is_folder_column
from msdash.readers.sheets.index import spot_of
from msdash.readers.sheets.pieces import DATE, CutPaths, Piece
from msdash.readers.vocabulary import has_class_word, role_of

NAMES_ALONE = "The subject is a guess from the names alone."
_REPLICATE, _POSITION = "replicate", "position"
_SERIES = re.compile(r"i{1,3}|iv|vi{0,3}|ix|x|train(ing)?|test|val(idation)?", re.I)
_LABELS = {
    "time": re.compile(r"d|t|tp|w|wk|h|hrs?|min|v"),
    "batch": re.compile(r"exp(eriment)?|set|folder|target|session|part"),
    "subject": re.compile(r"p|pt|m|id|isolate|iso|strain"),
    "pair": re.compile(r"pair|match|litter|twin"),
    _REPLICATE: re.compile(r"r|rep|repl|replicate|repeat|spot|shot|scan|tech"),
}
_MAX_REPLICATES = 12
_MAX_COUNTER = 6
_MAX_ID_PIECES = 3


@dataclass(frozen=True)
class Proposal:
    """A scheme, and in sentences what speaks for it."""

    scheme: NameScheme
    reasons: tuple[str, ...]


@dataclass
class _Guess:
    """The `roles` of the pieces so far, by their positions. `known` are the sheet's classes."""

    pieces: Sequence[Piece]
    known: Sequence[str]
    likeness: Likeness
    roles: dict[int, str] = field(default_factory=dict)
    reasons: list[str] = field(default_factory=list)

    def having(self, *roles: str) -> list[int]:
        return [at for at, role in sorted(self.roles.items()) if role in roles]

    def key(self, positions: Iterable[int] = (), *roles: str) -> Ints:
        """A number for each spectrum, shared where these pieces and those of the roles agree."""
        columns = [self.pieces[at].cells for at in (*positions, *self.having(*roles))]
        classes = self.known if "label" in roles else [""] * len(self.known)
        return _numbered(zip(classes, *columns, strict=True))

    def free(self) -> list[int]:
        """The pieces with no role that say something new, and are no running number."""
        found: list[int] = []
        for at, piece in enumerate(self.pieces):
            settled = self.key(found, *CROSSED, "pair")
            is_new = _numbered(zip(settled, piece.cells, strict=True)).max() > settled.max()
            if at not in self.roles and is_new and len(piece.values) < sum(map(bool, piece.cells)):
                found.append(at)
        return found


def propose(study: Study, cut: CutPaths, likeness: Likeness) -> Proposal:
    sheet = study.sheet
    # A pattern counts folders from the end, and so misses classes that lie at several depths.
    is_said = not is_folder_column(sheet.roles.label) or cut.is_ragged
    own = sheet.roles.label and is_said and not sheet.name_pattern
    guess = _Guess(cut.pieces, sheet.labels() if own else ("",) * sheet.size, likeness)
    guess.roles = {at: role for at, piece in enumerate(cut.pieces) if (role := _labelled(piece))}
    guess.roles |= dict.fromkeys(_plate_positions(study, cut), _POSITION)
    _drop_repeats(guess)
    if not own:
        _find_class(guess)
    anew: set[str] = {"label"}
    if own or guess.having("label"):
        _find_batch(guess)
        if not guess.having("subject"):
            _find_subject(guess)
        anew = _counted_anew(guess) if guess.having("subject") else anew
    else:
        guess.reasons.append("No piece looks like a class: add a sample sheet, or choose one here.")
    by_spot = not guess.having("subject", "sample") and has_repeated_spots(study, cut)
    if by_spot:
        guess.reasons.append("Spots were measured several times, and their runs are replicates.")
    columns = (ROLE_WORDS.get(guess.roles.get(at, ""), "") for at in range(len(cut.pieces)))
    return Proposal(NameScheme(tuple(columns), frozenset(anew), by_spot), tuple(guess.reasons))


def has_repeated_spots(study: Study, cut: CutPaths) -> bool:
    """Whether a Bruker sample has several runs of one spot."""
    spots = [each.metadata.get(SPOT) for each in study.spectra]
    known = [(path, spot) for path, spot in zip(cut.paths, spots, strict=True) if spot]
    return SPOT in study.sheet.columns and len(set(known)) < len(known)


def _labelled(piece: Piece) -> str | None:
    """The role that the piece's own word gives it, as in `run2`, `D7` and `mouse 4`."""
    if all(DATE.fullmatch(value) for value in piece.values):
        return "batch"
    role = next((role for role, rule in _LABELS.items() if rule.fullmatch(piece.label)), None)
    role = role or role_of(piece.label)
    # Whether sample 12 is a subject, or one of a subject's samples, is for the spectra to say.
    if role == "sample" or len(piece.values) == sum(map(bool, piece.cells)):
        return None
    return None if role == "time" and len(piece.label) == 1 and len(piece.values) > 12 else role


def _plate_positions(study: Study, cut: CutPaths) -> list[int]:
    """The pieces that only repeat the spot's row or column, as in an export's `run_0_B7_1`."""
    spots = [spot_of(each).upper() for each in study.spectra]

    def repeats(piece: Piece) -> bool:
        pairs = [(cell.upper(), own) for cell, own in zip(piece.cells, spots, strict=True) if cell]
        return all(cell in (spot, spot[:1], spot[1:]) for cell, spot in pairs)

    # A Bruker path has no spot in it: there, mouse 3 may well lie in column 3.
    are_named = not any(is_bruker(each.source) for each in study.spectra)
    return [at for at, piece in enumerate(cut.pieces) if are_named and repeats(piece)]


def _drop_repeats(guess: _Guess) -> None:
    """A file often repeats what its folder says."""
    for at in sorted(guess.roles, reverse=True):
        earlier = [other for other in guess.having(guess.roles[at]) if other < at]
        if earlier and guess.key([*earlier, at]).max() == guess.key(earlier).max():
            guess.roles[at] = _REPLICATE


def _find_class(guess: _Guess) -> None:
    def promise(at: int) -> tuple[bool, bool, bool, int]:
        values = guess.pieces[at].values
        worded = not any(value[-1].isdecimal() for value in values)
        return any(map(has_class_word, values)), worded and at < last, worded, -at

    last, limit = len(guess.pieces) - 1, Limits.from_environment().classes
    fitting = [
        at
        for at, piece in enumerate(guess.pieces)
        if at not in guess.roles
        and len(piece.values) <= min(limit, sum(map(bool, piece.cells)) / 2)
        and _could_name_classes(piece, at)
    ]
    if guess.having("label") or not fitting:
        return
    first = max(fitting, key=promise)
    guess.roles[first] = "label"
    # A folder's name may be several words, as E. coli.
    level, at = guess.pieces[first].where.level, first + 1
    while level < -1 and at in fitting and guess.pieces[at].where.level == level:
        guess.roles[at], at = "label", at + 1


def _could_name_classes(piece: Piece, at: int) -> bool:
    """Numbers do only as 0 and 1 or a few outermost folders, and many letters are wells.

    In a file's name, i and ii, or train and test, are series.
    """
    values, is_folder = piece.values, piece.where.level < -1
    if not is_folder and all(map(_SERIES.fullmatch, values)):
        return False
    if values[0].isdecimal():
        return set(values) == {"0", "1"} or (at == 0 and is_folder and len(values) <= _MAX_COUNTER)
    return is_folder or len(values) <= _MAX_COUNTER or all(len(value) > 1 for value in values)


def _find_batch(guess: _Guess) -> None:
    """A folder that holds several classes, and too many spectra of each for one subject."""
    free, classes = guess.free(), guess.key((), "label")
    if guess.having("batch") or len(free) < 2 or guess.pieces[free[0]].where.level == -1:
        return
    folder = guess.key(free[:1])
    is_mixed = len(set(zip(folder, classes, strict=True))) > folder.max() + 1
    is_above = free[0] < min(guess.having("label"), default=0) and folder.max() < _MAX_COUNTER
    if is_mixed and (
        is_above or np.median(np.bincount(guess.key(free[:1], "label"))) > _MAX_REPLICATES
    ):
        guess.roles[free[0]] = "batch"


def _find_subject(guess: _Guess) -> None:
    """The fewest pieces whose spectra are alike; else all but the counters at the end."""
    free, likeness = guess.free(), guess.likeness
    stratum = guess.key((), *CROSSED)
    together = likeness.same(stratum)
    runs = [(at, end) for end in range(1, len(free) + 1) for at in range(end)]
    for start, end in sorted(runs, key=lambda run: run[1] - run[0]):
        same = likeness.same(guess.key(free[start:end]))
        # Pairs that agree in a neighbour too would make any part of an id look like the whole.
        related = together & same
        for neighbour in (*free[:start][-1:], *free[end : end + 1]):
            related &= ~likeness.same(guess.key([neighbour]))
        if likeness.are_alike(related, together & ~same, stratum):
            guess.roles |= dict.fromkeys(free[start:end], "subject")
            guess.reasons.append("Spectra with one subject's id are alike.")
            return
    while len(free) > 1 and _is_counter(guess.pieces[free[-1]], guess.pieces[free[-2]]):
        del free[-1]
    # A few long names that agree, such as of spots on two plates, are no sign of replicates.
    most = len(guess.known) - 1 if len(free) <= _MAX_ID_PIECES else len(guess.known) / 2
    if free and guess.key(free).max() + 1 <= most:
        guess.roles |= dict.fromkeys(free, "subject")
        guess.reasons.append(NAMES_ALONE)


def _is_counter(piece: Piece, before: Piece) -> bool:
    """Whether the piece counts replicates, as in 16.3 and 16b; the 3 of well A3 does not."""
    is_attached = piece.where[1:3] == (before.where.level, before.where.end)
    if is_attached and piece.values[0].isdecimal():
        return False
    short = all(len(value.lstrip("0")) <= 1 for value in piece.values)
    return short and (len(piece.values) <= max(_MAX_COUNTER, len(before.values)))


def _counted_anew(guess: _Guess) -> set[str]:
    """The roles across which one id is not one individual.

    Across classes it takes alike spectra to make them one. Across times and batches it takes
    unlike ones to make them two, in a study whose replicates show that individuals do differ.
    """
    likeness, stratum = guess.likeness, guess.key((), *CROSSED)
    ids, together = likeness.same(guess.key((), "subject")), likeness.same(stratum)
    telling = likeness.are_alike(together & ids, together & ~ids, stratum)
    anew: set[str] = set()
    for role in CROSSED:
        across = ~likeness.same(guess.key((), role))
        if role != "label":
            across &= likeness.same(guess.key((), "label", *anew))
        alike = likeness.are_alike(across & ids, across & ~ids, stratum)
        if (not alike) if role == "label" else (alike is False and telling):
            anew.add(role)
        if alike or (alike is False and telling):
            where = {"label": "classes", "time": "time points", "batch": "batches"}[role]
            verdict = "are alike" if alike else "are no more alike than others"
            guess.reasons.append(f"Across {where}, spectra of one id {verdict}.")
    return anew


def _numbered(keys: Iterable[tuple[object, ...]]) -> Ints:
    numbers: dict[tuple[str, ...], int] = {}
    plain = (tuple(folded(str(part)) for part in key) for key in keys)
    return np.array([numbers.setdefault(key, len(numbers)) for key in plain], dtype=np.int64)
