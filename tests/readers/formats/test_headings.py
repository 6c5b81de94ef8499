import numpy as np
import pytest

from msdash.readers.formats.tabular.headings import heading_masses


@pytest.mark.parametrize(
    ("headings", "masses"),
    [
        ("2,161 2,250 12,000", [2161, 2250, 12_000]),
        ("980 990 1,000 1,010", [980, 990, 1000, 1010]),
        ("980 990 1.000 1.010", [980, 990, 1000, 1010]),
        ("98,123 99,456 100,789", [98.123, 99.456, 100.789]),
        ("98.123 99.456", [98.123, 99.456]),
        ("2161,5 2250,25", [2161.5, 2250.25]),
    ],
)
def test_thousands_are_told_from_decimals(headings, masses):
    np.testing.assert_array_equal(heading_masses(["class", *headings.split()]), [np.nan, *masses])
