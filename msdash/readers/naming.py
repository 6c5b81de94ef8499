"""A study with a name pattern: its columns, and the roles that their names give them."""

from collections import defaultdict

from msdash.data.errors import InputError
from msdash.data.settings_file import SettingsFile
from msdash.data.sheet import JOIN, ROLE_WORDS, Sheet, folded
from msdash.data.study import Study
from msdash.readers.assemble import with_sheet, with_sources
from msdash.readers.sheets.patterns import parse_pattern, pattern_columns, spectrum_paths
from msdash.readers.vocabulary import role_of, words

_ROLE_OF_WORD = {word: role for role, word in ROLE_WORDS.items()}


def with_name_pattern(study: Study, pattern: str | None) -> Study:
    """The study with this pattern in place of any earlier one; None removes it."""
    pattern = (pattern or "").strip() or None
    if pattern == study.sheet.name_pattern:
        return study
    if pattern and not fits(study, pattern):
        paths = spectrum_paths(study.spectra[:1])
        example = f", such as {'/'.join(paths[0][0])!r}" if paths else ""
        remedy = "Describe the end of the path, without the suffix and Bruker's inner folders"
        raise InputError(f"The name pattern {pattern!r}", f"it fits no path{example}", remedy)
    study = with_sources(study, study.tables, pattern)
    if pattern is None:
        return study
    columns = parse_pattern(pattern).columns
    said = {role: name for name in columns if (role := role_named(name))}
    return with_sheet(study, _nested(study.sheet.with_roles(**said), columns))


def with_pattern_if_fitting(study: Study, pattern: str | None) -> Study:
    """The study with the pattern of a model or a settings file, unless it has its own."""
    if pattern is None or study.sheet.name_pattern:
        return study
    if fits(study, pattern):
        study, outcome = with_name_pattern(study, pattern), "gave columns from the paths"
    else:
        outcome = "fits none of these paths, and is not used"
    note = f"The saved name pattern {pattern!r} {outcome}."
    return study.replace(report=study.report.replace(notes=(*study.report.notes, note)))


def with_settings_file(study: Study, saved: SettingsFile, with_pattern: bool = True) -> Study:
    """The study under a settings file, with a note on each part of it that does not apply."""
    study = with_pattern_if_fitting(study, saved.name_pattern if with_pattern else None)
    applied = saved.applied_to(study)
    report = with_sheet(study, applied.sheet).report
    notes = dict.fromkeys((*report.notes, *saved.not_applied(applied)))
    return applied.replace(report=report.replace(notes=tuple(notes)))


def fits(study: Study, pattern: str) -> bool:
    """Whether the pattern fits the path of any spectrum."""
    return any(map(any, pattern_columns(study.spectra, pattern).values()))


def role_named(column: str) -> str | None:
    """The role that a field is called after: `class`, or `class (path)` beside a sheet's own."""
    return _ROLE_OF_WORD.get(words(column))


def recurs(sheet: Sheet, column: str, other: str | None) -> list[str]:
    """The values of a column that occur with several values of the other one."""
    seen, spelling = defaultdict(set), dict[str, str]()
    for cell, beside in zip(sheet.cells(column), sheet.cells(other), strict=True):
        if cell.strip() and beside.strip():
            seen[spelling.setdefault(folded(cell), cell)].add(folded(beside))
    return [value for value, others in seen.items() if len(others) > 1]


def _nested(sheet: Sheet, columns: tuple[str, ...]) -> Sheet:
    """The sheet without samples that span classes or subjects: names often count anew in each."""
    roles = sheet.roles
    unnamed = [name for name in columns if role_of(name) == "sample" and not role_named(name)]
    if unnamed and roles.sample in (None, *unnamed):
        # An isolate that recurs in classes or runs is no one sample, but it is a subject.
        spans = [
            other
            for other in (roles.label, roles.batch, roles.time)
            if recurs(sheet, unnamed[0], other)
        ]
        if spans:
            own = [roles.label] if roles.label in spans else []
            subject = roles.subject or JOIN.join([*map(str, own), unnamed[0]])
            return sheet.with_roles(sample=None, subject=subject)
    return with_own_samples(sheet) if roles.sample in columns else sheet


def with_own_samples(sheet: Sheet) -> Sheet:
    """The sheet with its sample column joined to each role in which one sample's spectra differ."""
    roles, outer = sheet.roles, list[str]()
    for other in (roles.label, roles.subject, roles.pair, roles.time, roles.batch):
        if roles.sample and sheet.roles.sample and recurs(sheet, sheet.roles.sample, other):
            outer += sheet.parts(other)
            sheet = sheet.with_roles(sample=JOIN.join([*outer, roles.sample]))
    return sheet
