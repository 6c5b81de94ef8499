"""A constant that was measured from the spectra."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Measured:
    """One constant: its `title`, its value as `shown`, and the `reason` as a whole sentence.

    `values` are the settings that it fixes in `Pipeline.resolved`.
    """

    title: str
    shown: str
    reason: str
    values: Mapping[str, Any]
