"""The warnings: what was seen, why it matters and what to do. See docs/warnings.md."""

import hashlib
from collections import defaultdict
from collections.abc import Hashable
from functools import partial

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.caution import Caution, Cure, subjects_in_classes
from msdash.analysis.quality.confounded import confounded
from msdash.analysis.quality.imbalance import intensity_by_class, unequal_replicates
from msdash.analysis.quality.mass_offset import mass_offset
from msdash.analysis.quality.polarity import mixed_polarity
from msdash.analysis.quality.shared_ids import subject_in_two_classes
from msdash.analysis.quality.standing_out import outlier, unusual_subject
from msdash.analysis.quality.ungrouped import ungrouped_replicates
from msdash.data.progress import Progress, part_of, silent
from msdash.data.words import counted, listed
from msdash.markers.matrix_region import separation
from msdash.preprocess.axis import MATRIX_END, after_matrix
from msdash.readers.sheets.unique_names import spectrum_names

MIN_SUBJECTS = 10
_NAMED = 5
_listed = partial(listed, limit=_NAMED)


def find_warnings(pipeline: Pipeline, progress: Progress = silent) -> list[Caution]:
    """The warnings, at most one of each code, the gravest first. No slider changes them."""

    def compute() -> list[Caution | None]:
        found = [confounded(pipeline, part_of(progress, 0, 0.3))]
        checks = (
            mixed_polarity,
            subject_in_two_classes,
            _matrix_region,
            mass_offset,
            unequal_replicates,
            intensity_by_class,
            _duplicates,
            ungrouped_replicates,
            outlier,
            unusual_subject,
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
    return (
        "warnings",
        digest,
        pipeline.settings.where,
        pipeline.key("samples"),
        pipeline.key("preprocess"),
    )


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
        "prepared or measured differently. Leaving it out keeps its ions off the list of markers, "
        "but the same cause acts on the rest of the spectrum.",
        "Find out how the classes were handled, and confirm any marker on samples measured in "
        "mixed order. If you study small molecules, check this m/z in a matrix blank.",
        cure=_skipping_matrix(pipeline),
    )


def _skipping_matrix(pipeline: Pipeline) -> Cure | None:
    """None if the region is left out already, or too little lies above it."""
    if pipeline.has_profiles:
        mz = pipeline.reference.mz
    else:
        mz = np.exp(pipeline.candidates.peaks.log_mz)
    if not mz.size or mz.min() >= MATRIX_END or not (start := after_matrix(float(mz.max()))):
        return None
    return Cure(f"Skip the matrix region: start at m/z {start:g}", {"mz_min": start})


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
    disputed = {digest for digest, own in groups.items() if len({labels[row] for row in own}) > 1}
    # To keep one of two copies in different classes would be to guess its class.
    gone = [row for key, own in groups.items() for row in own[key not in disputed | locked :]]
    mixed = bool(disputed)
    label = f"Exclude {counted(count, 'copy', 'copies')}"
    if len(gone) > count:
        label += f" and {counted(len(gone) - count, 'original')} of doubtful class"
    return Caution(
        "duplicates",
        "Identical spectra",
        counted(count, "spectrum is an exact copy", "spectra are exact copies")
        + " of another."
        + " Some copies are in different classes." * mixed
        + " Some are in the locked test set." * bool(locked & groups.keys()),
        "Two measurements never agree exactly, so a file was probably exported twice. A model "
        "that is tested on a copy of what it learned from looks better than it is.",
        "Check which sample the file belongs to, and exclude the copy.",
        f"Identical: {_listed(sets)}.",
        Cure.excluding(label, pipeline, gone),
    )


def _is_blank(pipeline: Pipeline, row: int) -> bool:
    """Whether the spectrum is empty or flat. Such spectra are outliers, not duplicates."""
    intensity = pipeline.study.spectra[row].intensity
    return not intensity.size or intensity.min() == intensity.max()


def _small_sample(pipeline: Pipeline) -> Caution | None:
    samples = pipeline.samples
    sizes = subjects_in_classes(samples.y, samples.subject)
    small = [k for k in np.argsort(sizes, kind="stable") if sizes[k] < MIN_SUBJECTS]
    if not small:
        return None
    large = [name for k, name in enumerate(samples.classes) if k not in small]
    without = Cure(
        f"Compare without {_listed(samples.classes[k] for k in small)}", {"classes": large}
    )
    fewest = int(sizes[small[0]])
    return Caution(
        "small-sample",
        f"Only {fewest} subjects in {samples.classes[small[0]]}",
        f"There are fewer than {MIN_SUBJECTS} subjects in "
        f"{_listed([f'{samples.classes[k]} ({sizes[k]})' for k in small])}.",
        f"Even if all {fewest} were classified correctly, the true error in that class could be "
        f"{1 - 0.025 ** (1 / fewest):.0%} (95% interval). More replicates do not change that.",
        "Take the result as a pilot and add subjects, or merge the class with a related one.",
        cure=without if large[1:] else None,
    )
