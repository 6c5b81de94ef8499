"""A saved analysis: what was asked of a study, and the answer as it then stood."""

from typing import Annotated, Self

from pydantic import (
    AwareDatetime,
    Field,
    JsonValue,
    NonNegativeInt,
    PositiveFloat,
    model_validator,
)

from msdash.data.record import Record
from msdash.data.settings import Settings
from msdash.data.sheet import Roles

RESULT_NAME = r"[0-9a-f]{20}"
Share = Annotated[float, Field(ge=0, le=1)]


class SavedDesign(Record):
    """The user's choices about the sheet, which reopening puts back. Named as in `Sheet`."""

    roles: Roles
    excluded: frozenset[NonNegativeInt]
    merged: dict[str, str]
    same_individuals: str | None


class SavedData(Record):
    """What tells whether the data have changed.

    `columns` has a digest of each column: the cells themselves must not outlast
    their removal from the study. `looks` counts evaluations of test sets and outside cohorts.
    """

    spectra: NonNegativeInt
    columns: dict[str, str]
    locked: frozenset[NonNegativeInt]
    looks: tuple[NonNegativeInt, NonNegativeInt]


class SavedError(Record):
    """An error with its 95% interval, and the error of guessing."""

    title: str
    value: Share
    low: float
    high: float
    guessing: Share


class SavedPeak(Record):
    """A site and its test. `ion` is its likely form, where other ions of the molecule were seen."""

    mz: PositiveFloat
    differs: bool
    adjusted_p: float | None
    fold_change: float | None
    direction: str
    ion: str | None = None


class SavedRun(Record):
    """A finished job in a sentence. `result` names the file that holds it whole."""

    title: str
    text: str
    result: str = Field(pattern=f"^{RESULT_NAME}$")


class SavedResults(Record):
    """`subjects` counts those of each class, the control first, and `tried` the settings that the
    nested error allows for. `peaks` are all the sites, in rising order."""

    level: str
    verdict: str
    reasons: tuple[str, ...]
    subjects: dict[str, NonNegativeInt]
    spectra: NonNegativeInt
    tried: NonNegativeInt
    errors: tuple[SavedError, ...] = Field(min_length=1)
    peak_width: PositiveFloat
    peaks: tuple[SavedPeak, ...]
    runs: tuple[SavedRun, ...] = ()

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if (mz := [each.mz for each in self.peaks]) != sorted(mz):
            raise ValueError("The peaks are not in rising order")
        return self

    @property
    def markers(self) -> list[SavedPeak]:
        """The peaks that differ, the clearest first."""
        return sorted((p for p in self.peaks if p.differs), key=lambda p: p.adjusted_p or 0)


class SavedAnalysis(Record):
    """`settings` include the subset and the classifier; `options` are the pages' own, such as the
    methods compared. `version` is that of the msdash that worked out the `results`."""

    name: str = Field(min_length=1)
    time: AwareDatetime
    version: str
    settings: Settings
    options: dict[str, JsonValue]
    design: SavedDesign
    data: SavedData
    results: SavedResults
