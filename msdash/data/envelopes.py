"""The isotope envelopes of a study: where each lies, and how it is measured in any spectrum."""

from typing import Self

from pydantic import Field, PositiveFloat, model_validator

from msdash.data.record import Record

ISOTOPE_STEP = 1.003
"""In Da. Carbon's 1.00335 outweighs the shorter steps of nitrogen, oxygen and sulphur."""
MAX_CHARGE = 3


class Envelope(Record):
    """The `isotopes` peaks of one ion, from its monoisotopic `mz` upward.

    Its summed height is the `weights` times a spectrum's untransformed heights `at` these m/z. A
    negative weight takes away the part of an envelope that overlaps it. `top_share` of that sum
    is in its tallest isotope.
    """

    mz: PositiveFloat
    charge: int = Field(ge=1, le=MAX_CHARGE)
    isotopes: int = Field(ge=1, le=200)
    top_share: float = Field(gt=0, le=1)
    at: tuple[PositiveFloat, ...] = Field(min_length=1, max_length=200)
    weights: tuple[float, ...]

    @model_validator(mode="after")
    def _check_weights(self) -> Self:
        if len(self.at) != len(self.weights):
            raise ValueError("Every m/z of an envelope needs one weight")
        return self
