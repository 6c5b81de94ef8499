"""What the user may choose in a serial analysis, and the question asked where a guess won't do."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, ValidationError

from msdash.data.dates import DateOrder
from msdash.data.errors import InputError
from msdash.data.record import Record

Direction = Literal["since", "until", "elapsed"]
Unit = Literal["years", "months", "weeks", "days", "hours"]
Features = Literal["LM", "LH", "LS", "LMS", "M", "S", "MS"]

NONE = "none"
"""As a column: there is no such column, so none is to be guessed."""


class _Choices(Record):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    @classmethod
    def among(cls, values: Mapping[str, Any]) -> Self:
        """An instance from those of the values that are its fields and are not None."""
        own = {name: values[name] for name in cls.model_fields if values.get(name) is not None}
        try:
            return cls(**own)
        except ValidationError as error:
            first = error.errors()[0]
            cause = f"{first['loc'][0]} cannot be {first['input']!r}"
            raise InputError("Serial analysis", cause, first["msg"]) from None


class Columns(_Choices):
    """How the table is read: its columns, classes and units. What is None is guessed, or asked."""

    subject: str | None = None
    time: str | None = None
    label: str | None = None
    case: str | None = None
    control: str | None = None
    diagnosis: str | None = None
    direction: Direction | None = None
    unit: Unit | None = None
    date_order: DateOrder | None = None
    decimal: Literal["comma", "point"] | None = None
    ignore: tuple[str, ...] = ()


class Rule(_Choices):
    """The alarm rule: `votes` of `neighbours` must be cases. `horizon` is in years."""

    history: int = Field(2, ge=1, le=20)
    horizon: float = Field(2.0, ge=0, le=1000)
    votes: int = Field(2, ge=1, le=99)
    neighbours: int = Field(5, ge=1, le=99)

    def voting(self, most: int) -> list[Self]:
        """The rule with each number of neighbours up to `most`, and each number of votes."""
        counts = range(1, most + 1)
        return [self.replace(neighbours=n, votes=m) for n in counts for m in counts[:n]]


class Focus(_Choices):
    """The marker that is drawn, its features with history, and the one that it is set beside."""

    marker: str | None = None
    features: Features = "LM"
    clinical: str | None = None


class Question(InputError):
    """The table allows several readings. `answers` maps each value of `option` to its meaning."""

    def __init__(self, source: str, cause: str, option: str, answers: Mapping[str, str]) -> None:
        self.option, self.answers = option, dict(answers)
        super().__init__(source, cause, "Say which is meant")


class MissingColumn(InputError):
    """No column could be found for `option`."""

    def __init__(self, source: str, cause: str, option: str) -> None:
        self.option = option
        super().__init__(source, cause, "Add such a column, or say which one it is")
