"""Saved analyses in words and tables: one alone, or two side by side."""

from collections import Counter
from collections.abc import Sequence

from msdash.analysis.saved.shared import PeakPair, SharedMarkers
from msdash.analysis.variants import REGISTRIES
from msdash.data.presets import PRESETS
from msdash.data.saved import SavedAnalysis, SavedError, SavedPeak, SavedResults
from msdash.data.settings import Settings
from msdash.data.sheet import ROLE_WORDS
from msdash.data.study import Study
from msdash.data.subset import described
from msdash.data.words import counted, listed, relative
from msdash.models.classifiers import METHODS
from msdash.report.formats import MISSING, formatted, with_interval
from msdash.report.table import TableColumn
from msdash.report.tried import setting_text
from msdash.validation.metrics import Estimate

Rows = list[tuple[str, ...]]
"""Each a title, then a text for each analysis."""

_ALWAYS_TOLD = ("Classifier", "Subset", "Class column", "Peak width")
_NAMED = 4


def choice_rows(analyses: Sequence[SavedAnalysis], study: Study) -> Rows:
    """What two analyses differ in; of one alone, all that is not as by default."""
    own = [_design(each, analyses, study) | _settings(each.settings) for each in analyses]
    for texts, each in zip(own, analyses, strict=True):
        if each.settings.auto_width:
            texts["Peak width"] = f"automatic: {relative(each.results.peak_width, 2)}"
    if analyses[1:]:
        return [row for row in _rows(own) + _data_rows(*analyses) if row[1] != row[2]]
    usual = _settings(Settings(preset=analyses[0].settings.preset)) | {"Protocol": _preset("auto")}
    return [
        (title, text)
        for title, text in own[0].items()
        if title in _ALWAYS_TOLD or text != usual.get(title, "none")
    ]


def result_rows(analyses: Sequence[SavedAnalysis]) -> Rows:
    """The samples, the errors and the finished jobs."""
    results = [each.results for each in analyses]
    runs = [{run.title: run.text for run in each.runs} for each in results]
    return (
        _rows(list(map(_samples, results)))
        + _rows(list(map(_errors, results)))
        + _rows(runs, "Not run")
    )


def shared_sentence(shared: SharedMarkers, one: str, other: str) -> str:
    """How many markers the analyses of these names share."""
    both, first, second = len(shared.both), len(shared.first), len(shared.second)
    if not both + first + second:
        return "No peak differs in either."
    count = counted(both, "peak differs", "peaks differ") if both else "No peak differs"
    alone = f"{first or 'none'} only in “{one}”, and {second or 'none'} only in “{other}”"
    said = f"{count} in both; {alone}."
    if shared.opposite:
        verb = counted(shared.opposite, "goes", "go")
        return f"{said} Of those in both, {verb} opposite ways."
    return said


def marker_columns(markers: Sequence[SavedPeak]) -> list[TableColumn]:
    return [
        TableColumn("m/z", [each.mz for each in markers], "mz"),
        TableColumn("Direction", [each.direction for each in markers]),
        TableColumn("Fold change", [each.fold_change for each in markers], "number"),
        TableColumn("Adjusted p", [each.adjusted_p for each in markers], "p"),
        *[TableColumn("Ion", [each.ion for each in markers])] * any(each.ion for each in markers),
    ]


def pair_rows(pairs: Sequence[PeakPair]) -> Rows:
    """For each marker its m/z, and what each analysis found there."""
    return [
        (formatted(next(each.mz for each in pair if each), "mz"), *map(_peak_text, pair))
        for pair in pairs
    ]


def _peak_text(peak: SavedPeak | None) -> str:
    if peak is None:
        return "No matching peak"
    fold = f", ×{formatted(peak.fold_change, 'number')}" * (peak.fold_change is not None)
    found = f"{peak.direction}{fold}" if peak.differs else "not significant"
    return f"{formatted(peak.mz, 'mz')}: {found} (adjusted p {formatted(peak.adjusted_p, 'p')})"


def _rows(texts: Sequence[dict[str, str]], missing: str = MISSING) -> Rows:
    titles = dict.fromkeys(title for each in texts for title in each)
    return [(title, *(each.get(title, missing) for each in texts)) for title in titles]


def _samples(results: SavedResults) -> dict[str, str]:
    return {
        "Subjects": listed((f"{name} {size:,}" for name, size in results.subjects.items()), 8),
        "Spectra": f"{results.spectra:,}",
        "Peaks that differ": f"{len(results.markers):,} of {len(results.peaks):,}",
        "Settings tried": f"{results.tried:,}",
    }


def _errors(results: SavedResults) -> dict[str, str]:
    seen: Counter[str] = Counter()
    texts = {}
    for each in results.errors:
        seen[each.title] += 1
        texts[each.title + f" ({seen[each.title]})" * (seen[each.title] > 1)] = error_text(each)
    return texts


def error_text(error: SavedError) -> str:
    estimate = with_interval(Estimate(error.value, error.low, error.high))
    return f"{estimate}; guessing gives {error.guessing:.0%}"


def _design(own: SavedAnalysis, every: Sequence[SavedAnalysis], study: Study) -> dict[str, str]:
    design = own.design
    texts = {
        f"{word.capitalize()} column": getattr(design.roles, role) or "none"
        for role, word in ROLE_WORDS.items()
    }
    others = [each.design.excluded for each in every if each is not own]
    return texts | {
        "Covariates": listed(sorted(design.roles.covariates)) or "none",
        "Outcomes": listed(sorted(design.roles.outcomes)) or "none",
        "Merged classes": listed(f"{a} as {b}" for a, b in sorted(design.merged.items())) or "none",
        "One id in two classes": "is one individual" if design.same_individuals else "none",
        "Excluded": _spectra(design.excluded, design.excluded.difference(*others), study),
    }


def _spectra(rows: frozenset[int], telling: frozenset[int], study: Study) -> str:
    """Their number, and by name those that are `telling`."""
    names = [study.spectra[row].name for row in sorted(telling) if row < len(study.spectra)]
    named = f"{': ' if telling == rows else ', among them '}{listed(names, _NAMED)}" * bool(names)
    return counted(len(rows), "spectrum", "spectra") + named if rows else "none"


def _data_rows(one: SavedAnalysis, other: SavedAnalysis) -> Rows:
    """How the data differed when each was saved."""
    a, b = one.data, other.data
    rows: Rows = [("Spectra in the study", f"{a.spectra:,}", f"{b.spectra:,}")]
    locked = [counted(len(x.locked), "spectrum", "spectra") if x.locked else "none" for x in (a, b)]
    if a.locked != b.locked:
        rows.append(("Test set", locked[0], locked[1] + ", not the same" * (len(set(locked)) < 2)))
    order = 1 if one.time < other.time else -1
    # A digest covers all of a column, so with more spectra it differs whatever was edited.
    for name in a.columns if a.spectra == b.spectra else ():
        if b.columns.get(name, a.columns[name]) != a.columns[name]:
            rows.append((f"Cells of “{name}”", *("before an edit", "after it")[::order]))
    return rows


def _settings(settings: Settings) -> dict[str, str]:
    """Every setting's value in words, by its title."""
    special = {
        "preset": _preset(settings.preset),
        "classes": listed(settings.classes or ()) or "all",
        "where": described(settings.where) or "all",
        "peak_width": relative(settings.peak_width, 4),
    }
    return {
        about.title or name: special.get(name) or _value(name, getattr(settings, name))
        for name, about in Settings.model_fields.items()
        if name != "auto_width"
    }


def _preset(name: str) -> str:
    return PRESETS[name].title


def _value(name: str, value: object) -> str:
    variants = METHODS.values() if name == "classifier" else REGISTRIES.get(name, ())
    if title := next((each.title for each in variants if each.name == value), None):
        return title
    if isinstance(value, tuple):
        return ", ".join(f"{each:.10g}" for each in value) or "none"
    return "automatic" if value in (None, "auto") else setting_text(name, value)
