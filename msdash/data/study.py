"""A study: spectra, what is known about them, and what the user has done with them."""

from typing import Any, Self

from pydantic import Field, InstanceOf, model_validator

from msdash.data.record import Record
from msdash.data.settings import Settings
from msdash.data.sheet import Sheet, Table
from msdash.data.spectra import Spectrum


class Skipped(Record):
    """A file or a scan that gave no spectrum, with the cause and the remedy."""

    source: str
    reason: str


class ImportReport(Record):
    """Everything that the import could not use or had to decide, so that nothing is silent."""

    skipped: tuple[Skipped, ...] = ()
    unmatched_rows: tuple[str, ...] = ()
    unmatched_spectra: tuple[str, ...] = ()
    collisions: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


class MarkerCheck(Record):
    """A marker in other samples. An AUC is the chance that class `versus` is higher than the
    control; `auc` is that there, with its 95% interval, and None without both classes."""

    mz: float
    versus: int
    training_auc: float
    auc: tuple[float, float, float] | None

    @property
    def same_way(self) -> bool | None:
        """None if it goes neither way, or could not be checked."""
        if self.auc is None or abs(self.auc[0] - 0.5) < 1e-9:
            return None
        return (self.auc[0] > 0.5) == (self.training_auc > 0.5)

    @property
    def is_clear(self) -> bool:
        return self.auc is not None and not self.auc[1] <= 0.5 <= self.auc[2]


class Evaluation(Record):
    """The predictions of the model of `settings` for samples new to it, at `time` (ISO 8601).

    They are the test set `rows`, or else the outside `cohort` of that name, whose spectra have
    these `signatures`. It is kept, since working it out again from a study that has changed would
    be a new look. `names` to `probabilities` go by sample. Not tested were those `left_out`, whose
    subjects are not new, and those `flagged` as not fitting the model.
    """

    time: str
    rows: frozenset[int]
    settings: Settings
    peaks: int
    classes: tuple[str, ...]
    names: tuple[str, ...]
    y: tuple[int, ...]
    subject: tuple[int, ...]
    probabilities: tuple[tuple[float, ...], ...]
    left_out: int
    flagged: int = 0
    markers: tuple[MarkerCheck, ...] = ()
    cohort: str | None = None
    signatures: frozenset[str] = frozenset()


class Holdout(Record):
    """The locked test set: positions of spectra from which nothing is learned or shown.

    `opened` records every look at a test set, oldest first, and outlasts unlocking.
    """

    rows: frozenset[int]
    description: str
    opened: tuple[Evaluation, ...] = ()


class SheetChange(Record):
    """What one change of the sheet replaced, which is all that undoing it needs.

    `cells` has every earlier column with the cells that differed, and `sheet` the sheet's other
    fields. `tables` and `report` are None if they stayed. `settings` had to follow the change.
    """

    id: str
    label: str
    cells: dict[str, dict[int, str]]
    sheet: dict[str, Any]
    tables: tuple[Table, ...] | None
    report: ImportReport | None
    settings: dict[str, Any]


class Study(Record):
    """Spectra and their sheet. Spectra are only ever appended, so their positions are stable.

    `tables` are the sample sheets as uploaded, kept to match spectra that are added later; a table
    of visits makes a study with no spectra at all. `settings` are those last used, and `tried` all
    at which the user came to rest. `history` has the changes of the sheet, and `outside` every
    look at an outside cohort, both oldest first.
    """

    name: str
    spectra: tuple[InstanceOf[Spectrum], ...] = Field(exclude=True, repr=False)
    sheet: Sheet = Field(repr=False)
    tables: tuple[Table, ...] = Field(default=(), repr=False)
    report: ImportReport = Field(default=ImportReport(), repr=False)
    simulated: bool = False
    settings: Settings = Field(default_factory=Settings, repr=False)
    tried: tuple[Settings, ...] = Field(default=(), repr=False)
    holdout: Holdout | None = Field(default=None, repr=False)
    history: tuple[SheetChange, ...] = Field(default=(), repr=False)
    outside: tuple[Evaluation, ...] = Field(default=(), repr=False)

    @model_validator(mode="after")
    def _check_sheet(self) -> Self:
        if self.sheet.size != len(self.spectra):
            raise ValueError(f"{self.sheet.size} sheet rows for {len(self.spectra)} spectra")
        return self

    @property
    def locked_rows(self) -> frozenset[int]:
        return self.holdout.rows if self.holdout else frozenset()

    @property
    def evaluations(self) -> tuple[Evaluation, ...]:
        return self.holdout.opened if self.holdout else ()

    def after_trying(self, settings: Settings) -> Self:
        """The study with `settings` as its current ones, and recorded as tried.

        Δ is left out of what was tried: the nested error already chooses among all its values.
        """
        plain = settings.replace(delta=None, delta_rule="best")
        tried = self.tried if plain in self.tried else (*self.tried, plain)
        if (settings, tried) == (self.settings, self.tried):
            return self
        return self.replace(settings=settings, tried=tried)
