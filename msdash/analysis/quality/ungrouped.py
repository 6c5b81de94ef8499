"""The warning `ungrouped-replicates`, and the grouping that cures it."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.caution import Caution, Cure, subjects_in_classes
from msdash.analysis.quality.confounding import is_handling
from msdash.analysis.quality.measures import similarity, true_classes
from msdash.data.arrays import Bools, Ints
from msdash.data.columns import read_column
from msdash.data.groups import connected
from msdash.data.sheet import Sheet, folded
from msdash.data.study import Study
from msdash.markers.replicates import Neighbours, find_neighbours, share_tied, twin_groups, twins
from msdash.readers.sheets.unique_names import spectrum_names
from msdash.readers.vocabulary import unnumbered

_ADD = "Give each spectrum its subject in the sample sheet, and choose that as the subject column."
_CHOOSE = (
    "If “{}” tells the subjects apart, choose it as the subject column. "
    "If not, add a column that does."
)
_NEW_COLUMN = "replicate group"


def ungrouped_replicates(pipeline: Pipeline) -> Caution | None:
    study, samples, alike = pipeline.study, pipeline.samples, similarity(pipeline)
    y, subject = true_classes(pipeline), samples.subject[samples.owner]
    given = alike.components.scores, y, subject, alike.ordinary & _first_copies(pipeline)
    if (neighbours := find_neighbours(*given)) is None:
        return None
    found, (share, column) = twins(neighbours), _tying_column(pipeline, neighbours)
    if share:
        source = f"“{column}”" if column else "name but for its ending"
        seen = f"For {share:.0%} of the spectra, the most similar one has the same {source}"
        cure = _grouping(pipeline, _ties(study, column), column or "name", column)
    elif found.any():
        seen = f"{found.mean():.0%} of the spectra have one or a few near twins"
        ties = np.full(study.sheet.size, -1)
        ties[samples.rows] = twin_groups(*given)
        cure = _grouping(pipeline, ties, "similarity")
    else:
        return None
    names, clearest = spectrum_names(study), neighbours.step.argmax()
    pair = samples.rows[[neighbours.examined[clearest], neighbours.nearest[clearest]]]
    return Caution(
        "ungrouped-replicates",
        "Replicates seem to be ungrouped",
        f"{seen}, as replicates would, yet they count as different subjects.",
        "A replicate in the training set gives its twin away, so the error comes out too low "
        "and the markers too certain.",
        _CHOOSE.format(column) if column else _ADD,
        f"The clearest pair is {names[pair[0]]} and {names[pair[1]]}.",
        cure,
    )


def _first_copies(pipeline: Pipeline) -> Bools:
    first = np.unique([each.digest for each in pipeline.spectra], return_index=True)[1]
    return np.isin(np.arange(len(pipeline.spectra)), first)


def _tying_column(pipeline: Pipeline, neighbours: Neighbours) -> tuple[float, str | None]:
    """The grouping that best explains the nearest neighbours, and its share; None is the names."""
    study, samples = pipeline.study, pipeline.samples
    y, subject = true_classes(pipeline), samples.subject[samples.owner]
    columns = [
        name
        for name in study.sheet.columns
        # Spectra of one plate or day are alike too; but those of one spot are replicates.
        if name == "spot" or not (is_handling(name) or name == study.sheet.roles.batch)
    ]
    best: tuple[float, str | None] = 0.0, None
    for column in (*columns, None):
        share = share_tied(neighbours, _ties(study, column)[samples.rows], y, subject)
        best = (share, column) if share > best[0] else best
    return best


def _ties(study: Study, column: str | None) -> Ints:
    """Each spectrum's value of a column, or else its name but for the ending; -1 if blank."""
    if column is None:
        return _numbered([unnumbered(each.name) for each in study.spectra])
    return read_column(column, study.sheet.columns[column]).level


def _numbered(cells: Sequence[str]) -> Ints:
    numbers = {"": -1}
    return np.array([numbers.setdefault(folded(cell), len(numbers) - 1) for cell in cells])


def _grouping(pipeline: Pipeline, ties: Ints, by: str, column: str | None = None) -> Cure | None:
    """The cure that makes one subject of the spectra of a class with the same number in `ties`.

    Subjects and samples that are known stay whole. The `column` of the ties becomes the subject's
    if it says just that, and otherwise a new one does.
    """
    sheet, rows = pipeline.study.sheet, pipeline.samples.rows
    labels = _numbered(sheet.labels())
    known = (_numbered(sheet.cells(each)) for each in (sheet.roles.subject, sheet.roles.sample))
    group = _joined([np.where(ties < 0, -1, ties * (labels.max() + 2) + labels + 1), *known])
    if subjects_in_classes(labels[rows], group[rows]).min() < 2:
        return None
    label = f"Group the replicates by {by}: {np.unique(group[rows]).size:,} subjects"
    if column and np.array_equal(group, _joined([_numbered(sheet.columns[column])])):
        return Cure(label, {}, {"subject": column})
    name = _free_heading(sheet)
    cells = tuple(f"group {number + 1}" for number in group.tolist())
    return Cure(label, {}, {"subject": name}, columns={name: cells})


def _joined(groupings: list[Ints]) -> Ints:
    """Each spectrum's group, if all that any of the groupings ties is one; -1 ties nothing."""
    one, other = [], []
    for numbers in groupings:
        rows = np.flatnonzero(numbers >= 0)
        _, first, member = np.unique(numbers[rows], return_index=True, return_inverse=True)
        one.append(rows)
        other.append(rows[first][member])
    return connected(np.concatenate(one), np.concatenate(other), groupings[0].size)


def _free_heading(sheet: Sheet) -> str:
    taken = set(map(folded, sheet.columns))
    headings = (f"{_NEW_COLUMN} {number}".removesuffix(" 1") for number in count(1))
    return next(name for name in headings if name not in taken)
