"""What each of Compare's tabs provides: one job, and the slots that its results fill."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from dash import html
from dash.development.base_component import Component

from msdash.data.progress import Progress
from msdash.data.settings import Settings
from msdash.figures.theme import Figure, class_colours
from msdash.report.section import Section
from msdash.web.lasting import Lasting
from msdash.web.parts import graph
from msdash.web.view import View

T = TypeVar("T")

TEXT, FIGURE, SIZE = "compare_text", "compare_figure", "compare_size"
FINDING, EXPECTATION, CAUTIONS, FAILURE = "finding", "expectation", "cautions", "failure"
_ONE_LINE = 70

Slots = dict[str, Any]
"""The contents of slots by name. A slot that is left out is emptied."""


@dataclass(frozen=True)
class Tab(Generic[T]):
    """`work` yields its result so far, and `depends` is all that it depends on besides the samples.
    `show` is given None until there is a result, which is a `kind`. `looked_at` gives the settings
    of the classifiers whose errors on the real labels a result shows; they count as tried."""

    name: str
    title: str
    kind: type[T]
    sidebar: Callable[[View], list[Any]]
    cards: Callable[[], list[Component]]
    depends: Callable[[View], Hashable]
    work: Callable[[View, Progress], Iterable[T]]
    show: Callable[[View, T | None], Slots]
    section: Callable[[View, T], Section]
    looked_at: Callable[[View, T], Iterable[Settings]]

    def key(self, view: View) -> Lasting[T]:
        pipeline = view.pipeline()
        samples = pipeline.key("samples"), pipeline.samples.classes
        return Lasting.of(view, self.kind, samples, self.depends(view))


def text_slot(name: str, element: Any = html.Span, **props: Any) -> Component:
    return element(id={TEXT: name}, **props)


def figure_slot(name: str, height: int) -> Component:
    return html.Div(graph({FIGURE: name}, height=height), id=f"compare-{name}", className="slot")


def sized_slot(name: str) -> Component:
    """For a figure whose height goes by its content: fill it with `sized`."""
    return html.Div(figure_slot(name, 1), id={SIZE: f"{name} size"}, className="slot")


def sized(name: str, figure: Figure, height: int) -> Slots:
    """The slots of a figure and of its height: one line, if it only says why it is empty."""
    return {name: figure, f"{name} size": {"height": height if figure["data"] else _ONE_LINE}}


def colours_of(view: View) -> list[str]:
    return class_colours(view.study, view.pipeline().samples.classes)
