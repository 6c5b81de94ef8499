"""The routes behind an enlarged figure (assets/enlarge.js): its words, its numbers and its PDF.

They are asked only when a figure is enlarged, so a page and its sliders pay nothing for them.
"""

import io
import json
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from flask import Blueprint, Response, request, send_file
from plotly.io.json import to_json_plotly

from msdash.analysis.learners.learner import method_of
from msdash.data.errors import InputError
from msdash.figures.theme import class_colours, class_key, tinted
from msdash.report.saved_figure.numbers import drawn_numbers
from msdash.report.saved_figure.standalone import Standalone
from msdash.report.spreadsheets import download_name
from msdash.report.table import ResultTable
from msdash.web.notices import explain
from msdash.web.view import View

Describer = Callable[[View, int], Standalone | None]

ROUTES = Blueprint("figure", __name__, url_prefix="/figure")
ANONYMOUS = "anonymous"
"""The Export page's option that leaves out the names of samples."""

_DESCRIBERS: dict[str, Describer] = {}
_ON_THE_SAMPLES = ("explore", "validate", "markers", "compare")
_INSTRUCTION = re.compile(r"\b(click|drag|point at|hover)\b", re.I)


def describes(*graphs: str) -> Callable[[Describer], Describer]:
    """Registers what these graphs, by id or by name in the report, need to stand alone.

    The function gets the view and the width in pixels at which the figure will be drawn.
    """

    def register(describer: Describer) -> Describer:
        _DESCRIBERS.update(dict.fromkeys(graphs, describer))
        return describer

    return register


@ROUTES.errorhandler(Exception)
def _refusal(error: Exception) -> Response:
    return Response(explain(error), 409, mimetype="text/plain")


@ROUTES.post("/standalone")
def standalone() -> Response:
    asked = request.get_json()
    view = View.of(asked["query"])
    own = _described(view, asked)
    name = download_name(f"{view.study.name[:20]} {own.title}", ".svg").removesuffix(".svg")
    answer = {"title": own.title, "note": own.note, "key": own.key, "figure": own.figure}
    return Response(to_json_plotly({**answer, "name": name}), mimetype="application/json")


@ROUTES.post("/csv")
def numbers() -> Response:
    asked = request.get_json()
    view = View.of(asked["query"])
    own = _described(view, asked)
    columns = own.numbers() if own.numbers else drawn_numbers(own.figure or asked["figure"])
    if asked["page"] == "export" and view.options.get(ANONYMOUS):
        columns = [each for each in columns if not each.identifying]
    return Response(ResultTable("", own.title, columns).csv(), mimetype="text/csv")


@ROUTES.post("/pdf")
def pdf() -> Response:
    # Late: ReportLab would slow every start.
    from msdash.report.saved_figure.drawing import FigureDrawing
    from msdash.report.saved_figure.pdf import pdf_bytes

    content = pdf_bytes(FigureDrawing.model_validate(request.get_json()))
    return send_file(io.BytesIO(content), mimetype="application/pdf")


def _described(view: View, asked: dict[str, Any]) -> Standalone:
    """What the graph's describer says, then the figure itself (`captioned`), then its card."""
    describer, meta = _DESCRIBERS.get(asked["graph"]), asked["figure"]["layout"].get("meta", {})
    own = describer(view, int(asked["width"])) if describer else None
    basis = meta.get("basis", "")
    if basis and asked["page"] == "validate":
        basis = f"Classifier: {method_of(view.settings).title}. {basis}"
    if own is None:
        own = Standalone(meta.get("title", ""), meta.get("note", ""), meta.get("key", ()))
        if not own.key and asked["page"] in _ON_THE_SAMPLES:
            own = replace(own, key=_class_sizes(view, asked["figure"]))
            basis = "n counts samples." * bool(own.key)
    sentences = re.split(r"(?<=\.) ", asked["help"])
    note = own.note or " ".join(each for each in sentences if not _INSTRUCTION.search(each))
    shuffled = view.settings.shuffle_labels and asked["page"] in (*_ON_THE_SAMPLES, "export")
    source = f"{'Simulated study' if view.study.simulated else 'Study'}: {view.study.name}."
    said = [note, basis, "The class labels are shuffled." * shuffled, source]
    return replace(own, title=own.title or asked["title"], note=" ".join(filter(None, said)))


def _class_sizes(view: View, figure: dict[str, Any]) -> list[tuple[str, str]]:
    """The classes analysed, with their colours only if the figure uses them."""
    with suppress(InputError):
        samples, drawn = view.pipeline().samples, json.dumps(figure)
        colours = class_colours(view.study, samples.classes)
        used = any(each in drawn or tinted(each, 0)[:-2] in drawn for each in colours)
        return class_key(samples.classes, [each * used for each in colours], samples.y)
    return []
