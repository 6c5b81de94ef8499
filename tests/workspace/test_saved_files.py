"""The files of saved analyses and of finished jobs, in the workspace and in a study file."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from msdash.analysis.compare.q5 import Q5Trial, Run, Significance
from msdash.analysis.markers.spiking import Spiking
from msdash.analysis.pipeline import Pipeline
from msdash.data.errors import InputError
from msdash.data.saved import SavedRun
from msdash.data.settings import Settings
from msdash.serial.search import Choice, Ranked, SerialSearch
from msdash.validation.permutation import PermutationTest
from msdash.workspace import saved as files
from msdash.workspace.bundle import bundle_chunks, read_bundle, read_saved
from msdash.workspace.plain import as_plain, from_plain
from msdash.workspace.store import Workspace
from tests.workspace.studies import AWKWARD, tiny_study

SAMPLE = Path(__file__).parents[1] / "data" / "stored" / "analysis-v1.json"
TEST, NAME = PermutationTest(0.25, np.array([0.5, 0.4]), 2), "a" * 20
NUMBERS = np.array([[0.1, np.nan], [np.inf, 1 / 3]])
CHOICE = Choice(NUMBERS[0], ((3, "LM"), (4, "S")), 0.8)


@pytest.fixture
def analysis():
    saved = files.parse_analysis(SAMPLE.read_bytes(), SAMPLE.name)
    run = SavedRun(title="Permutation test", text="Not chance.", result=NAME)
    return saved.replace(results=saved.results.replace(runs=[run]))


def test_format_version_1_opens(analysis):
    assert (analysis.name, analysis.settings.where) == ("Müller 患者", (("arm", ("a", "b")),))
    assert (analysis.design.excluded, analysis.design.merged) == ({1}, {"HER2": "cancer"})
    assert [each.mz for each in analysis.results.markers] == [1020.25]
    assert analysis.results.errors[0].value == 0.25


@pytest.mark.parametrize(
    "result",
    [
        TEST,
        Spiking(*[NUMBERS[0]] * 5, 5, (10, 12)),
        SerialSearch([Ranked(CHOICE.best, 0.1, 0.2, 7)], 9, CHOICE, CHOICE),
        Q5Trial(
            Pipeline(tiny_study(), Settings()).samples,
            Significance(NUMBERS[0], np.empty((0, 2))),
            {
                50: Run(
                    NUMBERS, NUMBERS, NUMBERS > 0, NUMBERS, NUMBERS, np.array(2.0), *[NUMBERS] * 4
                )
            },
            {95: "Too few"},
        ),
    ],
    ids=lambda result: type(result).__name__,
)
def test_a_result_comes_back_as_it_was(tmp_path, result):
    files.write_result(tmp_path, NAME, result)
    with np.printoptions(floatmode="unique"):
        assert repr(files.stored_result(tmp_path, NAME, type(result))) == repr(result)


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner) | st.dictionaries(st.sampled_from(["kind", "shape", "values"]), inner)
    ),
    max_leaves=6,
)


@given(field=st.sampled_from(["observed", "shuffled", "looked_at", "other"]), value=JSON)
def test_anything_else_is_refused_or_has_the_declared_types(field, value):
    try:
        read = from_plain(PermutationTest, as_plain(TEST) | {field: value})
    except ValueError:
        return
    assert field != "other" and type(read.looked_at) is int and type(read.observed) in (int, float)
    assert isinstance(read.shuffled, np.ndarray) and read.shuffled.dtype != object


def test_a_result_of_another_release_or_a_damaged_one_counts_as_not_run(tmp_path, monkeypatch):
    files.write_result(tmp_path, NAME, TEST)
    assert files.stored_result(tmp_path, NAME, Spiking) is None
    with monkeypatch.context() as patch:
        patch.setattr(files, "__version__", "99")
        assert files.stored_result(tmp_path, NAME, PermutationTest) is None
    os.truncate(next(tmp_path.iterdir()), 30)
    assert files.stored_result(tmp_path, NAME, PermutationTest) is None


def test_old_results_make_room_unless_an_analysis_names_them(tmp_path, analysis, monkeypatch):
    monkeypatch.setattr(files, "RESULTS_KEPT", 2)
    files.write_analysis(tmp_path, analysis)
    for age, name in enumerate(letter * 20 for letter in "abcd"):
        files.write_result(tmp_path, name, TEST)
        os.utime(tmp_path / f"result-{name}.json", (age, age))
    assert sorted(path.name[7] for path in tmp_path.glob("result-*")) == ["a", "c", "d"]


def test_names_are_text_and_are_not_used_twice(tmp_path, analysis):
    ids = [files.write_analysis(tmp_path, analysis.replace(name=name)) for name in AWKWARD]
    assert [files.open_analysis(tmp_path, each).name for each in ids] == list(AWKWARD)
    with pytest.raises(InputError, match=r"is called “\.\./x” already"):
        files.write_analysis(tmp_path, analysis.replace(name="../X"))
    with pytest.raises(InputError, match="it is not there"):
        files.delete_analysis(tmp_path, "../study")


def test_a_damaged_analysis_is_named_and_costs_no_other(tmp_path, analysis):
    sound, cut = (files.write_analysis(tmp_path, analysis.replace(name=name)) for name in "ab")
    os.truncate(tmp_path / f"analysis-{cut}.json", 100)
    found = files.saved_analyses(tmp_path)
    assert found[sound].name == "a" and f"{cut}.json: the analysis file is damaged" in str(
        found[cut]
    )
    assert list(files.travelling_files(tmp_path)) == [f"analysis-{sound}.json"]


def test_analyses_travel_in_the_study_file_with_their_own_results(tmp_path, analysis):
    analysis_id, path = files.write_analysis(tmp_path, analysis), tmp_path / "x.msdash"
    for name in (NAME, "b" * 20):
        files.write_result(tmp_path, name, TEST)
    sent = {**files.travelling_files(tmp_path), "../other.json": b"{}"}
    path.write_bytes(b"".join(bundle_chunks(tiny_study(), sent)))

    there, study = Workspace(tmp_path / "there"), read_bundle(path)
    folder = there.folder_of(there.create(study, saved=read_saved(path, study)))
    assert files.saved_analyses(folder) == {analysis_id: analysis}
    assert files.stored_result(folder, NAME, PermutationTest).p_value == 1 / 3
    assert len(list(there.root.rglob("*.json"))) == 3


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda saved: saved.update(format_version=2), "a newer msdash"),
        (lambda saved: saved.update(name="\ud800"), "damaged"),
        (lambda saved: saved["settings"].update(span=-1), "damaged"),
        (lambda saved: saved["design"].update(excluded=[6]), "damaged"),
        (lambda saved: saved["data"].update(spectra=7), "damaged"),
        (lambda saved: saved["results"]["peaks"].reverse(), "damaged"),
        (lambda saved: saved["results"].update(errors=[]), "damaged"),
        (
            lambda saved: saved["results"].update(
                runs=[{"title": "", "text": "", "result": "../x"}]
            ),
            "damaged",
        ),
    ],
)
def test_an_analysis_that_does_not_add_up_is_refused(tmp_path, damage, said):
    content, path = json.loads(SAMPLE.read_bytes()), tmp_path / "x.msdash"
    damage(content)
    sent = {"analysis-00000000.json": json.dumps(content).encode()}
    path.write_bytes(b"".join(bundle_chunks(tiny_study(), sent)))
    with pytest.raises(InputError, match=rf"x\.msdash: .*{said}"):
        read_saved(path, tiny_study())
