"""The design that the file names suggest and the study does not use, for the command line."""

from dataclasses import dataclass

from msdash.analysis.names.likeness import Likeness
from msdash.analysis.names.proposal import NAMES_ALONE, propose
from msdash.analysis.names.scheme import with_scheme
from msdash.data.samples import subjects_by_class, training_rows
from msdash.data.study import Study
from msdash.data.words import counted, listed
from msdash.readers.sheets.folders import is_folder_column
from msdash.readers.sheets.pieces import CutPaths, cut_paths

_MAX_REPLICATES = 12


@dataclass(frozen=True)
class Suggestion:
    """The `study` under the proposed design, and in sentences how it differs and why."""

    study: Study
    text: str


def suggestion(study: Study) -> Suggestion | None:
    """None if the user or a sheet has said the design, or if the names add nothing to it."""
    sheet, roles = study.sheet, study.sheet.roles
    is_said = roles.label and not is_folder_column(roles.label) and (roles.subject or roles.sample)
    if is_said or sheet.name_pattern or study.simulated or not study.spectra:
        return None
    cut = cut_paths(study.spectra)
    # Comparing the spectra takes a while, so the names alone must first give a reason to.
    if not (cut.pieces and _suggested(study, cut, Likeness.unknown(), is_final=False)):
        return None
    return _suggested(study, cut, Likeness.of(study), is_final=True)


def _suggested(
    study: Study, cut: CutPaths, likeness: Likeness, is_final: bool
) -> Suggestion | None:
    proposal = propose(study, cut, likeness)
    proposed = with_scheme(study, cut, proposal.scheme)
    now, then = subjects_by_class(study), subjects_by_class(proposed)
    if sum(size >= 2 for size in then.values()) < 2:
        return None
    is_vague = len(training_rows(study)) > _MAX_REPLICATES * sum(then.values())
    if is_final and is_vague and NAMES_ALONE in proposal.reasons:
        return None
    own, roles = study.sheet.roles, proposed.sheet.roles
    added = [role for role in ("batch", "pair") if getattr(roles, role) and not getattr(own, role)]
    if sorted(now.values()) == sorted(then.values()):
        text = f"The file names suggest a {listed(added)} that is not used." if added else ""
    else:
        so_far = f"this counts as {subjects_in(now)}" if now else "there are no classes"
        text = f"So far {so_far}, but the file names suggest {subjects_in(then)}."
    return Suggestion(proposed, " ".join([text, *proposal.reasons])) if text else None


def subjects_in(sizes: dict[str, int]) -> str:
    return f"{counted(sum(sizes.values()), 'subject')} in {listed(sizes, 4)}"
