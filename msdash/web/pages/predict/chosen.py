"""The card of the chosen sample: why it got its answer, or none."""

from typing import Any

from dash import Input, Output, State, html, no_update
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.predict.contributions import rivals
from msdash.analysis.predict.prediction import Answer, Prediction
from msdash.data.words import class_named
from msdash.figures.predictions import beside_training_figure, contributions_figure
from msdash.figures.theme import Figure, class_colours, message_figure
from msdash.report.predict import remarks
from msdash.web.callbacks import browser_callback, callback
from msdash.web.notices import message
from msdash.web.pages.predict import ids
from msdash.web.pages.predict.grids import sample_names
from msdash.web.pages.predict.task import job_under, prevalence_of
from msdash.web.view import VIEW, Query, View

_CLASSES_TOLD = 4
_BAR_PIXELS, _AXIS_PIXELS = 19, 62

browser_callback("predict", "useDot", Input(ids.CALLS, "clickData"), prevent_initial_call=True)
browser_callback(
    "predict",
    "markFirst",
    Output(ids.SAMPLES, "selectedRows"),
    Input(ids.SAMPLES, "rowData"),
    State(ids.SAMPLES, "selectedRows"),
    prevent_initial_call=True,
)


@callback(
    Output(ids.CHOSEN, "children"),
    Output(ids.CHOSEN_TEXT, "children"),
    Output(ids.CONTRIBUTIONS, "figure"),
    Output(ids.CONTRIBUTIONS_BOX, "style"),
    Output(ids.SPECTRUM, "figure"),
    Input(ids.SHOWN, "data"),
    Input(ids.SAMPLES, "selectedRows"),
    State(VIEW, "data"),
    prevent_initial_call=True,
)
def show_sample(shown: dict[str, Any] | None, selected: Any, query: Query) -> tuple[Any, ...]:
    job = job_under(shown["key"]) if shown else None
    if job is None or job.result is None or not selected:
        raise PreventUpdate
    view = View.of(query)
    prediction = job.result.at(prevalence_of(view))
    # Another tab may have given some of the study's own samples a class.
    number = min(int(selected[0]["id"]), len(prediction.answers) - 1)
    answer, name = prediction.answers[number], sample_names(prediction)[number]
    classes = prediction.model.classes
    colours, verdict = class_colours(view.study, classes), answer.verdict
    contributions: tuple[Any, Any] = no_update, {"display": "none"}
    if verdict and verdict.contributions:
        height = _AXIS_PIXELS + _BAR_PIXELS * len(verdict.contributions)
        contributions = contributions_figure(verdict, classes, colours), {"height": height}
    spectrum = _spectrum(prediction, answer, view.pipeline(), colours)
    title = "Sample " * name[:1].isdecimal() + name
    return title, _in_words(prediction, answer), *contributions, spectrum


def _in_words(prediction: Prediction, answer: Answer) -> list[Component]:
    said = [message(" ".join(notes), "warning")] if (notes := remarks(answer)) else []
    shares, classes = prediction.probabilities(answer), prediction.model.classes
    if answer.verdict is None or shares is None:
        return [html.P("No answer", className="verdict"), *said]
    order = (-shares).argsort(kind="stable")[:_CLASSES_TOLD]
    each = (f"{class_named(classes[k])} {shares[k]:.1%}" for k in order)
    odds = html.P(", ".join(each), className="verdict")
    if not prediction.model.method.on_peaks:
        said.append(message("This method reads the whole spectrum, so no peak decides."))
    elif not answer.verdict.contributions:
        said.append(message("No single peak changes this answer."))
    return [odds, *said]


def _spectrum(
    prediction: Prediction, answer: Answer, pipeline: Pipeline, colours: list[str]
) -> Figure:
    if any(flag and flag.code == "locked" for flag in answer.flags):
        return message_figure("The locked test set is not shown.")
    model, samples = prediction.model, pipeline.samples
    nearest = rivals(answer.verdict.probabilities)[0] if answer.verdict else 0
    example = pipeline.spectra[int((samples.y[samples.owner] == nearest).argmax())]
    mz = pipeline.reference.mz if pipeline.has_profiles else pipeline.fit.model.sites.mz
    ends = (0.995 * float(mz[0]), 1.005 * float(mz[-1])) if mz.size else model.domain.mz_range
    return beside_training_figure(answer, example, ends, colours)
