"""What has changed under a saved analysis, and the study with its design put back."""

from collections.abc import Iterator
from contextlib import suppress

from msdash import __version__
from msdash.analysis.learners.learner import method_of
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.saved.snapshot import choices_of, column_digests, looks_at
from msdash.analysis.validate.tried import candidate_settings
from msdash.data.errors import InputError
from msdash.data.saved import SavedAnalysis
from msdash.data.settings import Settings
from msdash.data.sheet import Sheet
from msdash.data.study import Study
from msdash.data.words import counted, listed
from msdash.readers.assemble import with_sheet


def data_changes(saved: SavedAnalysis, study: Study) -> list[str]:
    """A sentence for each change of the data that reopening would not take back."""
    said = []
    if (added := len(study.spectra) - saved.data.spectra) > 0:
        said.append(f"{counted(added, 'spectrum was', 'spectra were')} added.")
    said += [*_column_changes(saved, study.sheet), *_test_set_changes(saved, study)]
    return said


def other_changes(saved: SavedAnalysis, study: Study) -> list[str]:
    """Why the same data may give other results today."""
    said = []
    with suppress(InputError):
        now = len(candidate_settings(Pipeline(_with_design(saved, study), saved.settings)))
        if (more := now - saved.results.tried) > 0:
            said.append(
                f"{counted(more, 'more setting has', 'more settings have')} been tried since; "
                "reopened, the nested error allows for that."
            )
    if saved.version != __version__:
        said.append(f"Its results are those of msdash {saved.version}; this is {__version__}.")
    return said


def is_in_view(saved: SavedAnalysis, study: Study, settings: Settings) -> bool:
    """Whether these are its settings and its design, so that reopening would change neither."""
    with suppress(InputError):
        own = (
            choices_of(_restored_sheet(saved, study.sheet)) if settings == saved.settings else None
        )
        return own == choices_of(study.sheet)
    return False


def reopened(saved: SavedAnalysis, study: Study) -> Study:
    """The study under the analysis's design and settings; refused if they cannot be applied.

    Cells, added spectra and the test set stay as they are: those are data, not choices.
    """
    try:
        method_of(saved.settings)
        sheet = _restored_sheet(saved, study.sheet)
        study = with_sheet(study, sheet).replace(settings=saved.settings)
        _ = Pipeline(study, saved.settings).samples
    except InputError as error:
        remedy = "Its results can still be shown. To reopen it, undo that change on the Data page"
        raise InputError(f"“{saved.name}” was not reopened", error.cause, remedy) from None
    return study


def _with_design(saved: SavedAnalysis, study: Study) -> Study:
    return study.replace(sheet=_restored_sheet(saved, study.sheet))


def _restored_sheet(saved: SavedAnalysis, sheet: Sheet) -> Sheet:
    design = saved.design
    # The analysis has no say about spectra that it never saw.
    later = {row for row in sheet.excluded if row >= saved.data.spectra}
    return sheet.with_roles(**dict(design.roles)).replace(
        excluded={row for row in design.excluded if row < sheet.size} | later,
        merged=design.merged,
        same_individuals=design.same_individuals,
    )


def _column_changes(saved: SavedAnalysis, sheet: Sheet) -> Iterator[str]:
    then, now = saved.data.columns, column_digests(sheet, saved.data.spectra)
    changed = {
        "edited": [name for name in then if now.get(name, then[name]) != then[name]],
        "removed": [name for name in then if name not in now],
        "added": [name for name in now if name not in then],
    }
    for done, names in changed.items():
        if names:
            noun, verb = ("columns", "were") if names[1:] else ("column", "was")
            yield f"The sheet's {noun} {listed((f'“{n}”' for n in names), 5)} {verb} {done}."


def _test_set_changes(saved: SavedAnalysis, study: Study) -> Iterator[str]:
    then, now = saved.data.locked, study.locked_rows
    if now != then:
        size = counted(len(now or then), "spectrum", "spectra")
        which = "Another" if then and now else "A" if now else "The"
        yield f"{which} test set of {size} was {'locked' if now else 'unlocked'}."
    news = "The test set was opened.", "An outside cohort was evaluated."
    for text, before, after in zip(news, saved.data.looks, looks_at(study), strict=True):
        if after > before:
            yield text
