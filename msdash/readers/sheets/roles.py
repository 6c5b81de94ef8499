"""Guessing which of the user's columns hold the class, sample, subject, pair, batch and time."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from msdash.data.columns import is_numeric
from msdash.data.missing import known_cells
from msdash.data.numerals import is_number
from msdash.data.sheet import Roles, folded
from msdash.readers.sheets.repositories import declared_roles
from msdash.readers.vocabulary import names_file, names_remark, ranked_role, words

_NOT_A_CLASS = {"sex", "gender", "age", "replicate", "rep", "fraction", "exclude", "include"}
_MAX_REPLICATES = 12
"""More spectra under one name are likelier a whole plate than one sample."""
_MIN_PAIRS, _FEW_DAYS, _SUBJECTS_A_DAY = 3, 8, 4


def guess_roles(columns: Mapping[str, Sequence[str]], keys: Collection[str], limit: int) -> Roles:
    """The roles that the headings suggest. `keys` name the spectra; `limit` caps the classes."""
    written = {name: Counter(filter(None, map(folded, own))) for name, own in columns.items()}
    columns = {name: known_cells(tuple(cells)) for name, cells in columns.items()}
    sizes = {name: Counter(filter(None, map(folded, cells))) for name, cells in columns.items()}
    candidates = []
    for order, (name, counts) in enumerate(sizes.items()):
        ranked = ranked_role(name)
        if ranked and counts and _fits(ranked[0], counts, name in keys, limit):
            # A column with a single value says nothing, however it is named, unless it is "class".
            idle = len(written[name] if ranked[0] == "label" else counts) == 1 and ranked[1] > 0
            candidates.append((idle, ranked[1], order, ranked[0], name))
    chosen: dict[str, str] = {}
    for idle, _, _, role, name in sorted(candidates):
        if not idle:
            chosen.setdefault(role, name)
    # An identifier that repeats, and is not the file's, is the person's.
    repeated = [name for name in sizes if words(name) == "id" and name not in keys]
    if repeated and sizes[repeated[0]].total() > len(sizes[repeated[0]]) > 2:
        chosen.setdefault("subject", repeated[0])
    if "label" not in chosen:
        spare = [name for name in sizes if name not in keys and _could_be_class(name, sizes[name])]
        # With ND and HFD as its only classes, a sheet is told how to have ND count.
        spare = spare or [n for n in sizes if n not in keys and _could_be_class(n, written[n])]
        if spare:
            chosen["label"] = min(spare, key=lambda name: len(sizes[name]))
    declared = chosen | declared_roles(columns, limit)
    chosen = {role: name for role, name in declared.items() if name}
    if "sample" in chosen and not _within_one(columns, chosen["sample"], chosen.get("label")):
        del chosen["sample"]
    if "pair" in chosen and not _are_pairs(columns, chosen["pair"], chosen.get("label")):
        del chosen["pair"]
    if "batch" in chosen and _is_scattered(columns, chosen):
        del chosen["batch"]
    return Roles.model_validate(chosen)


def replicates_column(
    columns: Mapping[str, Sequence[str]], names: Sequence[str], roles: Roles
) -> str | None:
    """The first of these columns that groups spectra within classes, several groups to each."""
    if roles.label is None:
        return None
    columns = {name: known_cells(tuple(columns[name])) for name in (*names, roles.label)}
    taken = {column for _, column in roles.given()}
    for name in (name for name in names if name not in taken):
        cells = zip(map(folded, columns[name]), map(folded, columns[roles.label]), strict=True)
        groups = Counter(pair for pair in cells if all(pair))
        classes = Counter(label for _, label in groups)
        several = sum(count > 1 for count in classes.values()) >= max(2, len(classes) / 2)
        few = several and 1 < max(groups.values()) <= _MAX_REPLICATES
        if few and _within_one(columns, name, roles.label):
            return name
    return None


def _fits(role: str, counts: Counter[str], is_key: bool, limit: int) -> bool:
    repeats = max(counts.values()) > 1
    if is_key and not repeats:
        return False
    if role == "label":
        return len(counts) <= limit or repeats
    return repeats or role != "batch"


def _are_pairs(columns: Mapping[str, Sequence[str]], pair: str, label: str | None) -> bool:
    """Whether the column has several groups, most of them with more than one class."""
    cells = [folded(cell) for cell in known_cells(tuple(columns[pair]), True) if cell]
    return len(set(cells)) >= _MIN_PAIRS and not _within_one(columns, pair, label)


def _is_scattered(columns: Mapping[str, Sequence[str]], chosen: Mapping[str, str]) -> bool:
    """Whether the batch is a date on which few subjects fall, as dates of visits are.

    Tests would be adjusted for it unasked, at the cost of one subject for each of its days.
    """
    cells = columns[chosen["batch"]]
    owner = chosen.get("subject") or chosen.get("sample")
    owners = columns[owner] if owner else [""] * len(cells)
    own = {(cell, who or row) for row, (cell, who) in enumerate(zip(cells, owners, strict=True))}
    days, ranked = len(set(cells)), ranked_role(chosen["batch"])
    return ranked == ("batch", 2) and days > _FEW_DAYS and len(own) < _SUBJECTS_A_DAY * days


def _could_be_class(name: str, counts: Counter[str]) -> bool:
    if ranked_role(name) or names_remark(name) or words(name) in _NOT_A_CLASS:
        return False
    # A matrix may have nothing but the class above each spectrum.
    if names_file(name) and not (name == "spectrum" and counts.total() >= 4 * len(counts)):
        return False
    if not 2 <= len(counts) <= min(10, counts.total() / 2):
        return False
    return not is_numeric(counts.elements()) or sum(map(is_number, counts)) <= 2


def _within_one(columns: Mapping[str, Sequence[str]], sample: str, label: str | None) -> bool:
    """Whether most samples lie in one class. Merging "serum", or each class's no. 1, would harm."""
    if label is None:
        return True
    pairs = zip(map(folded, columns[sample]), map(folded, columns[label]), strict=True)
    classes = Counter(name for name, _ in {pair for pair in pairs if all(pair)})
    return sum(count > 1 for count in classes.values()) <= len(classes) / 2
