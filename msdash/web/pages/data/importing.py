"""From an upload to a stored study: a new one, or more of one that there is."""

from dataclasses import dataclass, replace
from pathlib import Path

from msdash.data.errors import InputError
from msdash.data.progress import Progress, part_of
from msdash.data.sheet import folded
from msdash.data.study import Skipped, Study
from msdash.data.words import counted, listed
from msdash.readers.assemble import build_study, extend_study, nothing_read, without_table
from msdash.readers.reading import Reading, read_paths
from msdash.readers.sheets.draft import draft_sheet
from msdash.readers.undo import undoable
from msdash.web.pages.data.edits import with_usable_choices
from msdash.web.pages.data.study_name import name_from_contents, name_from_files, unused_name
from msdash.workspace.bundle import is_bundle, read_bundle, read_saved
from msdash.workspace.store import Workspace

_READ = 0.85
_NOT_ALONE = "It is a whole study. To open it, drop it on its own."


@dataclass(frozen=True)
class Imported:
    """The study to open, and anything to say that its page does not."""

    study_id: str
    message: str = ""


def import_files(
    workspace: Workspace, folder: Path, refused: list[Skipped], into: str | None, progress: Progress
) -> Imported:
    """Add the files in `folder` to the study `into`, or make a new one. The folder is used up."""
    progress(0, "Looking at the files")
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    bundles = [path for path in files if is_bundle(path)]
    reading_part, saving = part_of(progress, 0, _READ), part_of(progress, _READ, 1)
    if len(files) == len(bundles) == 1:
        study = read_bundle(files[0], reading_part)
        return Imported(workspace.create(study, None, saving, read_saved(files[0], study)))
    skipped = [*refused, *(Skipped(source=path.name, reason=_NOT_ALONE) for path in bundles)]
    for path in bundles:
        path.unlink()
    reading = read_paths([folder], progress=reading_part)
    reading = replace(reading, skipped=(*skipped, *reading.skipped))
    saving(0, "Matching the spectra with the sample sheet")
    if into is not None and _belongs(workspace.open(into), reading):
        return _add(workspace, into, reading, saving)
    if not (reading.spectra or reading.tables):
        raise nothing_read([Path("The upload")], reading)
    return _create(workspace, build_study(reading, "Study"), saving)


def _create(workspace: Workspace, study: Study, progress: Progress) -> Imported:
    progress(0, "Saving the study")
    own, taken = name_from_files(study), [each.name for each in workspace.studies()]
    name = unused_name(own or name_from_contents(study), taken)
    said = f"The study is called “{name}” for now. You can rename it on the Data page."
    study_id = workspace.create(study.replace(name=name), progress=progress)
    return Imported(study_id, said * (name != own))


def _belongs(study: Study, reading: Reading) -> bool:
    """Whether the files may join the study: a simulated one takes only a sheet of its spectra."""
    if not study.simulated:
        return True
    return not reading.spectra and bool(draft_sheet(study.spectra, reading.tables).named)


def _add(workspace: Workspace, study_id: str, reading: Reading, progress: Progress) -> Imported:
    said = []

    def change(before: Study) -> Study:
        after = with_usable_choices(_without_superseded(extend_study(before, reading), reading))
        added = len(after.spectra) - len(before.spectra)
        news = [counted(added, "spectrum", "spectra")] * bool(added)
        news += [counted(len(reading.tables), "sheet")] * bool(reading.tables)
        said.append(
            f"Added {' and '.join(news)}." if news else "Nothing new: see what was skipped."
        )
        if columns := _overruled(after, reading):
            said.append(f"Where you had edited {listed(columns, 3)} here, your edits were kept.")
        progress(0, "Saving the study")
        return after

    try:
        # Spectra cannot be taken out again, only excluded.
        label = f"adding {listed([Path(table.source).name for table in reading.tables], 2)}"
        workspace.update(study_id, undoable(label, change) if reading.tables else change, progress)
    except InputError as error:
        raise InputError("Nothing was added", error.cause, error.remedy) from None
    return Imported(study_id, " ".join(said))


def _without_superseded(study: Study, reading: Reading) -> Study:
    """The study without the sheets that a new one of the same name and spectra corrects.

    Cells on which the new one is silent stay.
    """
    for new in reading.tables:
        for position, old in reversed(list(enumerate(study.tables))):
            if old in reading.tables or Path(old.source).name != Path(new.source).name:
                continue
            if draft_sheet(study.spectra, [old]).named <= draft_sheet(study.spectra, [new]).named:
                study = without_table(study, position)
    return study


def _overruled(study: Study, reading: Reading) -> list[str]:
    """The columns in which the study does not say what the new sheets say."""
    if not reading.tables:
        return []
    columns = {folded(name): cells for name, cells in study.sheet.columns.items()}
    differing = {
        name: None
        for _, match in draft_sheet(study.spectra, reading.tables, study.sheet.name_pattern).matches
        for row, cells in match.cells.items()
        for name, cell in cells.items()
        if cell and name not in match.keys and folded(name) in columns
        if folded(columns[folded(name)][row]) != folded(cell)
    }
    return [repr(name) for name in differing]
