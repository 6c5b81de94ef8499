"""What Explore draws for a view. Drawing is what takes time, so only what changed is sent.

This is a route for assets/explore.js, not a callback: Dash's bookkeeping in the browser would hold
each request back by a fifth of the time that a slider move may take.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from typing import Any

from flask import Blueprint, Response, jsonify, request, stream_with_context
from plotly.io.json import to_json_plotly

from msdash.analysis import explore
from msdash.analysis.explore import MAX_HEATMAP_ROWS
from msdash.analysis.finding import curve_error, finding, peak_count
from msdash.analysis.markers.ions import ion_note
from msdash.analysis.markers.peak_window import spectra_around
from msdash.analysis.pipeline import Pipeline
from msdash.data.errors import InputError
from msdash.figures.cv_curve import cv_figure, delta_shapes
from msdash.figures.heatmap import heatmap_figure
from msdash.figures.histograms import histogram_figure, histogram_shapes
from msdash.figures.peak import peak_figure
from msdash.figures.theme import Figure, class_colours, mz_label, with_shapes
from msdash.threads import checkpoint
from msdash.web.drawn import Drawn
from msdash.web.foreground import if_idle, waits_for
from msdash.web.notices import problem
from msdash.web.pages.explore import layout as ids
from msdash.web.pages.explore.nested_error import own_error
from msdash.web.parts import legend
from msdash.web.sliders import readings
from msdash.web.view import View

ROUTES = Blueprint("explore", __name__)
# Enough for its small card, and each point costs time to draw. Enlarged, it has all of them.
_PEAK_POINTS = 120
_CURVE_HELP = {
    True: "Optimistic. Best Δ goes by log loss. Click to set Δ.",
    False: "Its minimum is optimistic. Click to set Δ.",
}


@ROUTES.post("/explore/drawing")
def drawing() -> Response:
    """Lines of JSON. `drawn` holds, for each graph, the digest of the figure that the tab has."""
    asked = request.get_json()
    waits_for(asked["query"])

    def lines() -> Iterator[str]:
        try:
            for part in _parts(View.of(asked["query"]), Drawn(asked["drawn"])):
                yield to_json_plotly(part) + "\n"
        except Exception as error:
            yield to_json_plotly({"problem": problem(error, asked["query"])}) + "\n"

    return Response(stream_with_context(lines()), mimetype="application/x-ndjson")


@ROUTES.post("/explore/ahead")
def ahead() -> Response:
    """The drawing for a slider's next step, as one list; null unless the server had the time.

    It records nothing, so a step that the user never takes is not a setting tried.
    """
    asked = request.get_json()

    def work() -> list[dict[str, Any]]:
        return list(_parts(View.of(asked["query"]), Drawn(asked["drawn"])))

    parts = None
    # If the user does take that step, the drawing tells why it fails.
    with suppress(InputError):
        parts = if_idle(asked["query"], work)
    return Response(to_json_plotly(parts), mimetype="application/json")


@ROUTES.post("/explore/finding")
def current_finding() -> Response:
    """Apart from the drawing, since testing every peak takes longer than all of a slider's step.

    The text is null if a slider got in the way; the tab then asks again.
    """
    query = request.get_json()
    try:
        return jsonify(text=if_idle(query, lambda: finding(View.of(query).pipeline())))
    except InputError:
        # The drawing tells why.
        return jsonify(text="")


def _parts(view: View, drawn: Drawn) -> Iterator[dict[str, Any]]:
    """The histograms, then all the rest: the browser draws them while the folds are computed."""
    pipeline = view.pipeline()
    samples, site = pipeline.samples, explore.chosen_site(pipeline, view.number("peak"))
    classes = samples.classes
    colours = class_colours(view.study, classes)

    def of_model(name: Hashable, make: Callable[[], Figure]) -> Figure:
        checkpoint()
        return pipeline.cached((name, classes, *colours), "split", make)

    def if_changed(graph: str, figure: Figure) -> dict[str, Any]:
        """By what it shows, not by the settings: a small step often leaves a figure as it is."""
        changed = drawn.changed(graph, with_shapes(figure, []))
        return {graph: {**figure, "digest": drawn.digests[graph]}} if changed else {}

    bars = of_model(
        ids.HISTOGRAMS, lambda: histogram_figure(explore.panels(pipeline), samples, colours)
    )
    if histograms := if_changed(ids.HISTOGRAMS, bars):
        yield {"figures": histograms}
    peak = of_model(
        (ids.PEAK, site),
        lambda: peak_figure(spectra_around(pipeline, site), classes, colours, _PEAK_POINTS),
    )
    curve = of_model(ids.CV_CURVE, lambda: cv_figure(explore.tuning_curve(pipeline)))
    heatmap = heatmap_figure(explore.surviving_peaks(pipeline), samples, colours)
    checkpoint()
    yield {
        "figures": {
            **if_changed(ids.CV_CURVE, curve),
            **if_changed(ids.HEATMAP, heatmap),
            **if_changed(ids.PEAK, peak),
        },
        "shapes": {
            ids.HISTOGRAMS: histogram_shapes(*explore.panel_states(pipeline, site)),
            ids.CV_CURVE: delta_shapes(pipeline.delta),
            ids.PEAK: peak["layout"].get("shapes", []),
        },
        "texts": _texts(pipeline, site),
        # PPC's variants have curves of their own, which wait until the sliders rest.
        "ownError": own_error(pipeline) if view.settings.classifier == "ppc" else "",
        "legend": legend(classes, colours),
        "readings": readings(pipeline),
        # What assets/tour.js words its steps from. The error is in percent, as the page rounds it.
        "fitted": {
            "sites": len(pipeline.fit.model.sites),
            "kept": peak_count(pipeline),
            "error": round(100 * curve_error(pipeline)),
        },
    }


def _texts(pipeline: Pipeline, site: int | None) -> dict[str, str]:
    count = peak_count(pipeline)
    cut = f"top {MAX_HEATMAP_ROWS} of " * (count > MAX_HEATMAP_ROWS)
    return {
        ids.TUNING: f"{curve_error(pipeline):.0%} at Δ = {pipeline.delta:g}",
        ids.CURVE_HELP: _CURVE_HELP[pipeline.settings.is_balanced],
        ids.PEAK_TITLE: "No peak" if site is None else _peak_title(pipeline, site),
        ids.HEATMAP_TITLE: f"Surviving peaks: {cut}{count:,}",
    }


def _peak_title(pipeline: Pipeline, site: int) -> str:
    mz = mz_label(pipeline.fit.model.sites.mz[site], pipeline.resolved.peak_width)
    note = ion_note(pipeline, site)
    return f"m/z {mz}: probably {note}" if note else f"The peak at m/z {mz}"
