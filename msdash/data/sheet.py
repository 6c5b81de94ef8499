"""What is known about each spectrum besides its numbers."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from typing import Any, Self

from pydantic import Field, model_validator

from msdash.data.errors import InputError
from msdash.data.missing import is_placeholder, is_quality_control, known_cells
from msdash.data.record import Record
from msdash.data.words import listed

JOIN = "+"
ROLE_WORDS = {
    "label": "class",
    "subject": "subject",
    "sample": "sample",
    "pair": "pair",
    "batch": "batch",
    "time": "time",
}
"""The roles that one column has, as the user calls them."""
LIST_ROLES = ("covariates", "outcomes")
"""The roles that any number of columns have."""


class Table(Record):
    """A sample sheet as the user's file had it. Every cell is text.

    `workbook` is the file, where the table is one of its several worksheets.
    """

    source: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    workbook: str | None = None


class Roles(Record):
    """Which sheet column says what. `label` is the class.

    `pair` ties matched subjects together, and tests are adjusted for the `covariates`. `outcomes`
    are results of the disease, such as a clinical marker: they go with the class and do no harm.
    """

    label: str | None = None
    sample: str | None = None
    subject: str | None = None
    batch: str | None = None
    time: str | None = None
    pair: str | None = None
    covariates: tuple[str, ...] = ()
    outcomes: tuple[str, ...] = ()

    def given(self) -> list[tuple[str, str]]:
        """Each role that has a column, with that column; `LIST_ROLES` once for each of theirs."""
        single = [(role, column) for role, column in self if isinstance(column, str)]
        return single + [(role, column) for role in LIST_ROLES for column in getattr(self, role)]


class Sheet(Record):
    """Columns of text with one cell for each of the study's spectra, in their order.

    `excluded` holds the positions of spectra that the user set aside. `merged` maps a class to
    the name under which it is analysed (HER2 and ERPR to "cancer"). `joined` maps a column such as
    `class+isolate` to its parts, which it always follows. `name_pattern` gave some of the columns.
    `same_individuals` is the subject column of which the user has said that an id in two classes
    is one individual, and `real_classes` are those that only look like none, as `ND` for a diet.
    """

    size: int = Field(ge=0)
    columns: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    roles: Roles = Roles()
    excluded: frozenset[int] = frozenset()
    merged: dict[str, str] = Field(default_factory=dict)
    joined: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    name_pattern: str | None = None
    same_individuals: str | None = None
    real_classes: tuple[str, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _fill_joined(cls, values: Any) -> Any:
        if not (isinstance(values, dict) and values.get("joined")):
            return values
        try:
            columns, real = dict(values["columns"]), tuple(values.get("real_classes", ()))
            for name, parts in values["joined"].items():
                columns[name] = joined_cells(tuple(tuple(columns[part]) for part in parts), real)
        except (AttributeError, KeyError, TypeError):
            raise ValueError("A joined column lacks its parts") from None
        return {**values, "columns": columns}

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        for name, cells in self.columns.items():
            if len(cells) != self.size:
                raise ValueError(f"Column {name!r} has {len(cells)} cells, not {self.size}")
        for role, column in self.roles.given():
            if column not in self.columns:
                raise ValueError(f"The {role} column {column!r} is not in the sheet")
        return self

    def cells(self, column: str | None) -> tuple[str, ...]:
        """A column's cells, blank where they say that the value is missing or there is none."""
        if column is None:
            return ("",) * self.size
        roles = self.roles
        if column == roles.label:
            return known_cells(self.columns[column], real=(*self.real_classes, *self.merged))
        are_ids = column in (roles.subject, roles.sample, roles.pair, roles.time)
        return known_cells(self.columns[column], are_ids)

    def missing_words(self, column: str | None) -> Counter[str]:
        """The words that are taken for a missing value in a column, with their spectra's number."""
        found, cells = Counter[str](), self.cells(column)
        for part in self.parts(column):
            written = zip(self.columns[part], cells, strict=True)
            found.update(word for word, cell in written if not cell and is_placeholder(word))
        return found

    def with_real_classes(self, names: Iterable[str]) -> Self:
        """The sheet in which these names are classes, even if they look like missing values."""
        doubted = (name for name in names if is_placeholder(name) or is_quality_control(name))
        real = {folded(name): name for name in (*doubted, *self.real_classes)}
        if len(real) == len(self.real_classes):
            return self
        return self.replace(real_classes=sorted(real.values()))

    def labels(self) -> tuple[str, ...]:
        """Each spectrum's class, in one spelling and after merging; blank where it has none."""
        return _merged_labels(self.cells(self.roles.label), tuple(self.merged.items()))

    def with_column(self, wanted: str) -> tuple[Self, str]:
        """The sheet and its name for a column, which is added if it is two or more as `A+B`."""
        plain = [name for name in self.columns if name not in self.joined]
        parts = column_parts(wanted, plain, "Sample sheet")
        if len(parts) == 1:
            return self, parts[0]
        name = JOIN.join(parts)
        return self.replace(joined={**self.joined, name: parts}), name

    def parts(self, column: str | None) -> tuple[str, ...]:
        """The columns that a joined one is made of; any other is its own only part."""
        return () if column is None else self.joined.get(column, (column,))

    def without_columns(self, names: Collection[str]) -> Self:
        """The sheet without these columns, those joined from them, and their roles."""
        gone = {*names, *(name for name, parts in self.joined.items() if set(parts) & set(names))}
        roles: dict[str, Any] = {role: None for role, name in self.roles.given() if name in gone}
        for role in LIST_ROLES:
            roles[role] = [name for name in getattr(self.roles, role) if name not in gone]
        return self.replace(
            columns={name: cells for name, cells in self.columns.items() if name not in gone},
            joined={name: parts for name, parts in self.joined.items() if name not in gone},
            roles=self.roles.replace(**roles),
        )

    def with_roles(self, **columns: str | Sequence[str] | None) -> Self:
        """The sheet with roles given to columns by name; None removes a role.

        `LIST_ROLES` take several names, as a list or with commas between them.
        """
        sheet, found = self, dict[str, Any]()
        for role, given in columns.items():
            names = []
            for wanted in self._several(given) if role in LIST_ROLES else filter(None, [given]):
                sheet, name = sheet.with_column(str(wanted))
                names.append(name)
            found[role] = (
                tuple(dict.fromkeys(names)) if role in LIST_ROLES else next(iter(names), None)
            )
        sheet = sheet.replace(roles=sheet.roles.replace(**found))
        # A joined column lasts as long as it has a role.
        used = {column for _, column in sheet.roles.given()}
        return sheet.without_columns(sheet.joined.keys() - used)

    def with_same_individuals(self) -> Self:
        """The sheet with the answer that a subject's id in two classes is one individual."""
        return self.replace(same_individuals=self.roles.subject)

    def _several(self, names: str | Sequence[str] | None) -> list[str]:
        if isinstance(names, str):
            # A heading may itself hold a comma.
            names = [names] if folded(names) in map(folded, self.columns) else names.split(",")
        return [name for name in names or () if name.strip()]


def role_word(role: str) -> str:
    """What the user calls one column that has this role."""
    return ROLE_WORDS.get(role) or role.removesuffix("s")


def column_named(wanted: str, columns: Collection[str], source: str) -> str:
    """The column that the user means, whatever the letter case."""
    for name in (wanted, *columns):
        if name in columns and folded(name) == folded(wanted):
            return name
    remedy = f"Choose one of its columns: {listed(columns, 30) or 'none'}"
    raise InputError(source, f"there is no column {wanted!r}", remedy)


def column_parts(wanted: str, columns: Collection[str], source: str) -> tuple[str, ...]:
    """The one column of that name, or else those of `A+B`. A heading may itself hold a plus."""
    known, words = set(map(folded, columns)), wanted.split(JOIN)
    parts = []
    while words:
        ends = range(len(words), 0, -1)
        end = next((end for end in ends if folded(JOIN.join(words[:end])) in known), 1)
        parts.append(column_named(JOIN.join(words[:end]), columns, source))
        del words[:end]
    return tuple(dict.fromkeys(parts))


@lru_cache(maxsize=32)
def joined_cells(parts: tuple[tuple[str, ...], ...], real: tuple[str, ...] = ()) -> tuple[str, ...]:
    """The cells of several columns as one, `R+16`; blank where any is unknown."""
    rows = zip(*(one_spelling(known_cells(part, real=real)) for part in parts), strict=True)
    return tuple(JOIN.join(row) if all(row) else "" for row in rows)


def folded(text: str) -> str:
    """Text as it is compared: without letter case and stray spaces."""
    return " ".join(text.split()).casefold()


def one_spelling(cells: Iterable[str]) -> tuple[str, ...]:
    """The cells with `Cancer`, `cancer ` and `CANCER` all in their commonest spelling."""
    return _one_spelling(tuple(cells))


# Every move of a slider asks for the same few columns several times.
@lru_cache(maxsize=32)
def _merged_labels(cells: tuple[str, ...], merged: tuple[tuple[str, str], ...]) -> tuple[str, ...]:
    targets = {folded(name): target for name, target in merged}
    return one_spelling(targets.get(folded(cell), cell) for cell in cells)


@lru_cache(maxsize=32)
def _one_spelling(cells: tuple[str, ...]) -> tuple[str, ...]:
    trimmed = [" ".join(cell.split()) for cell in cells]
    spelling: dict[str, str] = {}
    for text, _ in Counter(trimmed).most_common():
        spelling.setdefault(text.casefold(), text)
    return tuple(spelling[text.casefold()] for text in trimmed)
