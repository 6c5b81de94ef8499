import numpy as np
import pytest
from sklearn.cluster import AgglomerativeClustering

from msdash.analysis.quality.clusters import (
    MAX_LEAVES,
    default_annotations,
    dendrogram,
    thinned_spectra,
)
from msdash.analysis.quality.measures import fingerprints
from msdash.analysis.quality.overview import Overview
from tests.analysis.quality.studies import simulated, with_sheet


def test_the_dendrogram_is_average_linkage_on_correlations():
    study = simulated(kind="peaks")
    overview = Overview(study, study.settings)
    tree, prints = dendrogram(overview), fingerprints(overview)
    assert tree.correlation == pytest.approx(np.corrcoef(prints[tree.leaves]), abs=1e-5)
    options = {"metric": "correlation", "linkage": "average", "compute_distances": True}
    truth = AgglomerativeClustering(**options).fit(prints)
    assert np.sort(tree.height[:, 1]) == pytest.approx(truth.distances_, abs=1e-5)
    # The last join parts the leaves into a left and a right.
    assert np.count_nonzero(np.diff(truth.labels_[tree.leaves])) == 1


def test_thinning_keeps_a_rare_class_the_outliers_and_the_proportions():
    group = np.repeat([0, 1, 2], [4000, 998, 2])
    outlier = np.isin(np.arange(5000), [17, 4100])
    shown = thinned_spectra(group, outlier)
    assert np.unique(shown).size == MAX_LEAVES
    assert {17, 4100, 4998, 4999} <= set(shown.tolist())
    assert np.mean(group[shown] == 0) == pytest.approx(0.8, abs=0.08)


def test_only_columns_that_can_tell_something_annotate_by_default():
    study = simulated(kind="peaks")
    columns = {"again": study.sheet.labels(), "id": np.arange(40), "one": ["x"] * 40}
    study = with_sheet(study, {**columns, "plate": np.arange(40) // 10})
    assert default_annotations(Overview(study, study.settings)) == ["plate"]
