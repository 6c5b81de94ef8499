"""A warning, and the cure that it carries."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from msdash.data.study import Study


@dataclass(frozen=True)
class Cure:
    """What a warning's button does: its `label` says so, and `settings` are the changes."""

    label: str
    settings: Mapping[str, Any]

    def applied_to(self, study: Study) -> Study:
        """The study with the cure in all the settings tried.

        The nested error chooses among them, and would go on choosing the fault that flatters.
        """
        tried = (each.replace(**self.settings) for each in study.tried)
        return study.replace(tried=tuple(dict.fromkeys(tried)))


@dataclass(frozen=True)
class Caution:
    """One warning. Only `examples` names spectra, so `anonymous` is safe for any report."""

    code: str
    title: str
    seen: str
    why: str
    advice: str
    examples: str = ""
    cure: Cure | None = None

    @property
    def message(self) -> str:
        return " ".join(filter(None, [self.seen, self.examples, self.why, self.advice]))

    @property
    def anonymous(self) -> str:
        return f"{self.seen} {self.why} {self.advice}"
