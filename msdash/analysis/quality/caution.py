"""A warning, and the cure that it carries."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Ints
from msdash.data.study import Study
from msdash.readers.assemble import with_sheet
from msdash.readers.sheets.unique_names import spectrum_names


@dataclass(frozen=True)
class Cure:
    """What a warning's button does: its `label` says so, and `settings` are the changes.

    `load` are its changes to the sheet, as arguments of `msdash.load`, once it has the new
    `columns`. `excluded` are the positions of the spectra that it sets aside.
    """

    label: str
    settings: Mapping[str, Any]
    load: Mapping[str, Any] = field(default_factory=dict)
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    excluded: frozenset[int] = frozenset()

    @classmethod
    def excluding(cls, label: str, pipeline: Pipeline, rows: Collection[int]) -> "Cure | None":
        """The cure that excludes these spectra; None if a class would be left under 2 subjects."""
        samples = pipeline.samples
        left = samples.owner[~np.isin(samples.rows, list(rows))]
        sizes = subjects_in_classes(samples.y[left], samples.subject[left])
        is_enough = np.count_nonzero(sizes >= 2) == len(samples.classes)
        return cls(label, {}, excluded=frozenset(rows)) if is_enough else None

    def to_dict(self, study: Study) -> dict[str, Any]:
        """As plain JSON values, with spectra by their names. Only `settings` may be empty."""
        names = spectrum_names(study)
        columns = {name: dict(zip(names, own, strict=True)) for name, own in self.columns.items()}
        excluded = [names[row] for row in sorted(self.excluded)]
        sheet = {"load": {**self.load}, "columns": columns, "exclude": excluded}
        given = {key: value for key, value in sheet.items() if value}
        return {"label": self.label, "settings": {**self.settings}, **given}

    def applied_to(self, study: Study) -> Study:
        """The study with the cure in its sheet, and in all the settings tried.

        The nested error chooses among them, and would go on choosing the fault that lowers it.
        """
        tried = (each.replace(**self.settings) for each in study.tried)
        roles, sheet = dict(self.load), study.sheet
        sheet = sheet.replace(
            columns={**sheet.columns, **self.columns}, excluded=sheet.excluded | self.excluded
        )
        if roles.pop("same_individuals", False):
            sheet = sheet.with_same_individuals()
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
        """Two where the warning is a question, or there are two ways out."""
        return [each for each in (self.cure, self.other_cure) if each]

    @property
    def message(self) -> str:
        return " ".join(filter(None, [self.seen, self.examples, self.why, self.advice]))

    @property
    def anonymous(self) -> str:
        return f"{self.seen} {self.why} {self.advice}"


def subjects_in_classes(y: Ints, subject: Ints) -> Ints:
    """The number of subjects in each class that has any."""
    return np.unique(np.unique(np.stack([y, subject]), axis=1)[0], return_counts=True)[1]
