"""What Explore draws for a view. Drawing is what takes time, so only what changed is sent.

This is a route for assets/explore.js, not a callback: Dash's bookkeeping in the browser would hold
each request back by a fifth of the time that a slider move may take.
"""

from collections.abc import Callable, Iterator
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
from msdash.web.drawn import Drawn, fit_sources
from msdash.web.notices import problem
from msdash.web.pages.explore import layout as ids
from msdash.web.pages.explore.nested_error import own_error
from msdash.web.parts import legend
from msdash.web.sliders import readings
from msdash.web.view import View

ROUTES = Blueprint("explore", __name__)
_CURVE_HELP = {
    True: "Optimistic. Best Δ goes by log loss. Click to set Δ.",
    False: "Its minimum is optimistic. Click to set Δ.",
}


@ROUTES.post("/explore/drawing")
def drawing() -> Response:
    """Lines of JSON. `drawn` holds, for each graph, the digest of the figure that the tab has."""
    asked = request.get_json()

    def lines() -> Iterator[str]:
        try:
            for part in _parts(View.of(asked["query"]), Drawn(asked["drawn"])):
                yield to_json_plotly(part) + "\n"
        except Exception as error:
            yield to_json_plotly({"problem": problem(error, asked["query"])}) + "\n"

    return Response(stream_with_context(lines()), mimetype="application/x-ndjson")


@ROUTES.post("/explore/finding")
def current_finding() -> Response:
    """Apart from the drawing, since testing every peak takes as long as all of a slider's step."""
    try:
        return jsonify(text=finding(View.of(request.get_json()).pipeline()))
    except InputError:
        # The drawing tells why.
        return jsonify(text="")


def _parts(view: View, drawn: Drawn) -> Iterator[dict[str, Any]]:
    """The histograms, then all the rest: the browser draws them while the folds are computed."""
    pipeline = view.pipeline()
    samples, site = pipeline.samples, explore.chosen_site(pipeline, view.number("peak"))
    classes, model = samples.classes, fit_sources(pipeline)
    colours = class_colours(view.study, classes)

    def if_changed(graph: str, make: Callable[[], Figure], *sources: Any) -> dict[str, Any]:
        changed = drawn.changed(graph, *sources)
        return {graph: {**make(), "digest": drawn.digests[graph]}} if changed else {}

    if histograms := if_changed(
        ids.HISTOGRAMS, lambda: histogram_figure(explore.panels(pipeline), samples, colours), model
    ):
        yield {"figures": histograms}
    # A new width mostly leaves these spectra as they are, and moves only the band and the split.
    peak = pipeline.cached(
        ("peak figure", site, classes, *colours),
        "split",
        lambda: peak_figure(spectra_around(pipeline, site), classes, colours),
    )
    kept = explore.surviving_peaks(pipeline)
    yield {
        "figures": {
            **if_changed(ids.CV_CURVE, lambda: cv_figure(explore.tuning_curve(pipeline)), model),
            **if_changed(
                ids.HEATMAP, lambda: heatmap_figure(kept, samples, colours), model, kept.mz.tolist()
            ),
            **if_changed(ids.PEAK, lambda: peak, with_shapes(peak, [])),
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
