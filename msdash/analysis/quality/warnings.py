"""The warnings: what was seen, why it matters and what to do. See docs/warnings.md."""

import hashlib
from collections import defaultdict
from collections.abc import Hashable
from functools import partial

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.caution import Caution
from msdash.analysis.quality.confounded import confounded
from msdash.analysis.quality.confounding import is_handling
from msdash.analysis.quality.imbalance import intensity_by_class, unequal_replicates
from msdash.analysis.quality.mass_offset import mass_offset
from msdash.analysis.quality.measures import similarity, true_classes
from msdash.analysis.quality.shared_ids import subject_in_two_classes
from msdash.data.columns import read_column
from msdash.data.progress import Progress, part_of, silent
from msdash.data.words import counted, listed
from msdash.markers.matrix_region import separation
from msdash.markers.replicates import Neighbours, find_neighbours, share_tied, twins
from msdash.readers.sheets.unique_names import spectrum_names
from msdash.readers.vocabulary import unnumbered

MIN_SUBJECTS = 10
_NAMED = 5
_listed = partial(listed, limit=_NAMED)


def find_warnings(pipeline: Pipeline, progress: Progress = silent) -> list[Caution]:
    """The warnings, at most one of each code, the gravest first. No slider changes them."""

    def compute() -> list[Caution | None]:
        found = [confounded(pipeline, part_of(progress, 0, 0.3))]
        checks = (
            subject_in_two_classes,
            _matrix_region,
            mass_offset,
            unequal_replicates,
            intensity_by_class,
            _duplicates,
            _ungrouped_replicates,
            _outlier,
            _small_sample,
        )
        for number, check in enumerate(checks):
            progress(0.3 + 0.7 * number / len(checks), "Checking the spectra")
            found.append(check(pipeline))
        return found

    return list(filter(None, pipeline.cached(warnings_key(pipeline), "preprocess", compute)))


def warnings_key(pipeline: Pipeline) -> Hashable:
    """The cache key of the warnings: all that they depend on."""
    study = pipeline.study
    locked = sorted(study.spectra[row].digest for row in study.locked_rows)
    about = study.sheet.model_dump_json(), spectrum_names(study), locked, pipeline.samples.classes
    digest = hashlib.sha256(ascii(about).encode()).hexdigest()
    return "warnings", digest, pipeline.key("samples"), pipeline.key("preprocess")


def _matrix_region(pipeline: Pipeline) -> Caution | None:
    samples = pipeline.samples
    found = separation(
        pipeline.spectra, samples.y[samples.owner], pipeline.design.block[samples.owner]
    )
    if not found:
        return None
    rest = f"“{samples.classes[0]}”" if len(samples.classes) == 2 else "the other classes"
    return Caution(
        "matrix-region",
        "m/z under 500 predicts the class",
        f"The signal under m/z 500 alone tells “{samples.classes[found.label]}” from {rest} with "
        f"{found.accuracy:.0%} balanced accuracy, where guessing gives 50%. It differs most near "
        f"m/z {found.mz:.0f}.",
        "That region is mostly matrix ions and detector noise, so the classes were probably "
        "prepared or measured differently. Leaving it out does not help: the same cause acts on "
        "the rest of the spectrum.",
        "Find out how the classes were handled, and confirm any marker on samples measured in "
        "mixed order. If you study small molecules, check this m/z in a matrix blank.",
    )


def _duplicates(pipeline: Pipeline) -> Caution | None:
    study, rows = pipeline.study, pipeline.samples.rows.tolist()
    names, labels = spectrum_names(study), study.sheet.labels()
    copies: dict[str, list[int]] = defaultdict(list)
    for row in rows:
        copies[study.spectra[row].digest].append(row)
    locked = {study.spectra[row].digest for row in study.locked_rows - study.sheet.excluded}
    groups = {
        digest: own
        for digest, own in copies.items()
        if (len(own) > 1 or digest in locked) and not _is_blank(pipeline, own[0])
    }
    if not groups:
        return None
    count = sum(len(own) - (digest not in locked) for digest, own in groups.items())
    sets = [
        " = ".join([names[row] for row in own[:_NAMED]] + ["a locked one"] * (digest in locked))
        for digest, own in groups.items()
    ]
    mixed = any(len({labels[row] for row in own}) > 1 for own in groups.values())
    return Caution(
        "duplicates",
        counted(count, "spectrum is a copy", "spectra are copies"),
        counted(count, "spectrum is an exact copy", "spectra are exact copies")
        + " of another."
        + " Some copies are in different classes." * mixed
        + " Some are in the locked test set." * bool(locked & groups.keys()),
        "Two measurements never agree exactly, so a file was probably exported twice. A model "
        "that is tested on a copy of what it learned from looks better than it is.",
        "Check which sample the file belongs to, and exclude the copy on the Spectra page.",
        f"Identical: {_listed(sets)}.",
    )


def _is_blank(pipeline: Pipeline, row: int) -> bool:
    """Whether the spectrum is empty or flat. Such spectra are outliers, not duplicates."""
    intensity = pipeline.study.spectra[row].intensity
    return not intensity.size or intensity.min() == intensity.max()


def _ungrouped_replicates(pipeline: Pipeline) -> Caution | None:
    samples, alike = pipeline.samples, similarity(pipeline)
    first_copy = np.zeros(samples.rows.size, dtype=bool)
    first_copy[np.unique([each.digest for each in pipeline.spectra], return_index=True)[1]] = True
    neighbours = find_neighbours(
        alike.components.scores,
        true_classes(pipeline),
        samples.subject[samples.owner],
        alike.ordinary & first_copy,
    )
    if neighbours is None:
        return None
    found, (share, source, advice) = twins(neighbours), _tying_column(pipeline, neighbours)
    if share:
        seen = f"For {share:.0%} of the spectra, the most similar one has the same {source}"
    elif found.any():
        seen = f"{found.mean():.0%} of the spectra have one or a few near twins"
    else:
        return None
    names, clearest = spectrum_names(pipeline.study), neighbours.step.argmax()
    pair = samples.rows[[neighbours.examined[clearest], neighbours.nearest[clearest]]]
    return Caution(
        "ungrouped-replicates",
        "Replicates seem to be ungrouped",
        f"{seen}, as replicates would, yet they count as different subjects.",
        "A replicate in the training set gives its twin away, so the error comes out too low "
        "and the markers too certain.",
        advice,
        f"The clearest pair is {names[pair[0]]} and {names[pair[1]]}.",
    )


def _tying_column(pipeline: Pipeline, neighbours: Neighbours) -> tuple[float, str, str]:
    """The grouping that best explains the nearest neighbours: its share, name and remedy."""
    study, samples = pipeline.study, pipeline.samples
    y, subject = true_classes(pipeline), samples.subject[samples.owner]
    add = "On the Data page, give each spectrum its subject, and choose that as the subject column."
    choose = "If “{}” tells the subjects apart, choose it as the subject column on the Data page. "
    choose += "If not, add a column that does."
    groupings = [
        (f"“{name}”", choose.format(name), cells)
        for name, cells in study.sheet.columns.items()
        # Spectra of one plate or day are alike too; but those of one spot are replicates.
        if name == "spot" or not (is_handling(name) or name == study.sheet.roles.batch)
    ]
    stems = tuple(unnumbered(each.name) for each in study.spectra)
    best = 0.0, "", add
    for source, advice, cells in [*groupings, ("name but for its ending", add, stems)]:
        column = read_column(source, [cells[row] for row in samples.rows])
        if (share := share_tied(neighbours, column.level, y, subject)) > best[0]:
            best = share, source, advice
    return best


def _outlier(pipeline: Pipeline) -> Caution | None:
    outliers = similarity(pipeline).outliers
    if not outliers:
        return None
    names, rows = spectrum_names(pipeline.study), pipeline.samples.rows
    told = [f"{names[rows[index]]}: {reason}" for index, reason in outliers.items()]
    return Caution(
        "outlier",
        counted(len(told), "spectrum stands out", "spectra stand out"),
        f"{len(told):,} of the {rows.size:,} spectra {'is' if len(told) == 1 else 'are'} empty, "
        "flat, unlike the others or could not be calibrated.",
        "A failed measurement lacks peaks that its sample has, which can hide a marker or make "
        "a false one.",
        "Look at each on the Spectra page. Exclude it if the measurement failed, never because "
        "it is misclassified.",
        " ".join(told[:3]) + f" (And {len(told) - 3:,} more.)" * (len(told) > 3),
    )


def _small_sample(pipeline: Pipeline) -> Caution | None:
    samples = pipeline.samples
    sizes = np.bincount(np.unique(np.stack([samples.y, samples.subject]), axis=1)[0])
    small = [k for k in np.argsort(sizes, kind="stable") if sizes[k] < MIN_SUBJECTS]
    if not small:
        return None
    fewest = int(sizes[small[0]])
    return Caution(
        "small-sample",
        f"Only {fewest} subjects in {samples.classes[small[0]]}",
        f"There are fewer than {MIN_SUBJECTS} subjects in "
        f"{_listed([f'{samples.classes[k]} ({sizes[k]})' for k in small])}.",
        f"Even if all {fewest} were classified correctly, the true error in that class could be "
        f"{1 - 0.025 ** (1 / fewest):.0%} (95% interval). More replicates do not change that.",
        "Take the result as a pilot and add subjects, or merge the class with a related one.",
    )
