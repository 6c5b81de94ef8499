"""What is known about each spectrum besides its numbers."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from typing import Self

from pydantic import Field, model_validator

from msdash.data.errors import InputError
from msdash.data.record import Record
from msdash.data.words import listed


class Table(Record):
    """A sample sheet as the user's file had it. Every cell is text."""

    source: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


class Roles(Record):
    """Which sheet column says what. `label` is the class.

    `pair` ties matched subjects together, and tests are adjusted for the `covariates`.
    """

    label: str | None = None
    sample: str | None = None
    subject: str | None = None
    batch: str | None = None
    time: str | None = None
    pair: str | None = None
    covariates: tuple[str, ...] = ()

    def given(self) -> list[tuple[str, str]]:
        """Each role that has a column, with that column; `covariates` once for each of its own."""
        single = [(role, column) for role, column in self if isinstance(column, str)]
        return single + [("covariates", column) for column in self.covariates]


class Sheet(Record):
    """Columns of text with one cell for each of the study's spectra, in their order.

    `excluded` holds the positions of spectra that the user set aside. `merged` maps a class to
    the name under which it is analysed (HER2 and ERPR to "cancer").
    """

    size: int = Field(ge=0)
    columns: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    roles: Roles = Roles()
    excluded: frozenset[int] = frozenset()
    merged: dict[str, str] = Field(default_factory=dict)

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
        """A column's cells; blanks for a role that no column has."""
        return ("",) * self.size if column is None else self.columns[column]

    def labels(self) -> tuple[str, ...]:
        """Each spectrum's class, in one spelling and after merging; blank where it has none."""
        return _merged_labels(self.cells(self.roles.label), tuple(self.merged.items()))

    def find_column(self, wanted: str) -> str:
        return column_named(wanted, self.columns, "Sample sheet")

    def with_roles(self, **columns: str | Sequence[str] | None) -> Self:
        """The sheet with roles given to columns by name; None removes a role.

        `covariates` takes several names, as a list or with commas between them.
        """
        found: dict[str, str | tuple[str, ...] | None] = {}
        for role, names in columns.items():
            if role == "covariates":
                found[role] = tuple(dict.fromkeys(map(self.find_column, self._several(names))))
            else:
                found[role] = self.find_column(str(names)) if names else None
        return self.replace(roles=self.roles.replace(**found))

    def _several(self, names: str | Sequence[str] | None) -> list[str]:
        if isinstance(names, str):
            # A heading may itself hold a comma.
            names = [names] if folded(names) in map(folded, self.columns) else names.split(",")
        return [name for name in names or () if name.strip()]


def column_named(wanted: str, columns: Collection[str], source: str) -> str:
    """The column that the user means, whatever the letter case."""
    for name in (wanted, *columns):
        if name in columns and folded(name) == folded(wanted):
            return name
    remedy = f"Choose one of its columns: {listed(columns, 30) or 'none'}"
    raise InputError(source, f"there is no column {wanted!r}", remedy)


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
