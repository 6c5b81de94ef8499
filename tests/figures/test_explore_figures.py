from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest
from hypothesis import given
from hypothesis import strategies as st

from msdash.analysis import explore
from msdash.analysis.markers.peak_window import PeakWindow, spectra_around
from msdash.analysis.pipeline import Pipeline
from msdash.data.settings import Settings
from msdash.figures.cv_curve import cv_figure
from msdash.figures.heatmap import heatmap_figure
from msdash.figures.histograms import histogram_figure, histogram_shapes
from msdash.figures.lines import thinned
from msdash.figures.peak import peak_figure
from msdash.figures.theme import with_shapes
from tests.encoded import unpacked

COLOURS = "#000000", "#ff0000"


def first_outline(trace):
    x, y = unpacked(trace["x"]), unpacked(trace["y"])
    end = np.flatnonzero(np.isnan(x))[0]
    return x[:end].astype(float), y[:end].astype(float)


@pytest.fixture(scope="module")
def pipeline(small_study):
    return Pipeline(small_study, Settings(delta=0.25))


def histograms(pipeline):
    return histogram_figure(explore.panels(pipeline), pipeline.samples, COLOURS)


def overlay(pipeline, site):
    return histogram_shapes(*explore.panel_states(pipeline, site))


def heatmap(pipeline):
    return heatmap_figure(explore.surviving_peaks(pipeline), pipeline.samples, COLOURS)


def test_plotly_accepts_every_attribute(pipeline):
    for figure in (
        with_shapes(histograms(pipeline), overlay(pipeline, int(pipeline.fit.ranking[0]))),
        cv_figure(explore.tuning_curve(pipeline)),
        heatmap(pipeline),
        peak_figure(spectra_around(pipeline, 3), pipeline.samples.classes, COLOURS),
    ):
        assert go.Figure(figure).data


def test_the_bars_beyond_the_split_line_are_the_share_above_it(pipeline):
    traces = {trace["name"]: trace for trace in histograms(pipeline)["data"]}
    split = first_outline(traces["split"])[0].mean()
    shares = pipeline.fit.model.splits.shares[pipeline.fit.ranking[0]]
    for name, share in zip(pipeline.samples.classes, shares, strict=True):
        x, y = first_outline(traces[name])
        bars, beyond = y[0] - y[1:-1:2], x[1:-1:2] > split - 1e-4
        bars -= bars.min()
        assert bars[beyond].sum() / bars.sum() == pytest.approx(share, abs=1e-3)


def test_panels_read_row_by_row_and_the_frame_is_around_the_chosen_one(pipeline):
    targets = histograms(pipeline)["data"][-1]
    x, y = unpacked(targets["x"]), unpacked(targets["y"])
    assert np.lexsort((x, y)).tolist() == list(range(30))
    frame = overlay(pipeline, int(pipeline.fit.ranking[8]))[-1]["path"]
    left, top = map(float, frame[1:].partition("H")[0].split(","))
    assert (left + 0.5, top + 0.5) == pytest.approx((x[8], y[8]), abs=0.02)


def test_near_best_splits_that_would_touch_get_one_mark(pipeline):
    heights, near = np.linspace(0, 10, len(pipeline.samples)), np.array([2, 2.05, 5.05, 8])
    panel = replace(explore.panels(pipeline)[0], heights=heights, split=5.0, near_best=near)
    marks = histogram_figure([panel], pipeline.samples, COLOURS)["data"][2]
    split, low, high = np.nanmean(unpacked(marks["x"]).reshape(-1, 5), axis=1)
    assert split - low == pytest.approx(high - split, abs=1e-5)
    assert low < split


def test_the_veil_covers_the_panels_that_delta_drops(pipeline):
    (veil,) = overlay(pipeline, None)
    kept = (pipeline.fit.model.splits.score > 0.5).sum()
    assert 0 < kept < 30
    assert veil["path"].count("M") == 30 - kept


def test_no_class_hides_another_in_a_table_of_peaks():
    listed = [(np.array([10.0, 1000, 5000]), np.array([99, height, 99])) for height in (1, 2, 4)]
    peak_window = PeakWindow((990, 1010), (997, 1003), 1.5, np.array([0, 1, 1]), listed, None)
    figure = peak_figure(peak_window, ("a", "b"), ("#000000", "#ff0000"))
    assert go.Figure(figure).data
    (x_a, y_a), (x_b, y_b) = ([unpacked(each[k]) for k in "xy"] for each in figure["data"][:2])
    assert 997 < x_a[0] < x_b[0] == x_b[1] < 1003
    np.testing.assert_allclose(y_b / y_a, [2, 4], rtol=1e-6)


def test_a_peak_on_a_high_baseline_fills_the_raw_strip():
    mz, bump = np.array([995.0, 1000, 1005]), np.array([0.0, 50, 0])
    raw, smoothed = [(mz, 9000 + bump), (mz, 200 + bump)], [(mz, bump)] * 2
    peak_window = PeakWindow((990, 1010), (997, 1003), 1.5, np.array([0, 0]), raw, smoothed)
    curves, _ = peak_figure(peak_window, ("a",), ("#000000",))["data"]
    assert np.ptp(unpacked(curves["y"])[:3]) == pytest.approx(0.4)


def test_dark_cells_are_the_samples_above_the_split(pipeline):
    cells = unpacked(heatmap(pipeline)["data"][0]["z"]).reshape(-1, len(pipeline.samples))
    shares = pipeline.fit.model.splits.shares[pipeline.fit.ranking[0]]
    dark, label = cells[0] % 2, cells[0] // 2
    assert [dark[label == k].mean() for k in (0, 1)] == pytest.approx(shares)


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=300), st.integers(2, 50))
def test_thinning_keeps_the_extremes(values, points):
    y = np.array(values)
    x, kept = thinned(np.arange(y.size), y, points)
    assert kept.size <= points + 2
    assert (kept.min(), kept.max()) == (y.min(), y.max())
    assert np.array_equal(y[x], kept)
