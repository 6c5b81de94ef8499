from itertools import combinations

import numpy as np
import pytest

from msdash.figures.labels import label_box, label_sides


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("stretch", [(1, 1), (3, 1), (1.2, 4)])
def test_labels_cover_no_label_and_no_point_at_this_size_or_a_larger(seed, stretch):
    x, y = np.random.default_rng(seed).normal((150, 90), (45, 30), (60, 2)).T
    sides = label_sides(x, y, ["12345.6"] * 60, (300, 180), limit=12)
    assert 5 <= len(sides) <= 12
    x, y = x * stretch[0], y * stretch[1]
    boxes = [label_box(x[at], y[at], "12345.6", side) for at, side in sides.items()]
    for a, b in combinations(boxes, 2):
        assert a[1] <= b[0] or b[1] <= a[0] or a[3] <= b[2] or b[3] <= a[2]
    for left, right, bottom, top in boxes:
        assert not ((x > left) & (x < right) & (y > bottom) & (y < top)).any()
        assert min(left, bottom, 300 * stretch[0] - right, 180 * stretch[1] - top) >= 0
