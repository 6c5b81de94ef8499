"""The three sliders of the settings, and the sliders of a page's own options."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from dash import Input, dcc, html, set_props
from dash.development.base_component import Component

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.widths import automatic_width, dropped_sites, merged_peaks
from msdash.data.errors import InputError
from msdash.data.settings import Settings
from msdash.data.words import unit_of_width
from msdash.models.centroids import delta_grid
from msdash.web.callbacks import browser_callback
from msdash.web.parts import Id, aria
from msdash.web.view import control_id

PEAK_WIDTH, SPAN, SHRINKAGE = "peak-width", "smoothing-span", "shrinkage"
READINGS = "slider-readings"

for _id in (PEAK_WIDTH, SPAN, SHRINKAGE):
    browser_callback("controls", "slide", Input(_id, "value"), prevent_initial_call=True)
browser_callback("controls", "read", Input(READINGS, "data"), prevent_initial_call=True)


def sliders(pipeline: Pipeline, idle: Mapping[str, str], shrinkage: bool = True) -> list[Component]:
    """The three sliders. `idle` gives the reason for each that changes nothing at present."""
    settings, known = pipeline.settings, _automatic(pipeline.settings)
    classes, automatic, measured = 2, 0.002, settings.peak_width
    # The sliders must come up even where the analysis cannot: they may be the way out.
    with suppress(InputError):
        classes = max(len(pipeline.samples.classes), 2)
        known = readings(pipeline, delta=False)
        automatic, measured = pipeline.replace(span=None).span, automatic_width(pipeline)
    span = 100 * (automatic if settings.span is None else settings.span)
    widest_span = _round_up(max(600 * automatic, 0.4, span))
    most = max(float(delta_grid(classes)[-1]), settings.delta or 0)
    shown = [
        _width_slider(measured if settings.auto_width else settings.peak_width, measured),
        _Slider(SPAN, "span", span, 0, widest_span, _step(widest_span), "Auto", "%", 100),
        _Slider(SHRINKAGE, "delta", settings.delta or 0, 0, most, 0.01, "Best"),
    ]
    fields = [each.field(idle.get(each.setting, "")) for each in shown[: 3 if shrinkage else 2]]
    return [*fields, dcc.Store(READINGS, data=known)]


def show_readings(pipeline: Pipeline, delta: bool = True) -> None:
    """From any callback: a slider left on automatic shows the value in use.

    As an `Output`, the store would set that callback off on every page that has the sliders.
    """
    set_props(READINGS, {"data": readings(pipeline, delta)})


def option_slider(
    option: str,
    title: str,
    text: str,
    value: float,
    bounds: tuple[float, float, float],
    kind: str = "plain",
) -> Component:
    """A page's own slider. `bounds` are lowest, highest and step; `kind` is `control_id`'s."""
    return _labelled(title, _slider(control_id(option, kind), value, *bounds), text)


def readings(pipeline: Pipeline, delta: bool = True) -> dict[str, Any]:
    """What assets/controls.js needs to put the sliders' values into the study's own units."""
    spectrum = max(pipeline.spectra[:20], key=lambda each: each.mz.size)
    mz = pipeline.reference.mz if pipeline.has_profiles else spectrum.mz
    middle = float(mz[mz.size // 2]) if mz.size else 2000.0
    known: dict[str, Any] = {
        "mz": float(f"{middle:.1g}"),
        "span": pipeline.span,
        "peak_width": pipeline.resolved.peak_width,
        "measured": [[each.title, each.shown, each.reason] for each in pipeline.automatic],
        **_automatic(pipeline.settings),
    }
    if pipeline.has_profiles:
        known["points"] = mz.size
    if not delta:
        return known
    if dropped := dropped_sites(pipeline):
        kept = len(pipeline.fit.model.sites)
        reason = f"Another {dropped:,} were found in too few samples (Minimum prevalence)."
        known["measured"].append(["Sites", f"{kept:,}", reason])
    return {**known, "delta": pipeline.delta, "merged": merged_peaks(pipeline)}


def _automatic(settings: Settings) -> dict[str, Any]:
    unset = [name for name in ("span", "delta") if getattr(settings, name) is None]
    return {"automatic": unset + ["peak_width"] * settings.auto_width}


def _width_slider(width: float, measured: float) -> "_Slider":
    """In ppm for a reflector's widths, and in percent for a linear instrument's."""
    unit, scale = unit_of_width(measured)
    low, high, step = (10, 5000, 10) if unit == "ppm" else (0.02, 2.0, 0.01)
    value = scale * width
    bounds = min(low, value), max(high, value), step
    return _Slider(PEAK_WIDTH, "peak_width", value, *bounds, "Auto", unit, scale)


@dataclass(frozen=True)
class _Slider:
    """Values are as shown: `scale` times the setting. `automatic` labels a button to unset it."""

    id: str
    setting: str
    value: float
    low: float
    high: float
    step: float
    automatic: str = ""
    unit: str = ""
    scale: float = 1

    def field(self, why_off: str) -> Component:
        about, off = Settings.model_fields[self.setting], bool(why_off)
        title = f"{about.title} ({self.unit})" if self.unit else str(about.title)
        unset: dict[str, Any] = {"data-automatic": self.setting}
        button = html.Button(self.automatic, className="small", **unset)
        value = float(f"{self.value:.4g}")
        slider = _slider(self.id, value, self.low, self.high, self.step, disabled=off)
        reading: dict[str, Any] = {"data-reading": self.setting}
        first_sentence = (about.description or "").partition(". ")[0].rstrip(".") + "."
        text: Any = f"Off. {why_off}" if off else [first_sentence, html.Span(**reading)]
        if off and self.id == PEAK_WIDTH:
            # A width of the user's own merges the columns, and Auto keeps them again.
            merging = f"?table_columns=auto&peak_width={value / self.scale:.4g}"
            link = html.A("Merge columns", href=merging, className="button small")
            return _labelled(title, slider, text, link, self.scale)
        return _labelled(
            title, slider, text, button if self.automatic and not off else None, self.scale
        )


def _slider(slider_id: Id, value: float, *bounds: float, disabled: bool = False) -> Component:
    low, high, step = bounds
    return dcc.Slider(
        low, high, step, value=value, id=slider_id, marks=None, updatemode="drag", disabled=disabled
    )


def _labelled(
    title: str, slider: Component, text: Any, button: Any = None, scale: float = 1
) -> Component:
    head = html.Div([html.Span(title, className="label"), button], className="slider-head")
    parts = [head, slider, html.P(text, className="help")]
    about: dict[str, Any] = {"data-scale": scale, **aria(label=title)}
    about["data-scale-of"] = str(getattr(slider, "id", ""))
    return html.Div(parts, className="field slider", role="group", **about)


def _round_up(value: float) -> float:
    """The next of 1, 2 and 5 times a power of ten."""
    power = 10 ** math.floor(math.log10(value))
    return min(next(k * power for k in (1, 2, 5, 10) if k * power >= value - 1e-12), 50)


def _step(widest: float) -> float:
    return 10 ** math.floor(math.log10(widest / 100))
