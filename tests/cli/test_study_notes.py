"""What the Data page tells of a study, the command line tells too."""

import argparse
import json
import shlex

import pytest

import msdash
from msdash.analysis.names.suggestion import suggestion
from msdash.analysis.pipeline import Pipeline
from msdash.cli.study import add_study_flags, pipeline_from
from msdash.data.errors import InputError
from msdash.data.samples import subjects_by_class
from msdash.data.settings import Settings
from msdash.data.settings_file import SettingsFile
from msdash.data.sheet import Roles
from tests.analysis.names.labs import isolates, lab_study, write_lists


@pytest.fixture
def read(capsys):
    def command(*words):
        parser = argparse.ArgumentParser()
        add_study_flags(parser)
        return pipeline_from(parser.parse_args(list(map(str, words)))), capsys.readouterr().err

    return command


@pytest.fixture
def table(tmp_path):
    classes = ["contrl", *["control", "cancer", "ND"] * 2]
    rows = (f"s{k},{name},{50 + k},{k + 1},{9 - k}.5,4\n" for k, name in enumerate(classes))
    (tmp_path / "t.csv").write_text("id,class,age,1001.5,1500.5,2200.1\n" + "".join(rows))
    return tmp_path / "t.csv"


def test_classes_that_are_left_out_are_named(read, table):
    pipeline, told = read(table)
    assert pipeline.samples.classes == ("control", "cancer")
    assert "Not compared: contrl (only one subject)" in told and "'ND' is taken as missing" in told


def test_each_way_to_make_it_a_real_class(read, table):
    for flags in ("--real-class", "nd"), ("--classes", "control,cancer,ND"):
        pipeline, told = read(table, *flags)
        assert pipeline.samples.classes == ("control", "cancer", "ND")
        assert "taken as missing" not in told
    assert "ND" in msdash.load(table, real_classes="ND").sheet.labels()
    assert len(Pipeline(msdash.load(table), Settings(classes=("ND", "cancer"))).samples) == 4


def test_the_roles_of_a_settings_file_that_were_not_applied(read, table):
    roles = Roles(label="diagnosis", subject="donor", covariates=("age", "bmi"))
    path = table.with_name("settings.json")
    path.write_text(SettingsFile(settings=Settings(), roles=roles).to_json())
    pipeline, told = read(table, "--settings", path)
    assert pipeline.study.sheet.roles == Roles(label="class", covariates=("age",))
    for lacking in "class column 'diagnosis'", "subject column 'donor'", "covariate 'bmi'":
        assert f"{lacking} is not in this study" in told


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"span": 0.01', '"span": 0.01,', "line 6: there is a comma too many"),
        ('"seed": 1,', '"seed": 1', "line 5: a comma or a closing bracket is missing"),
        ('"seed": 1', '"seed": True', "line 5: 'True,' cannot stand there"),
        ('"span"', "“span”", "line 6: .* straight double quotes"),
        ("\n }\n}", "", "line 6: the text ends too early"),
        ('"settings"', '"rolls": 1, "settings"', "'rolls': msdash has no such key"),
    ],
)
def test_a_fault_in_a_settings_file_is_placed_and_named(old, new, words):
    content = {"format": "msdash-settings", "format_version": 2}
    text = json.dumps(content | {"settings": {"seed": 1, "span": 0.01}}, indent=1)
    with pytest.raises(InputError, match=words):
        SettingsFile.parse(text.replace(old, new).encode(), "settings.json")


def test_the_printed_flags_give_the_design_in_the_names(read, tmp_path):
    names = {
        path.replace("run1/", "").replace(".", "/", 1): who for path, who in isolates().items()
    }
    folder = write_lists(lab_study({k: v for k, v in names.items() if "run" not in k}), tmp_path)
    pipeline, told = read(folder)
    assert subjects_by_class(pipeline.study) == {"R": 24, "S": 24}
    assert "suggest 16 subjects in R and S" in told
    pipeline, told = read(folder, *shlex.split(told.partition("add: ")[2]))
    assert subjects_by_class(pipeline.study) == {"R": 8, "S": 8}
    assert "suggest" not in told


@pytest.mark.parametrize(
    "names",
    [
        [f"{label}/s{number}" for label in ("ill", "well") for number in range(12)],
        [f"chip_{series}{number}" for series in ("i", "ii") for number in range(12)],
        [f"plate{k}/run_0_{row}{at}_1" for k in (1, 2) for row in "ABC" for at in range(1, 9)],
    ],
    ids=["numbers", "series", "wells"],
)
def test_names_that_say_nothing_get_no_proposal(names):
    assert suggestion(lab_study({name: name for name in names})) is None
