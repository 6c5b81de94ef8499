"""The settings that were tried, in words and as a table."""

import numpy as np

from msdash.analysis.learners.learner import method_of
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.nested import Nested, folds_choosing
from msdash.data.presets import PRESETS
from msdash.data.settings import Settings, fields_of, note_of
from msdash.data.words import counted, relative, uncapitalised
from msdash.models.selection import SELECTORS
from msdash.report.table import ResultTable, TableColumn

_DESCRIBED_APART = (
    *("preset", "classes", "shuffle_labels", "seed", "folds", "delta", "delta_rule"),
    *fields_of("classify"),
)


def tried_table(pipeline: Pipeline, result: Nested) -> ResultTable:
    """The usable settings in the order tried, then those that now fail."""
    names = list(map(described, result.settings))
    names += [f"{described(settings)}. Fails: {why}" for settings, why in result.failed]
    errors = [float(trial.curve.min()) for trial in result.trials]
    folds, blanks = folds_choosing(result).tolist(), [None] * len(result.failed)
    every = (*result.settings, *(settings for settings, _ in result.failed))
    classifiers = TableColumn("Classifier", list(map(classifier_described, every)))
    columns = [
        TableColumn("Settings", names),
        TableColumn("Lowest tuning error", [*errors, *blanks], "percent", heading="Tuning error"),
        TableColumn("Folds that chose it", [*folds, *blanks], "count"),
    ]
    chosen_first = np.argsort([-(count or 0) for count in (*folds, *blanks)], kind="stable")
    summary = [each.take(chosen_first) for each in (classifiers, *columns)]
    note = "The lowest tuning error, over Δ or the panel's size if any, is optimistic."
    note += " It is averaged over the classes." * pipeline.settings.is_balanced
    return ResultTable(
        "settings-tried",
        "Settings tried",
        [*columns, classifiers],
        summary=summary,
        note=note,
        rows_open=5,
    )


def classifier_described(settings: Settings) -> str:
    """The classifier's title, and where the user changed its choice of peaks, how."""
    method, usual, parts = method_of(settings), Settings(), []
    if method.reads == "heights" and settings.max_peaks:
        parts.append(counted(settings.max_peaks, "peak"))
    if method.reads == "molecules" and settings.max_peaks:
        parts.append(f"at most {counted(settings.max_peaks, 'molecule')}")
    if method.reads == "heights" and settings.selection != usual.selection:
        titles = {each.name: each.title for each in SELECTORS}
        parts.append(f"ranked by {titles.get(settings.selection, settings.selection)}")
    if method.can_fill and not settings.fill_missing:
        parts.append("no filling")
    return ", ".join([method.title, *parts])


def described(settings: Settings) -> str:
    """The settings in words: the two sliders, then the preset and what departs from it."""
    span = "automatic" if settings.span is None else setting_text("span", settings.span)
    width = "automatic" if settings.auto_width else relative(settings.peak_width, 4)
    parts = [f"Peak width {width}", f"span {span}"]
    if settings.preset != "auto":
        parts.append(PRESETS[settings.preset].title)
    for name, value in settings.overrides().items():
        if name not in (*_DESCRIBED_APART, "where", "peak_width", "auto_width", "span"):
            title = Settings.model_fields[name].title or name
            parts.append(f"{uncapitalised(title)} {setting_text(name, value)}")
    return ", ".join(parts)


def setting_text(name: str, value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, float):
        return f"{100 * value:.4g}%" if note_of(name, "unit") == "%" else f"{value:g}"
    return "unset" if value is None else str(value)
