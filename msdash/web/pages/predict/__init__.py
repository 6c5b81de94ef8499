"""Predict: what does the model say of these new samples?"""

from msdash.report.predict import predictions_section
from msdash.report.section import Section
from msdash.web.pages import Page
from msdash.web.pages.predict import batches, callbacks, chosen
from msdash.web.pages.predict.layout import layout
from msdash.web.pages.predict.task import Task, chosen_source, prevalence_of, threshold_of, upgraded
from msdash.web.view import View

__all__ = ["PAGE", "batches", "callbacks", "chosen"]


def section(view: View) -> Section | None:
    source = chosen_source(view)
    prediction = Task.of(view, source).finished() if source else None
    if prediction is None:
        return None
    return predictions_section(prediction.at(prevalence_of(view)), threshold_of(view), view.study)


PAGE = Page(
    "predict", "Predict", 70, layout, needs_classes=True, section=section, upgraded=upgraded
)
