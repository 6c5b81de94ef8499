"""Which of the settings tried belong to the present comparison, and the grid of the search."""

from collections.abc import Hashable, Iterable
from functools import cache, reduce
from typing import NamedTuple

from msdash.analysis.learners.learner import parameter_key
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.widths import automatic_width
from msdash.data.settings import NARROWEST_PEAK, WIDEST_PEAK, WIDEST_SPAN, Settings, fields_of
from msdash.data.sheet import folded
from msdash.data.study import Study

_TIMES_AUTOMATIC_WIDTH = (0.25, 0.5, 0.7, 1.5, 2, 4, 8)
_TIMES_AUTOMATIC_SPAN = (0.5, 2, 4)


class Grid(NamedTuple):
    """Rising widths and spans; None stands for `automatic_width` or `automatic_span`.

    Each is 0 where there is none: a table keeps its columns, and lists are not smoothed.
    """

    widths: tuple[float | None, ...]
    spans: tuple[float | None, ...]
    automatic_width: float
    automatic_span: float
    around: Settings

    @property
    def cells(self) -> list[Settings]:
        return [
            self.around.replace(
                span=span, **({"peak_width": width} if width else {"auto_width": True})
            )
            for span in self.spans
            for width in self.widths
        ]


def seen_with_these_labels(pipeline: Pipeline) -> list[Settings]:
    """The settings tried whose results told the user something of the present labels.

    That takes two classes in common, and the same labels: the real ones or the same shuffle.
    """
    present, classes = pipeline.settings, set(map(folded, pipeline.samples.classes))

    @cache
    def overlaps(compared: tuple[str, ...] | None) -> bool:
        return not compared or len(classes.intersection(map(folded, compared))) >= 2

    return [
        each
        for each in (*pipeline.study.tried, present)
        if each.shuffle_labels == present.shuffle_labels
        and (each.seed == present.seed or not each.shuffle_labels)
        and overlaps(each.classes)
    ]


def candidate_settings(pipeline: Pipeline) -> list[Settings]:
    """What each fold chooses among, in the order tried, all on the present samples and folds."""
    shared = {
        name: getattr(pipeline.settings, name)
        for name in (*fields_of("samples"), "folds", "tuning", "correct_batches")
    }
    distinct: dict[Hashable, Settings] = {}
    for each in seen_with_these_labels(pipeline):
        moved = each.model_copy(update={**shared, "delta": None, "delta_rule": "best"})
        distinct.setdefault(parameter_key(moved), moved)
    return list(distinct.values())


def search_grid(pipeline: Pipeline) -> Grid:
    """The same wherever the two sliders stand, so that searching again tries nothing new."""
    settings, width = pipeline.settings.replace(classifier="ppc"), automatic_width(pipeline)
    widths = _around(width, settings)
    if not pipeline.has_profiles:
        is_table = pipeline.replace(auto_width=True).resolved.table_columns == "keep"
        return Grid(widths, (settings.span,), 0.0 if is_table else width, 0.0, settings)
    automatic = pipeline.replace(span=None).span
    scaled = (min(float(f"{k * automatic:.2g}"), WIDEST_SPAN) for k in _TIMES_AUTOMATIC_SPAN)
    spans = {0.0, None, Settings(preset=settings.preset).span, *scaled}
    rising = sorted(spans, key=lambda span: (automatic if span is None else span, span is None))
    return Grid(widths, tuple(rising), width, automatic, settings)


def _around(automatic: float, settings: Settings) -> tuple[float | None, ...]:
    """Rising widths on both sides of the automatic one, and the protocol's own."""
    scaled = {float(f"{k * automatic:.2g}") for k in _TIMES_AUTOMATIC_WIDTH}
    if not (preset := Settings(preset=settings.preset)).auto_width:
        scaled.add(preset.peak_width)
    allowed = [width for width in scaled if NARROWEST_PEAK <= width <= WIDEST_PEAK]
    return tuple(sorted([None, *allowed], key=lambda width: width or automatic))


def after_searching(study: Study, searched: Iterable[Settings]) -> Study:
    """The study with all these settings counted as tried, and its own settings as they were."""
    return reduce(Study.after_trying, searched, study).replace(settings=study.settings)
