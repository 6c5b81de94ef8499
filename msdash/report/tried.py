"""The settings that were tried, in words."""

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.nested import Nested, folds_choosing
from msdash.data.presets import PRESETS
from msdash.data.settings import Settings, note_of
from msdash.data.words import uncapitalised
from msdash.report.section import Cell, Digest, ReportTable

_DESCRIBED_APART = ("preset", "classes", "shuffle_labels", "seed", "folds", "delta", "delta_rule")


def tried_table(pipeline: Pipeline, result: Nested) -> ReportTable:
    """The usable settings in the order tried, then those that now fail."""
    choosing = folds_choosing(result).tolist()
    rows: list[list[Cell]] = [
        [described(settings), float(trial.curve.min()), folds]
        for settings, trial, folds in zip(result.settings, result.trials, choosing, strict=True)
    ]
    rows += [
        [f"{described(settings)}. Fails: {why}", None, None] for settings, why in result.failed
    ]
    header = ["Settings", "Tuning error", "Folds that chose it"]
    chosen_first = sorted(rows, key=lambda row: -float(row[2] or 0))
    digest = Digest(header, chosen_first, ["text", "share", "count"])
    return ReportTable("settings-tried", "Settings tried", header, rows, digest=digest, rows_open=5)


def described(settings: Settings) -> str:
    """The two sliders, then the protocol and whatever departs from it."""
    span = "automatic" if settings.span is None else _value("span", settings.span)
    parts = [f"Peak width {_value('peak_width', settings.peak_width)}", f"span {span}"]
    if settings.preset != "auto":
        parts.append(PRESETS[settings.preset].title)
    for name, value in settings.overrides().items():
        if name not in (*_DESCRIBED_APART, "peak_width", "span"):
            title = Settings.model_fields[name].title or name
            parts.append(f"{uncapitalised(title)} {_value(name, value)}")
    return ", ".join(parts)


def _value(name: str, value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, float):
        return f"{100 * value:.4g}%" if note_of(name, "unit") == "%" else f"{value:g}"
    return "unset" if value is None else str(value)
