"""What a tab already shows. Drawing is what takes time, so only what changed is sent."""

import hashlib
from collections.abc import Callable, Mapping
from typing import Any

from dash import no_update

from msdash.analysis.pipeline import Pipeline
from msdash.figures.theme import class_colours


class Drawn:
    """A digest of what each named part of a page was drawn from.

    The tab keeps `digests`: they come with its request, and go back with the parts that are sent.
    """

    def __init__(self, digests: Mapping[str, str] | None) -> None:
        self.digests = dict(digests or {})

    def changed(self, name: str, *sources: Any) -> bool:
        """Whether the part was drawn from other `sources`; from here on it counts as sent."""
        before, self.digests[name] = self.digests.get(name), digest(sources)
        return before != self.digests[name]

    def if_changed(self, name: str, make: Callable[[], Any], *sources: Any) -> Any:
        """A callback's output: `make()` if the part has changed, else `no_update`."""
        return make() if self.changed(name, *sources) else no_update


def digest(value: Any) -> str:
    """A short hash of the value's repr. NumPy abridges a long array's, so give its bytes."""
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:20]


def fit_sources(pipeline: Pipeline) -> tuple[Any, ...]:
    """All that a figure of the fitted model depends on, Δ apart."""
    classes = pipeline.samples.classes
    return pipeline.key("split"), classes, class_colours(pipeline.study, classes)
