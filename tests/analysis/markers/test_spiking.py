import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from msdash.analysis.markers.spiking import Spiking, run_spiking
from msdash.analysis.pipeline import Pipeline
from msdash.data.errors import InputError
from msdash.data.progress import Cancelled
from msdash.data.settings import Settings
from msdash.data.sheet import Roles, Sheet
from msdash.data.spectra import Spectrum
from msdash.data.study import Study
from msdash.markers.spikes import mixed_groups, spiked

MZ = np.geomspace(2000, 4000, 3000)


def noisy(noise, count=30):
    """A level of 100 with a few peaks, of which the cases have twice as much."""
    rng = np.random.default_rng(0)
    peaks = sum(300 * np.exp(-((np.log(MZ / at) / 0.0007) ** 2) / 2) for at in (2300, 2900, 3500))
    rows = 100 + np.outer(1 + np.arange(count) % 2, peaks) + rng.normal(0, noise, (count, MZ.size))
    spectra = tuple(Spectrum(str(n), str(n), "profile", MZ, row) for n, row in enumerate(rows))
    columns = {"class": ("control", "case") * (count // 2)}
    sheet = Sheet(size=count, columns=columns, roles=Roles(label="class"))
    return Pipeline(Study(name="Noise", spectra=spectra, sheet=sheet), Settings())


def test_groups_keep_subjects_whole_and_share_out_every_class():
    subject = np.repeat(np.arange(60), 2)
    y = np.repeat([0, 1, 2], [48, 24, 48])
    group = mixed_groups(y, subject, np.random.default_rng(0))
    assert (group[::2] == group[1::2]).all()
    counts = np.array([np.bincount(y[::2][group[::2] == k], minlength=3) for k in (0, 1)])
    assert counts.sum(axis=1).tolist() == [24, 12]
    assert_allclose(counts, np.outer([24, 12], [0.4, 0.2, 0.4]), atol=1)


def test_a_spike_has_the_height_and_width_asked_for():
    flat = Spectrum("a", "a", "profile", MZ, np.full(MZ.size, 5, dtype=np.float32))
    added = spiked(flat, np.array([3000.0]), np.array([40.0]), np.array([20.0])).intensity - 5
    assert_allclose(np.interp([2990, 3000, 3010, 3100], MZ, added), [20, 40, 20, 0], atol=0.1)
    assert (flat.intensity == 5).all()


def test_the_smallest_detectable_marker_grows_with_the_noise():
    shares = []
    quiet, loud = (
        run_spiking(noisy(1), lambda share, _: shares.append(share)),
        run_spiking(noisy(8)),
    )
    # A peak has to stand three times the noise: 3% and 24% of the level, give or take smoothing.
    assert 0.015 < quiet.smallest < 0.06
    assert 5 < loud.smallest / quiet.smallest < 13
    assert {0, 0.5, 1, 2} < set(quiet.sizes)
    # With nothing planted, the real difference between the classes must not show.
    assert quiet.found[0] == 0
    assert 0.3 < quiet.top_error[0] < 0.7
    assert quiet.top_error[-1] == 0
    assert (np.diff(shares) > -1e-9).all() and 0 <= shares[0] < shares[-1] <= 1


def test_six_subjects_could_miss_any_marker():
    result = run_spiking(noisy(8, count=6))
    assert result.smallest is None
    assert result.sentence.startswith("This study could miss even a large marker")


def test_the_answer_lies_between_the_sizes_tried():
    sizes, found = np.array([0, 0.1, 0.2, 0.8, 1.6]), np.array([0, 0.9, 0.7, 0.9, 1])
    result = Spiking(sizes, found, found, found, found, 50, (10, 10))
    assert "adds 40% of the mean intensity" in result.sentence
    crowded = Spiking(sizes, np.array([0, 0.1, 0.4, 0.6, 0.7]), found, found, found, 50, (10, 10))
    assert re.match("Half the time, .* adds 40% of .* miss 30% of even", crowded.sentence)


def test_it_can_be_cancelled_and_refuses_peak_lists():
    def cancel(share, activity):
        raise Cancelled

    with pytest.raises(Cancelled):
        run_spiking(noisy(1), cancel)
    with pytest.raises(InputError, match="needs whole spectra"):
        run_spiking(noisy(1).replace(read_as="peaks"))
