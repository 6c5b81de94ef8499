"""A warning, and the cure that it carries."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from msdash.data.study import Study
from msdash.readers.assemble import with_sheet


@dataclass(frozen=True)
class Cure:
    """What a warning's button does: its `label` says so, and `settings` are the changes.

    `load` are its changes to the sheet, as arguments of `msdash.load`.
    """

    label: str
    settings: Mapping[str, Any]
    load: Mapping[str, Any] = field(default_factory=dict)

    def applied_to(self, study: Study) -> Study:
        """The study with the cure in its sheet, and in all the settings tried.

        The nested error chooses among them, and would go on choosing the fault that flatters.
        """
        tried = (each.replace(**self.settings) for each in study.tried)
        roles = dict(self.load)
        sheet = (
            study.sheet.with_same_individuals()
            if roles.pop("same_individuals", False)
            else study.sheet
        )
        return with_sheet(
            study.replace(tried=tuple(dict.fromkeys(tried))), sheet.with_roles(**roles)
        )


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
    other_cure: Cure | None = None

    @property
    def cures(self) -> list[Cure]:
        """Two where the warning is a question."""
        return [each for each in (self.cure, self.other_cure) if each]

    @property
    def message(self) -> str:
        return " ".join(filter(None, [self.seen, self.examples, self.why, self.advice]))

    @property
    def anonymous(self) -> str:
        return f"{self.seen} {self.why} {self.advice}"
