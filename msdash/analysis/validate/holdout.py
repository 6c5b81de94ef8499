"""The locked test set: setting it aside, testing the model on it, and giving it back."""

from collections.abc import Iterable

from msdash.analysis.learners.batch_correction import known_batches
from msdash.analysis.learners.learner import as_classified, final_classifier
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.evaluations import now
from msdash.analysis.validate.replication import check_markers, marker_heights, markers_of
from msdash.analysis.validate.tried import parameter_key
from msdash.data.design import blocks_of, pair_numbers
from msdash.data.errors import InputError
from msdash.data.progress import Progress, silent
from msdash.data.samples import Samples, group_spectra, subjects_by_class, training_rows
from msdash.data.settings import Settings
from msdash.data.sheet import folded, one_spelling
from msdash.data.study import Evaluation, Holdout, MarkerCheck, Study
from msdash.data.subset import within
from msdash.data.words import counted, listed
from msdash.preprocess.calibrants import without_calibrants
from msdash.validation.resampling import draw_test_samples

_SOURCE = "The test set"
_MAX_BATCHES = 30


def batches(study: Study) -> dict[str, dict[str, int]]:
    """The sheet columns that could name batches, with how many spectra each value would lock."""
    sheet, rows, found = study.sheet, training_rows(study), {}
    taken = (sheet.roles.label, sheet.roles.sample, sheet.roles.subject, sheet.roles.pair)
    for column in sorted(sheet.columns, key=lambda name: name != sheet.roles.batch):
        cells = one_spelling(sheet.cells(column))
        values = sorted({cells[row] for row in rows} - {""})
        is_coarse = len(values) <= min(_MAX_BATCHES, len(rows) // 3) or column == sheet.roles.batch
        if column not in taken and len(values) > 1 and is_coarse:
            found[column] = {value: len(_batch_rows(study, column, [value])) for value in values}
    return found


def lock_share(study: Study, settings: Settings, share: float) -> Study:
    """Lock a share of every class's subjects, also of the classes that are not compared now."""
    samples = group_spectra(study, training_rows(study), tuple(subjects_by_class(study)))
    drawn = draw_test_samples(samples.y, blocks_of(study.sheet, samples), share, settings.seed) & (
        samples.y >= 0
    )
    rows = samples.rows[drawn[samples.owner]].tolist()
    return _locked(study, settings, rows, f"A random {share:.0%} of each class's subjects.")


def lock_batch(study: Study, settings: Settings, column: str, *values: str) -> Study:
    rows, named = _batch_rows(study, column, values), " or ".join(values)
    return _locked(study, settings, rows, f"Every subject with a spectrum of {column} {named}.")


def lock_named(study: Study, settings: Settings, text: str) -> Study:
    """The study with the test set `COL=V` or `COL=V1,V2` locked, if it is not so already."""
    column, is_pair, value = (part.strip() for part in text.partition("="))
    if not (column and is_pair and value):
        cause = f"{text!r} does not name a column and a value"
        raise InputError(_SOURCE, cause, "Write it as COL=V, such as batch=3")
    sheet, column = study.sheet.with_column(column)
    known = {folded(cell): cell for cell in one_spelling(sheet.cells(column)) if cell}
    values = [value] if folded(value) in known else [each.strip() for each in value.split(",")]
    if missing := [each for each in values if folded(each) not in known]:
        cause = f"no spectrum has {missing[0]!r} in the column {column!r}"
        raise InputError(_SOURCE, cause, f"Choose among: {listed(sorted(known.values()), 12)}")
    if not study.locked_rows:
        return lock_batch(study, settings, column, *values)
    if study.locked_rows != _batch_rows(study, column, values):
        cause = "the study or its settings file has locked other samples"
        raise InputError(_SOURCE, cause, "Name those, or unlock them on Validate")
    return study


def unlock(study: Study) -> Study:
    """Give the test set back to the analysis. That it was opened stays on record."""
    if not study.holdout or not study.holdout.opened:
        return study.replace(holdout=None)
    emptied = study.holdout.replace(rows=frozenset(), description="No samples are locked.")
    return study.replace(holdout=emptied)


def tuning_so_far(study: Study) -> int:
    """How many settings were tried on the real labels; merely opening a study tries one."""
    return len({parameter_key(each) for each in study.tried if not each.shuffle_labels})


def locked_samples(study: Study, classes: tuple[str, ...]) -> tuple[Samples, int]:
    """The locked samples of these classes that make a fair test, and the number that do not.

    Spectra added later, or another subject column, can put a locked subject on both sides.
    """
    labels, usable = study.sheet.labels(), study.locked_rows - study.sheet.excluded
    wanted = [row for row in sorted(usable) if labels[row] in classes]
    learned = _with_relatives(
        study, (row for row in training_rows(study) if labels[row] in classes)
    )
    fair = group_spectra(study, (row for row in wanted if row not in learned), classes)
    return fair, len(group_spectra(study, wanted, classes)) - len(fair)


def evaluate_test_set(pipeline: Pipeline, progress: Progress = silent) -> Evaluation:
    """The evaluation for a stored study, where the first counts. Record it before showing it."""
    if pipeline.settings.shuffle_labels:
        cause = "the labels are shuffled, so opening it would waste it"
        raise InputError(_SOURCE, cause, "Switch the shuffling off under More settings")
    return classify_test_set(pipeline, progress)


def classify_test_set(pipeline: Pipeline, progress: Progress = silent) -> Evaluation:
    """The locked samples, by the study's classifier fitted to all the others."""
    study, settings, own = pipeline.study, pipeline.settings, as_classified(pipeline)
    samples, left_out = locked_samples(
        within(without_calibrants(study, settings), settings.where), pipeline.samples.classes
    )
    if not len(samples):
        cause = "it holds no subject of the compared classes that is new to the model"
        raise InputError(_SOURCE, cause, "Compare other classes, or unlock it and lock another")
    spectra = [study.spectra[row] for row in samples.rows]
    classifier = final_classifier(pipeline, progress)[0]
    known = known_batches(classifier.features, study.sheet, samples)
    progress(0.8, "Classifying the test set")
    return Evaluation(
        time=now(),
        rows=study.locked_rows,
        settings=settings.replace(delta=own.delta),
        peaks=classifier.size,
        classes=samples.classes,
        names=samples.names,
        y=samples.y.tolist(),
        subject=samples.subject.tolist(),
        probabilities=classifier.classify(spectra, samples.owner, known).tolist(),
        left_out=left_out,
        markers=_checked_markers(own, samples),
    )


def record_evaluation(study: Study, evaluation: Evaluation) -> Study:
    if not study.holdout or study.holdout.rows != evaluation.rows:
        raise InputError(_SOURCE, "it was changed meanwhile", "Reload the page")
    return study.replace(holdout=study.holdout.replace(opened=(*study.evaluations, evaluation)))


def _checked_markers(pipeline: Pipeline, samples: Samples) -> tuple[MarkerCheck, ...]:
    markers, fitted = markers_of(pipeline), (pipeline.reference, pipeline.resolved)
    spectra = [pipeline.study.spectra[row] for row in samples.rows]
    heights = marker_heights(markers, spectra, samples.owner, *fitted)
    return check_markers(markers, heights, samples.y, samples.subject)


def _batch_rows(study: Study, column: str, values: Iterable[str]) -> frozenset[int]:
    """All that is locked with these values of a column."""
    sheet, column = study.sheet.with_column(column)
    cells = one_spelling(sheet.cells(column))
    wanted = set(map(folded, values))
    spelt = {cell for cell in set(cells) if folded(cell) in wanted}
    return _with_relatives(study, (row for row, cell in enumerate(cells) if cell in spelt))


def _locked(study: Study, settings: Settings, rows: Iterable[int], description: str) -> Study:
    if study.locked_rows:
        raise InputError(_SOURCE, "one is locked already", "Reload the page to see it")
    if (tried := tuning_so_far(study)) > 1:
        description += (
            f" It was locked after tuning began: {counted(tried, 'setting')} had been tried with"
            " these samples in view, so its result may be optimistic."
        )
    holdout = Holdout(
        rows=_with_relatives(study, rows), description=description, opened=study.evaluations
    )
    locked, classes = study.replace(holdout=holdout), Pipeline(study, settings).samples.classes
    left = subjects_by_class(locked)
    if short := [name for name in classes if left.get(name, 0) < 2]:
        cause = f"it would leave fewer than two subjects of {short[0]!r} to learn from"
        raise InputError(_SOURCE, cause, "Lock a random share, or another batch")
    if not len(locked_samples(within(locked, settings.where), classes)[0]):
        cause = "it would hold no sample of the compared classes"
        raise InputError(_SOURCE, cause, "Choose another batch, or add more subjects")
    return locked


def _with_relatives(study: Study, rows: Iterable[int]) -> frozenset[int]:
    """These spectra and all others of their samples, subjects and pairs, even excluded ones."""
    sheet, found, before = study.sheet, set(rows), -1
    ties = [one_spelling(sheet.cells(name)) for name in (sheet.roles.sample, sheet.roles.subject)]
    ties.append(tuple(str(pair) * (pair >= 0) for pair in pair_numbers(sheet).tolist()))
    # Only one spectrum of a sample need name the subject, so one tie can lead to another.
    while len(found) > before:
        before = len(found)
        for names in ties:
            theirs = {names[row] for row in found} - {""}
            found.update(row for row, name in enumerate(names) if name in theirs)
    return frozenset(found)
