"""A role for each piece of the paths, and the study that follows from it."""

from dataclasses import dataclass

from msdash.data.sheet import JOIN, LIST_ROLES, ROLE_WORDS, Sheet, folded
from msdash.data.study import Study
from msdash.readers.assemble import with_sheet
from msdash.readers.naming import recurs, role_named, with_name_pattern, with_own_samples
from msdash.readers.sheets.folders import is_folder_column
from msdash.readers.sheets.patterns import parse_pattern
from msdash.readers.sheets.pieces import CutPaths

SPOT = "spot"
CROSSED = ("label", "time", "batch")
"""The roles in whose values one subject's id may recur."""


@dataclass(frozen=True)
class NameScheme:
    """`columns` has each piece's column: a role's word, a name of the user's, or blank.

    `anew` are the roles in each of whose values the ids count anew, so that R.16 and S.16 are two
    subjects. With `by_spot`, the runs of one spot of a Bruker target are one sample.
    """

    columns: tuple[str, ...]
    anew: frozenset[str] = frozenset({"label"})
    by_spot: bool = False


def scheme_in_use(study: Study, cut: CutPaths) -> NameScheme | None:
    sheet = study.sheet
    if sheet.name_pattern is None:
        return None
    names = cut.names_in(sheet.name_pattern)
    parts = sheet.parts(sheet.roles.subject)
    asked = recurring_ids(sheet)
    anew = {role for role in asked if getattr(sheet.roles, role) in parts}
    return NameScheme(
        tuple(ROLE_WORDS.get(role_named(name) or "", name) for name in names),
        frozenset(anew | ({"label"} - asked.keys())),
        SPOT in sheet.parts(sheet.roles.sample),
    )


def with_scheme(study: Study, cut: CutPaths, scheme: NameScheme) -> Study:
    """The study with the scheme's name pattern and roles."""
    earlier = study.sheet.name_pattern
    taken = set(map(folded, study.sheet.columns))
    taken -= set(map(folded, parse_pattern(earlier).columns if earlier else ()))
    names = [f"{name} (path)" if folded(name) in taken else name for name in scheme.columns]
    named = with_name_pattern(study, cut.pattern(names))
    sheet = named.sheet
    given = {role: name for name in names if (role := role_named(name))}
    # A named column is only a column, and a folder that has another role is no class.
    guessed = [
        role
        for role, column in sheet.roles.given()
        if (column in names and column != getattr(study.sheet.roles, role))
        or (is_folder_column(column) and _restates(sheet, column, names))
    ]
    if SPOT in sheet.parts(sheet.roles.sample):
        guessed.append("sample")
    sheet = sheet.with_roles(**dict.fromkeys(set(guessed) - {*LIST_ROLES}) | given)
    if "subject" in given:
        asked = recurring_ids(sheet)
        outer = [getattr(sheet.roles, role) for role in asked if role in scheme.anew]
        sheet = sheet.with_roles(subject=JOIN.join([*outer, given["subject"]]))
        is_same = "label" in asked and "label" not in scheme.anew
        sheet = sheet.with_same_individuals() if is_same else sheet.replace(same_individuals=None)
    if scheme.by_spot and "sample" not in given and SPOT in sheet.columns:
        places = [name for name in sheet.columns if is_folder_column(name) or name == "plate"]
        outer = [name for name in places if recurs(sheet, SPOT, name)]
        sheet = sheet.with_roles(sample=JOIN.join([*outer, SPOT]))
    return with_sheet(named, with_own_samples(sheet) if "sample" in given else sheet)


def recurring_ids(sheet: Sheet) -> dict[str, list[str]]:
    """For each role of `CROSSED` in which the subjects' own ids recur, those ids."""
    if sheet.roles.subject is None:
        return {}
    own = sheet.parts(sheet.roles.subject)[-1]
    found = {role: recurs(sheet, own, getattr(sheet.roles, role)) for role in CROSSED}
    if found["label"]:
        # That R.16 lies on one plate and S.16 on another raises no second question.
        both, name = sheet.with_column(f"{sheet.roles.label}{JOIN}{own}")
        found |= {
            role: [] for role in CROSSED[1:] if not recurs(both, name, getattr(sheet.roles, role))
        }
    return {role: ids for role, ids in found.items() if ids}


def _restates(sheet: Sheet, folder: str, names: list[str]) -> bool:
    """Whether the folders group the spectra just as one of the pattern's columns does."""
    return any(
        not (recurs(sheet, folder, name) or recurs(sheet, name, folder)) for name in names if name
    )
