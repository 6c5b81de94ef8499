"""The file that repeats an analysis: its settings, and how the sheet's columns were used."""

import json
from collections import Counter

from pydantic import Field, ValidationError

from msdash.data.errors import InputError
from msdash.data.record import Record
from msdash.data.settings import Settings
from msdash.data.sheet import LIST_ROLES, Roles, Sheet, role_word
from msdash.data.study import Holdout, Study
from msdash.data.subset import naming_somebody, within
from msdash.data.versions import read_stamped, stamped
from msdash.data.words import counted, listed, uncapitalised

FORMAT_VERSION = 2


class SettingsFile(Record):
    """Every setting is written out, so that a later release's defaults cannot change it.

    The `excluded` and `locked` spectra are known by digests of their numbers, which name nobody.
    With `real_classes` of None, no class is taken for a missing value or a quality control.
    """

    settings: Settings
    roles: Roles | None = None
    merged: dict[str, str] = Field(default_factory=dict)
    name_pattern: str | None = None
    same_individuals: str | None = None
    real_classes: tuple[str, ...] | None = ()
    tried: tuple[Settings, ...] = ()
    excluded: tuple[str, ...] = ()
    locked: tuple[str, ...] = ()

    @classmethod
    def of(cls, study: Study, settings: Settings) -> "SettingsFile":
        """A subset that names subjects is saved as the exclusion of the others."""

        def nameless(own: Settings) -> Settings:
            private = naming_somebody(study.sheet, own.where)
            return own.replace(where=[each for each in own.where if each not in private])

        sheet = within(study, naming_somebody(study.sheet, settings.where)).sheet
        marks = _marks(study)
        return cls(
            settings=nameless(settings),
            roles=sheet.roles,
            merged=sheet.merged,
            name_pattern=sheet.name_pattern,
            same_individuals=sheet.same_individuals,
            real_classes=sheet.real_classes,
            tried=tuple(map(nameless, study.tried)),
            excluded=tuple(marks[row] for row in sorted(sheet.excluded)),
            locked=tuple(marks[row] for row in sorted(study.locked_rows)),
        )

    @classmethod
    def parse(cls, text: bytes, source: str) -> "SettingsFile":
        content = read_stamped(text, "settings", FORMAT_VERSION, source)
        try:
            return cls(**content)
        except ValidationError as error:
            first = error.errors()[0]
            inner = first.get("ctx", {}).get("error")
            if isinstance(inner, InputError):
                raise InputError(source, inner.cause, inner.remedy) from None
            key = ".".join(map(str, first["loc"]))[:80]
            fault = "msdash has no such key" if first["type"] == "extra_forbidden" else first["msg"]
            cause = f"the settings file is damaged or incomplete at {key!r}: {uncapitalised(fault)}"
            raise InputError(source, cause, "Correct it, or export the settings again") from None

    def to_json(self) -> str:
        content = stamped("settings", FORMAT_VERSION, self.model_dump(mode="json"))
        return json.dumps(content, indent=2, ensure_ascii=False) + "\n"

    def applied_to(self, study: Study) -> Study:
        """The study with the file's roles, exclusions and locks added to its own.

        On another study a column may be missing; its role is then left as that study has it. The
        name pattern is for the readers to apply: see `readers.naming.with_settings_file`.
        """
        sheet, rows = study.sheet, {mark: row for row, mark in enumerate(_marks(study))}
        for role, column in self.roles or ():
            if role in LIST_ROLES:
                sheet = sheet.with_roles(**{role: [name for name in column if _has(sheet, name)]})
            elif column is None or _has(sheet, column):
                sheet = sheet.with_roles(**{role: column})
        every = (*sheet.missing_words(sheet.roles.label), *dict.fromkeys(sheet.labels()))
        sheet = sheet.with_real_classes(every if self.real_classes is None else self.real_classes)
        sheet = sheet.replace(same_individuals=self.same_individuals or sheet.same_individuals)
        excluded = sheet.excluded | {rows[mark] for mark in self.excluded if mark in rows}
        locked = frozenset(rows[mark] for mark in self.locked if mark in rows)
        holdout = (
            Holdout(rows=locked, description="It was locked by a settings file.")
            if locked
            else None
        )
        return study.replace(
            sheet=sheet.replace(merged={**sheet.merged, **self.merged}, excluded=excluded),
            settings=self.settings,
            tried=tuple(dict.fromkeys((*study.tried, *self.tried))),
            holdout=study.holdout or holdout,
        )

    def not_applied(self, study: Study) -> list[str]:
        """Notes on the file's columns and spectra that the study, once `applied_to`, lacks."""
        notes = []
        for role, column in self.roles.given() if self.roles else ():
            if _has(study.sheet, column):
                continue
            own = None if role in LIST_ROLES else getattr(study.sheet.roles, role)
            what = role_word(role) + " column" * (role not in LIST_ROLES)
            notes.append(
                f"The settings file's {what} {column!r} is not in this study, and was not applied"
                + (f"; the study's own is {own!r}." if own else ".")
            )
        marks = set(_marks(study))
        absent = [
            f"{counted(count, 'spectrum', 'spectra')} that it {verb}"
            for verb, own in (("excludes", self.excluded), ("locks", self.locked))
            if (count := len(set(own) - marks))
        ]
        return notes + [f"Not in this study, of the settings file: {listed(absent)}."] * any(absent)


def _has(sheet: Sheet, column: str) -> bool:
    try:
        sheet.with_column(column)
    except InputError:
        return False
    return True


def _marks(study: Study) -> list[str]:
    """Each spectrum's digest and copy number, since often just one of two copies is excluded."""
    seen: Counter[str] = Counter()
    marks = []
    for spectrum in study.spectra:
        seen[spectrum.digest] += 1
        marks.append(f"{spectrum.digest}.{seen[spectrum.digest]}")
    return marks
