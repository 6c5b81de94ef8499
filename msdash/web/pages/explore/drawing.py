"""What Explore draws for a view. Drawing is what takes time, so only what changed is sent.

This is a route for assets/explore.js, not a callback: Dash's bookkeeping in the browser would hold
each request back by a fifth of the time that a slider move may take.
"""

import hashlib
from collections.abc import Callable, Iterator
from typing import Any

from flask import Blueprint, Response, request, stream_with_context
from plotly.io.json import to_json_plotly

from msdash.analysis.finding import finding, peak_count, tuning_error
from msdash.analysis.pipeline import Pipeline
from msdash.figures import explore
from msdash.figures.cv_curve import delta_shapes
from msdash.figures.heatmap import MAX_ROWS
from msdash.figures.theme import Figure, class_colours, mz_label
from msdash.web.notices import problem
from msdash.web.pages.explore import layout as ids
from msdash.web.parts import legend
from msdash.web.sliders import readings
from msdash.web.view import View

ROUTES = Blueprint("explore", __name__)


@ROUTES.post("/explore/drawing")
def drawing() -> Response:
    """Lines of JSON. `drawn` holds, for each graph, the digest of the figure that the tab has."""
    asked = request.get_json()

    def lines() -> Iterator[str]:
        try:
            for part in _parts(View.of(asked["query"]), asked["drawn"]):
                yield to_json_plotly(part) + "\n"
        except Exception as error:
            yield to_json_plotly({"problem": problem(error, asked["query"])}) + "\n"

    return Response(stream_with_context(lines()), mimetype="application/x-ndjson")


def _parts(view: View, drawn: dict[str, str]) -> Iterator[dict[str, Any]]:
    """The histograms need no folds, so the browser draws them while those are computed."""
    pipeline = view.pipeline()
    site, classes = explore.chosen_site(pipeline, view.number("peak")), pipeline.samples.classes
    colours = class_colours(view.study, classes)
    model = pipeline.key("split"), classes, colours

    def if_new(graph: str, sources: Any, make: Callable[[Pipeline], Figure]) -> dict[str, Any]:
        digest = _digest(sources)
        return {} if digest == drawn.get(graph) else {graph: {**make(pipeline), "digest": digest}}

    if histograms := if_new(ids.HISTOGRAMS, model, explore.histograms):
        yield {"figures": histograms}
    # A new width mostly leaves these spectra as they are, and moves only the band and the split.
    peak = pipeline.cached(
        ("peak figure", site, classes, *colours),
        "split",
        lambda: explore.peak_spectra(pipeline, site),
    )
    yield {
        "figures": {
            **if_new(ids.CV_CURVE, model, explore.cv_curve),
            **if_new(ids.HEATMAP, (model, explore.heatmap_sites(pipeline)), explore.heatmap),
            **if_new(ids.PEAK, explore.with_shapes(peak, []), lambda _: peak),
        },
        "shapes": {
            ids.HISTOGRAMS: explore.histogram_overlay(pipeline, site),
            ids.CV_CURVE: delta_shapes(pipeline.delta),
            ids.PEAK: peak["layout"].get("shapes", []),
        },
        "texts": _texts(pipeline, site),
        "legend": legend(classes, colours),
        "readings": readings(pipeline),
    }


def _digest(sources: Any) -> str:
    return hashlib.sha256(repr(sources).encode()).hexdigest()[:12]


def _texts(pipeline: Pipeline, site: int | None) -> dict[str, str]:
    count, mz = peak_count(pipeline), pipeline.fit.model.sites.mz
    cut = f": the strongest {MAX_ROWS} of {count:,}" if count > MAX_ROWS else ""
    return {
        ids.FINDING: finding(pipeline),
        ids.TUNING: f"{tuning_error(pipeline):.0%} at Δ = {pipeline.delta:g}",
        ids.PEAK_TITLE: "No peak" if site is None else f"The peak at m/z {mz_label(mz[site])}",
        ids.HEATMAP_TITLE: f"Surviving peaks{cut}",
    }
