"""The marker table, published peaks and other columns, on studies whose truth is known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from msdash.analysis.markers.differences import counting_sentence, differences, discovery_sentence
from msdash.analysis.markers.peak_by_column import other_columns, peak_by_column
from msdash.analysis.markers.published import chance_of_a_site, find_published
from msdash.analysis.markers.sites import folds_choosing
from msdash.analysis.pipeline import Pipeline
from msdash.data.settings import Settings
from msdash.data.sheet import Roles, Sheet
from msdash.data.spectra import Spectrum
from msdash.data.study import Holdout, Study
from msdash.report.markers import marker_table, markers_section, peak_matrix, published_part
from msdash.simulate.demo import simulate_serum

MZ = np.geomspace(1000, 8000, 20)


def analysed(heights, holdout=None, **columns):
    """Peak lists with these heights at MZ."""
    spectra = tuple(Spectrum(f"s{n}", f"s{n}", "peaks", MZ, row) for n, row in enumerate(heights))
    cells = {name: tuple(map(str, values)) for name, values in columns.items()}
    roles = Roles(label="label", subject="subject" if "subject" in cells else None)
    sheet = Sheet(size=len(spectra), columns=cells, roles=roles)
    study = Study(name="Lists", spectra=spectra, sheet=sheet, holdout=holdout)
    return Pipeline(study, Settings())


def noise(count):
    return (
        np.random.default_rng(0)
        .lognormal(0, 0.3, (count, MZ.size))
        .astype(np.float32)
        .astype(float)
    )


def rows_of(pipeline):
    table = marker_table(pipeline)
    return [dict(zip(table.header, row, strict=True)) for row in table.rows]


def test_the_table_counts_subjects_not_replicates():
    heights, subject = noise(60), np.arange(60) // 3
    heights[30:, 4] /= 3
    pipeline = analysed(heights, label=np.repeat(["control", "ill"], 30), subject=subject)
    top, means = rows_of(pipeline)[0], heights[:, 4].reshape(20, 3).mean(axis=1)
    controls, cases = means[:10], means[10:]
    assert (top["Rank"], top["Direction"], top["Chosen by folds"]) == (1, "lower in ill", 1)
    assert_allclose([top["m/z"], top["AUC"], top["Found in"]], [MZ[4], 1, 1])
    assert_allclose(top["Mann-Whitney p"], stats.mannwhitneyu(cases, controls).pvalue)
    assert_allclose(top["Mann-Whitney adjusted p"], 20 * top["Mann-Whitney p"])
    assert_allclose(top["Welch p"], stats.ttest_ind(cases, controls, equal_var=False).pvalue)
    assert_allclose(top["CV: ill"], stats.variation(cases, ddof=1))
    assert counting_sentence(pipeline) == "Tests count 20 subjects, not their 60 spectra."


def test_subjects_in_both_classes_are_their_own_controls():
    order = np.random.default_rng(1).permutation(24)
    heights = noise(24)
    heights[12:, 2] = heights[:12, 2] * np.linspace(1.02, 1.1, 12)
    label, subject = np.repeat(["a before", "b after"], 12), np.arange(24) % 12
    rows = rows_of(analysed(heights[order], label=label[order], subject=subject[order]))
    [row] = [row for row in rows if np.isclose(row["m/z"], MZ[2])]
    assert_allclose(row["Signed-rank p"], 2 / 2**12)


def test_three_classes_name_the_one_that_stands_out():
    heights = noise(45)
    heights[30:, 7] *= 4
    top = rows_of(analysed(heights, label=np.repeat(["control", "mild", "severe"], 15)))[0]
    assert (top["Direction"], top["Above split: mild"]) == ("higher in severe", 0)
    assert_allclose(top["Kruskal-Wallis p"], stats.kruskal(*heights[:, 7].reshape(3, 15)).pvalue)


def test_the_matrix_holds_the_heights_but_nothing_locked_away():
    heights, holdout = noise(20), Holdout(rows=frozenset(range(16, 20)), description="")
    pipeline = analysed(heights, holdout, label=np.tile(["a", "b"], 10), subject=range(20))
    matrix = peak_matrix(pipeline)
    assert_allclose([row[3:] for row in matrix.rows], heights[:16])
    assert_allclose([float(title) for title in matrix.header[3:]], MZ, atol=1e-4)
    assert matrix.rows[1][:3] == ["s1", "b", "1"]
    assert [each.title for each in matrix.columns if each.identifying] == ["sample", "subject"]


def test_a_study_with_no_sites_has_empty_tables():
    pipeline = analysed(0 * noise(8), label=np.tile(["a", "b"], 4))
    section = markers_section(pipeline, None)
    assert (section.tables[0].rows, find_published(pipeline, [2000])) == ([], [])
    assert section.paragraphs[0].startswith("No peaks were found")


def test_each_published_peak_gets_a_verdict():
    heights = noise(40)
    heights[20:, 4] *= 3
    pipeline = analysed(heights, label=np.repeat(["control", "ill"], 20))
    found = find_published(pipeline, [MZ[4] * 1.004, MZ[9], MZ[4] * 1.006, 534])
    verdicts = ["Differs", "No clear difference", "No peak there", "Outside the m/z range"]
    assert [(each.site, each.verdict) for each in found] == list(
        zip([4, 9, 4, 0], verdicts, strict=True)
    )
    assert_allclose(found[0].list_p, 2 * differences(pipeline).p[4])
    (table,) = published_part(pipeline, found).tables
    assert (table.header[2], table.shown[2].title) == ("Nearest site", "Nearest peak")
    anywhere = find_published(pipeline, np.geomspace(1000, 8000, 5000).tolist())
    near = np.mean([each.list_p is not None for each in anywhere])
    assert chance_of_a_site(pipeline) == pytest.approx(near, abs=0.003)


def test_a_peak_of_the_tube_is_told_from_a_peak_of_the_class():
    heights, ill = noise(80), np.arange(80) >= 40
    gel, hours = ill ^ (np.arange(80) % 5 == 0), np.arange(80) * 7 % 48
    heights[gel, 0] *= 3
    heights[ill, 1] *= 3
    heights[:, 2] *= np.exp(-hours / 30)
    pipeline = analysed(
        heights,
        label=np.where(ill, "ill", "control"),
        tube=np.where(gel, "Gel", "red top"),
        transit=["NA", *(f"{hour},5" for hour in hours[1:])],
        run=np.where(ill, "2020-02-01T10:00", [f"2020-01-01T10:{n % 60:02}" for n in range(80)]),
        file=[f"s{n}.csv" for n in range(80)],
        lab=["ours"] * 80,
    )
    assert other_columns(pipeline.study) == ["tube", "transit", "run"]
    of_tube, of_class = (peak_by_column(pipeline, site, "tube") for site in (0, 1))
    assert of_tube.column_p < 0.001 < 0.05 < of_tube.class_p
    assert of_class.class_p < 0.001 < 0.05 < of_class.column_p
    decaying = peak_by_column(pipeline, 2, "transit")
    assert (decaying.levels, decaying.left_out, decaying.value[0]) == (None, 1, 7.5)
    assert decaying.column_p < 0.001
    confounded = peak_by_column(pipeline, 1, "run")
    assert confounded.levels == ("2020-01-01", "2020-02-01")
    assert confounded.column_p is confounded.class_p is None


def test_a_column_is_grouped_by_its_days_and_keeps_a_worded_batch():
    pipeline = analysed(
        noise(20),
        label=np.tile(["a", "b"], 10),
        run=[f"{1 + n // 10}.3.2020 10:{n:02}" for n in range(20)],
        lot=["extra", *["1"] * 9, *["2"] * 10],
    )
    assert peak_by_column(pipeline, 0, "run").levels == ("2020-03-01", "2020-03-02")
    assert peak_by_column(pipeline, 0, "lot").levels == ("1", "2", "extra")


def test_replicates_add_nothing_to_the_test_of_a_column():
    columns = {"label": np.tile(["a", "b"], 10), "day": np.arange(20) % 3, "subject": np.arange(20)}
    once = peak_by_column(analysed(noise(20), **columns), 0, "day")
    thrice = {name: np.repeat(cells, 3) for name, cells in columns.items()}
    again = peak_by_column(analysed(np.repeat(noise(20), 3, axis=0), **thrice), 0, "day")
    assert_allclose([again.column_p, again.class_p], [once.column_p, once.class_p])


def test_the_demos_planted_markers_are_called_and_shuffling_calls_none(demo):
    pipeline = Pipeline(demo, Settings(delta=0.2))
    found = find_published(pipeline, simulate_serum().markers.tolist())
    assert {each.verdict for each in found} == {"Differs"}
    assert folds_choosing(pipeline)[[each.site for each in found]].min() >= 8
    assert not folds_choosing(pipeline.replace(delta=0.5)).any()
    assert discovery_sentence(pipeline.replace(shuffle_labels=True)).startswith("None of the")


@pytest.mark.realdata
def test_the_published_sepsis_marker_leads(real_study):
    pipeline = Pipeline(real_study("sepsis-bruker"), Settings(classes=("control", "LPS")))
    [found] = find_published(pipeline, [7809])
    assert (found.verdict, found.site) == ("Differs", pipeline.fit.ranking[0])
    assert counting_sentence(pipeline).startswith("Tests count 54 subjects")
    on_other_days = peak_by_column(pipeline.replace(classes=("control", "IS")), 0, "acquired")
    assert on_other_days.class_p is None
