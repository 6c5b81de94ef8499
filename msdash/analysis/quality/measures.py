"""The quality of each of a pipeline's spectra, in the order of `Pipeline.spectra`."""

from dataclasses import dataclass, replace

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Bools, Floats, Ints, Matrix, read_only
from msdash.data.peaks import Peaks
from msdash.data.settings import Settings
from msdash.markers import quality
from msdash.peaks.match import fit_sites
from msdash.preprocess.scales import linear_heights

_SITES_FROM = 100


@dataclass(frozen=True, eq=False)
class Similarity:
    """What the preprocessed spectra show of one another; no slider changes it.

    `correlation` is with the median spectrum, and `agreement` with the spectrum's replicates.
    `outliers` seem to have failed, and the `unusual` stand out but are borne out by other spectra;
    each has its reason, and the worst come first. `ordinary` are the rest.
    """

    total: Floats
    correlation: Floats
    agreement: Floats
    components: quality.PrincipalComponents
    outliers: dict[int, str]
    unusual: dict[int, str]
    ordinary: Bools

    def as_judged_by(self, part: "Similarity", places: Ints) -> "Similarity":
        """With the outliers and the unusual of `part`, whose spectra are at `places` here."""
        ordinary, judged = self.ordinary.copy(), set(places.tolist())
        ordinary[places] = part.ordinary
        outliers, unusual = (
            {int(places[index]): why for index, why in theirs.items()}
            | {index: why for index, why in ours.items() if index not in judged}
            for ours, theirs in ((self.outliers, part.outliers), (self.unusual, part.unusual))
        )
        return replace(self, outliers=outliers, unusual=unusual, ordinary=ordinary)


def true_classes(pipeline: Pipeline) -> Ints:
    """Each spectrum's class by the sheet, never shuffled; -1 where it has none."""
    labels = pipeline.study.sheet.labels()
    number = {name: k for k, name in enumerate(sorted(set(labels) - {""}))}
    return np.array([number.get(labels[row], -1) for row in pipeline.samples.rows], dtype=np.int64)


def similarity(pipeline: Pipeline) -> Similarity:
    y, group = true_classes(pipeline), _replicate_groups(pipeline)
    name = "similarity", y.tobytes(), group.tobytes()
    return pipeline.cached(name, "preprocess", lambda: _similarity(pipeline, y, group))


def _replicate_groups(pipeline: Pipeline) -> Ints:
    """Each spectrum's replicate group: its sample, or else its subject within one class."""
    sheet = pipeline.study.sheet
    cells, labels = sheet.cells(sheet.roles.sample or sheet.roles.subject), sheet.labels()
    number: dict[tuple[str | int, str], int] = {}
    keys = [(cells[row].strip().casefold() or row, labels[row]) for row in pipeline.samples.rows]
    return np.array([number.setdefault(key, len(number)) for key in keys], dtype=np.int64)


def fingerprints(pipeline: Pipeline, rows: slice | Ints = slice(None)) -> Matrix:
    """Spectra x bins, whose dot products are the spectra's correlations."""
    if pipeline.has_profiles:
        intensity = read_only(pipeline.corrected.spectra.intensity[rows])
        return quality.profile_fingerprints(intensity, pipeline.reference.peak_points)
    return quality.listed_fingerprints(pipeline.candidates.peaks)[rows]


def _similarity(pipeline: Pipeline, y: Ints, group: Ints) -> Similarity:
    prints = fingerprints(pipeline)
    total, blank = _as_read(pipeline)
    usable = prints.any(axis=1) & ~blank
    correlation = np.where(
        blank, 0, quality.correlation_with_median(prints, np.flatnonzero(usable))
    )
    within = quality.correlation_within_class(prints, y, usable, correlation)
    agreement = quality.replicate_agreement(prints, group)
    unlike = quality.unlike_the_rest(within, y, usable)
    failed, unusual = _told_apart(prints, within, agreement, unlike, usable)
    outliers = {index: flag for index, flag in pipeline.flags.items() if index not in unusual}
    outliers |= {k: f"{said} {outliers.get(k, '')}".strip() for k, said in failed.items()}
    nothing = "It is empty or flat." if pipeline.has_profiles else "It has no peaks."
    outliers |= dict.fromkeys(np.flatnonzero(~usable).tolist(), nothing)
    ordinary = ~np.isin(np.arange(y.size), [*outliers, *unusual])
    outliers = dict(sorted(outliers.items(), key=lambda item: within[item[0]]))
    components = quality.principal_components(prints, ordinary)
    return Similarity(total, correlation, agreement, components, outliers, unusual, ordinary)


def _told_apart(
    prints: Matrix, within: Floats, agreement: Floats, unlike: Bools, usable: Bools
) -> tuple[dict[int, str], dict[int, str]]:
    """Of the spectra `unlike` their class, those that failed and those of unusual subjects.

    Replicates or, without them, other subjects bear a spectrum out if its correlation with them
    is halfway to the usual one. If ordinary subjects do, it is only the far end of their range.
    """
    asked = np.flatnonzero(unlike)[np.argsort(within[unlike], kind="stable")]
    failed, unusual = dict[int, str](), dict[int, str]()
    usual = np.median(within[usable]) if asked.size else 1
    kin = (quality.likeness_to_kin(prints, asked, some) for some in (usable & ~unlike, usable))
    for index, to_ordinary, to_any in zip(asked.tolist(), *kin, strict=True):
        own, is_alone = within[index], np.isnan(agreement[index])
        said = f"It is unlike the others: correlation {own:z.2f}, where {usual:.2f} is usual."
        support, enough = to_any if is_alone else agreement[index], (own + usual) / 2
        if support <= enough:
            failed[index] = said
        elif not is_alone or to_ordinary <= enough:
            whom = "another unusual spectrum" if is_alone else "its replicates"
            unusual[index] = f"{said} With {whom} it is {support:.2f}."
    return failed, unusual


def _as_read(pipeline: Pipeline) -> tuple[Floats, Bools]:
    """Each spectrum's total ion count in the m/z range analysed, and whether it is blank there."""
    settings, profiles, reference = pipeline.resolved, pipeline.has_profiles, pipeline.reference
    low, high = settings.mz_min or 0, settings.mz_max or np.inf
    if profiles:
        low, high = reference.mz[[0, -1]]
    total, blank = [], []
    for each in pipeline.spectra:
        own = each.intensity[each.mz.searchsorted(low) : each.mz.searchsorted(high, "right")]
        if not profiles and settings.height_scale != "linear":
            own = linear_heights(own.astype(np.float64), settings.height_scale, reference.offset)
        total.append(own.sum(dtype=np.float64))
        blank.append(not own.size or own.max() <= (own.min() if profiles else 0))
    return np.array(total), np.array(blank)


def peak_counts(pipeline: Pipeline) -> Ints:
    candidates = pipeline.candidates
    owner = candidates.peaks.owner[candidates.clearance > pipeline.resolved.peak_width]
    return np.bincount(owner, minlength=candidates.peaks.owners)


def common_sites(peaks: Peaks, width: float, share: float) -> Floats:
    """The log m/z at which `share` of the spectra have a peak, judged on about a hundred."""
    every = -(-peaks.owners // _SITES_FROM)
    some = peaks.where(peaks.owner % every == 0)
    if not len(some):
        return some.log_mz
    few = Peaks(some.log_mz, some.height, some.owner // every, -(-peaks.owners // every))
    one_class = np.zeros(few.owners, dtype=np.int64)
    settings = Settings(peak_width=width, min_prevalence=share)
    return fit_sites(few, one_class, one_class == 0, settings)[0].log_mz
