import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import find_peaks

from msdash.preprocess.prominence import prominent_peaks

# A plateau wider than the window has no prominence, which SciPy warns of.
pytestmark = pytest.mark.filterwarnings("ignore:some peaks have")


def assert_as_scipy(y, least, reach):
    _, found = find_peaks(y, prominence=least, width=0, wlen=2 * reach + 1)
    prominence, width, _ = prominent_peaks(y, least, reach)
    np.testing.assert_array_equal(prominence, found["prominences"])
    np.testing.assert_allclose(width, found["widths"], atol=1e-9)
    return prominence.size


@given(st.lists(st.integers(0, 6), max_size=60), st.floats(0, 4), st.integers(1, 40))
def test_ties_and_plateaus_are_as_in_scipy(counts, least, reach):
    assert_as_scipy(np.array(counts, dtype=float), least, reach)


def test_a_spectrum_is_as_in_scipy(small_study):
    assert assert_as_scipy(small_study.spectra[0].intensity.astype(float), 100.0, 200) > 20
