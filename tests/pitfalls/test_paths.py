"""A design that lies in folder names, through the command line and the public API."""

import json
import re

import pytest

import msdash
from msdash.analysis.pipeline import Pipeline
from msdash.cli import main
from msdash.report.methods import methods_paragraph
from tests.analysis.names.labs import isolates, lab_study, write_lists

PATTERN = "{run}/{class}.{isolate}.{replicate}"
QUESTION = "subject-in-two-classes"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_lists(lab_study(isolates(6)), tmp_path_factory.mktemp("isolates"))


@pytest.fixture
def run(capsys):
    def printed(*words):
        capsys.readouterr()
        assert main([*map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return printed


def subjects(study):
    return len(set(Pipeline(study, study.settings).samples.subject))


def test_an_id_in_two_classes_is_two_subjects_or_else_a_question(folder):
    def asked(**given):
        study = msdash.load(folder, name_pattern=PATTERN, **given)
        found = [each for each in msdash.analyze(study).warnings if each["code"] == QUESTION]
        return subjects(study), found

    count, (warning,) = asked(subject="isolate")
    assert count == 6 and "“11” is in R and S" in warning["message"]
    assert asked() == asked(**warning["cure"]["load"]) == (12, [])
    assert asked(subject="isolate", same_individuals=True) == (6, [])


def test_a_subset_gives_what_its_spectra_give_alone(folder, run):
    flags = "--name-pattern", PATTERN.removeprefix("{run}/"), "--subject", "class+isolate"
    study = msdash.load(folder, name_pattern=PATTERN, sample="", subject="class+isolate")
    part = msdash.analyze(study, where={"Run": "RUN2"})
    alone = run("analyze", folder / "run2", *flags, "--sample", "")
    assert part.classes == alone["classes"] == {"R": 18, "S": 18}
    assert [each["score"] for each in part.peaks] == pytest.approx(
        [each["score"] for each in alone["peaks"]]
    )
    text = methods_paragraph(Pipeline(study, part.settings))
    assert "Only peak lists with Run RUN2 were used. That leaves out 36 peak lists outside" in text
    assert "excluded" not in text

    wheres = "--where", "run+replicate=run1+1,run2+3", "--where", "isolate=11,12,13"
    assert run("analyze", folder, "--name-pattern", PATTERN, *wheres)["classes"] == {"R": 6, "S": 6}


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ("run=3", "no spectrum has run '3'.*run1 and run2"),
        ("day=3", "no column 'day'"),
        ("run", "as in day=2,4"),
        (["class=R", "class+run=S+run1"], "no spectrum has class R and"),
    ],
)
def test_a_subset_that_does_not_exist_is_refused(folder, where, words):
    with pytest.raises(msdash.InputError, match=words):
        msdash.analyze(msdash.load(folder, name_pattern=PATTERN), where=where)


def test_an_anonymous_export_names_no_subject_of_its_subset(folder, run, tmp_path):
    kept = "class+isolate=" + ",".join(f"{label}+{n}" for label in "RS" for n in (11, 12, 13))
    flags = "--name-pattern", PATTERN, "--where", kept, "--anonymous", "--out", tmp_path
    first = run("analyze", folder, *flags)
    for name in ("settings.json", "model.json", "report.html"):
        assert not re.search(r"R\+11\W+(or )?R\+12", (tmp_path / name).read_text(encoding="utf-8"))
    again = run("analyze", folder, "--settings", tmp_path / "settings.json")
    assert again["classes"] == first["classes"] == {"R": 18, "S": 18}


def test_the_pattern_goes_with_the_settings_file_and_the_model(folder, run, tmp_path):
    flags = "--name-pattern", PATTERN, "--sample", "run+class+isolate"
    first = run("analyze", folder, *flags, "--out", tmp_path)
    again = run("analyze", folder, "--settings", tmp_path / "settings.json")
    assert again["classes"] == first["classes"] == {"R": 12, "S": 12}

    paths = {f"run9/{label}.70.{n}": label for label in "RS" for n in "123"}
    new = write_lists(lab_study(paths), tmp_path / "new")
    answers = run("predict", tmp_path / "model.json", new)["predictions"]
    assert [(each["name"], each["label"], len(each["spectra"])) for each in answers] == [
        ("run9+R+70", "R", 3),
        ("run9+S+70", "S", 3),
    ]
    assert (
        len(run("predict", tmp_path / "model.json", new, "--name-pattern", "")["predictions"]) == 6
    )
    columns = run("inspect", new, "--name-pattern", PATTERN)["spectra"][1]["columns"]
    assert columns == {"run": "run9", "class": "R", "isolate": "70", "replicate": "2"}


def test_a_table_of_visits_takes_a_joined_subject(run, tmp_path):
    rows = [
        f"{group},{number},{year - 5},{10 + (number * 7 + year**2 + len(group)) % 11}\n"
        for group in ("control", "case")
        for number in range(6)
        for year in range(5)
    ]
    own = [f"{row.split(',')[0]}{row.split(',')[1]},{row}" for row in rows]
    header = "group,mouse,years from diagnosis,CA125\n"
    (tmp_path / "a.csv").write_text(header + "".join(rows))
    (tmp_path / "b.csv").write_text(f"patient,{header}" + "".join(own))
    joined = run("serial", tmp_path / "a.csv", "--subject", "group+mouse", "--ignore", "mouse")
    plain = run("serial", tmp_path / "b.csv", "--subject", "patient", "--ignore", "mouse")
    assert joined["markers"] == plain["markers"] != []
