"""What the page shows for a view: each part with all that it depends on, and how to make it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from msdash.analysis.quality import summaries
from msdash.analysis.quality.overview import Overview
from msdash.analysis.quality.summaries import GEL_ROWS, MAX_MEANS
from msdash.data.arrays import Floats
from msdash.figures import spectra as figures
from msdash.figures.gel import gel_figure, lane_pointer
from msdash.figures.means import means_figure
from msdash.figures.quality import MAX_DOTS, places, ring
from msdash.figures.theme import Figure, Trace
from msdash.web.pages.spectra import ids
from msdash.web.pages.spectra.choices import COLOUR, ORDER, SpectraView
from msdash.web.pages.spectra.lists import edit_button, outlier_list
from msdash.web.parts import legend


@dataclass(frozen=True)
class Part:
    """What a part is drawn from, and how. `mark` points out a spectrum, and moves by a patch."""

    source: Any
    make: Callable[[], Any]
    mark: Trace | None = None


_NO_MARK = {"type": "line", "visible": False}


def graphs(view: SpectraView, overview: Overview) -> dict[str, Part]:
    window, row, names = view.window(overview), view.row, overview.samples.names
    arranged = summaries.Arrangement.by(overview, view.column(ORDER, overview))
    order, index = arranged.order, overview.index_of(row)
    place = places(order)
    dots, alike = summaries.dots_of(overview, names), overview.similarity
    # The sheet may have been edited in another tab.
    spectra = overview.key("preprocess"), view.study.sheet.model_dump_json(), overview.groups.levels
    peaks, lined_up = overview.key("align"), (spectra, view.choice(ORDER))

    def ring_at(x: Floats, y: Floats) -> Trace:
        known = index is not None and np.isfinite(y[index])
        return ring(float(x[index]), float(y[index])) if known else _NO_MARK

    lanes = min(order.size, GEL_ROWS)
    lane = None if index is None else (int(place[index]) * lanes - 1) // order.size
    colouring = view.column(COLOUR, overview) or overview.groups
    levels = overview.groups.levels
    *colours, own = figures.group_colours(view.study, [*levels, overview.labels[row]])

    def stages() -> Figure:
        spectrum = summaries.one_spectrum(overview, row)
        return figures.spectrum_figure(spectrum, window, own, view.settings)

    parts = {
        ids.STAGES: Part((spectra, peaks, row, window), stages),
        ids.MEANS: Part(
            (spectra, window, overview.has_profiles or peaks),
            lambda: means_figure(summaries.class_means(overview), window, levels, colours),
        ),
        ids.GEL: Part(
            (lined_up, window),
            lambda: gel_figure(
                summaries.gel_view(overview, arranged, window, names), window, colours
            ),
            _NO_MARK if lane is None else lane_pointer(lane, lanes),
        ),
        ids.PCA: Part(
            (spectra, view.choice(COLOUR)),
            partial(figures.pca, dots, colours, alike, colouring),
            ring_at(*alike.components.scores.T[:2]) if alike.ordinary.sum() >= 3 else _NO_MARK,
        ),
    }
    for name, values in summaries.measures(overview).items():
        make = partial(figures.measure, dots, colours, name, values, order)
        mark = _NO_MARK if figures.why_undrawn(name, values) else ring_at(place, values)
        parts[ids.QUALITY[name]] = Part((lined_up, values.tobytes()), make, mark)
    return parts


def texts(view: SpectraView, overview: Overview) -> dict[str, Part]:
    rows, row, names = overview.samples.rows, view.row, overview.names
    reasons, unusual = (
        {int(rows[index]): why for index, why in each.items()}
        for each in (overview.similarity.outliers, overview.similarity.unusual)
    )
    levels = overview.groups.levels[:MAX_MEANS]
    key = levels, figures.group_colours(view.study, levels)
    included = row not in view.study.sheet.excluded
    sampled = f"Of so many, {MAX_DOTS} and the extremes are drawn." * (rows.size > MAX_DOTS)
    words = {
        ids.SUMMARY: _summary(view, overview, len(reasons | unusual)),
        ids.ABOUT: _about(view, overview, (reasons | unusual).get(row, "")),
        ids.NOTE: sampled,
    }
    return {
        **{name: Part(text, text.__str__) for name, text in words.items()},
        ids.LEGEND: Part(key, partial(legend, *key)),
        ids.ACTION: Part((row, included), partial(edit_button, [row], included, names[row])),
        ids.OUTLIERS: Part(
            (reasons, unusual, [names[k] for k in reasons | unusual]),
            partial(outlier_list, reasons, unusual, names),
        ),
    }


def _summary(view: SpectraView, overview: Overview, outliers: int) -> str:
    count, locked = len(overview.samples), len(view.study.locked_rows)
    one, several = ("spectrum", "spectra") if overview.has_profiles else ("peak list", "peak lists")
    verdict = f"{outliers:,} stand out" if outliers > 1 else f"{outliers or 'none'} stands out"
    return (
        f"{count:,} {one if count == 1 else several}; {verdict}."
        + f" {locked:,} more are locked away." * bool(locked)
        + " Classes are not shuffled here." * view.settings.shuffle_labels
    )


def _about(view: SpectraView, overview: Overview, reason: str) -> str:
    row, sheet = view.row, view.study.sheet
    index, label = overview.index_of(row), overview.labels[row]
    said = [f"Its class is {label}." if label else "It has no class.", reason]
    if row in sheet.excluded:
        said.append("It is excluded, and shown as it would be treated.")
    elif index is None:
        said.append("It is left out of the analysis.")
    elif overview.is_calibrated and np.isfinite(shift := overview.mass_shift[index]):
        said.append(f"Calibration moved it by {-1e6 * shift:+,.0f} ppm.")
    return " ".join(filter(None, said))
