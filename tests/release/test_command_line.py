"""A program written against the release's commands keeps working. Additions are allowed."""

import re

import pytest

from tests.release import observing as see
from tests.release.observing import DATA, recorded

_PROTOCOL = "--samples sheet.csv --preset ppc --peak-width 0.003 --span 0.001"
_COLUMNS = "--label class --subject patient --sample vial"
_STUDY = (
    f"{_PROTOCOL} {_COLUMNS} --classes a,b --delta 0.1 --mz-range 1000 5000 --seed 1 "
    f"--shuffle-labels --settings settings.json --json"
)
EVERY_FLAG = {
    "serve": "--samples sheet.csv --host 127.0.0.1 --port 0 --data-dir workspace --no-browser",
    "inspect": "--json",
    "analyze": f"{_STUDY} --out results --anonymous",
    "compare": f"{_STUDY} --methods ppc,lda --lineup short --validation folds --select welch "
    "--peaks 5 --fill --no-fill",
    "predict": f"--samples sheet.csv {_COLUMNS} --threshold 0.7 --json",
    "serial": f"{_PROTOCOL} --subject patient --time date --label class --case a --control b "
    "--diagnosis found --direction until --unit days --date-order dmy --decimal comma "
    "--ignore age --ignore sex --history 2 --horizon 1.5 --votes 2 --neighbours 5 --marker CA125 "
    "--features LM --clinical CA125 --shuffle-labels --seed 1 --json",
}
COMPARISON_VALUES = {
    "--lineup": ("short", "ppc", "wagner", "rams", "all"),
    "--validation": ("folds", "leave-one-out", "splits"),
    "--select": ("ratio", "welch", "lasso", "stepwise"),
}


def refusal(*words):
    """The one line with which a command refuses bad input."""
    code, out, err = see.run(*words)
    assert (code, out) == (2, "")
    (line,) = err.splitlines()
    return line


@pytest.mark.parametrize("command", see.JSON_COMMANDS)
def test_json_keeps_its_keys_and_their_types(command, inputs):
    released, outputs = recorded("json")[command], see.json_outputs(command, inputs)
    found = see.json_types(outputs)
    keys = [path for path in released if not path.endswith("[]")]
    assert [path for path in keys if path not in found] == []

    # Not only somewhere: in every element of a list, and in every run.
    for path, value in (each for output in outputs for each in see.walk(output)):
        if isinstance(value, dict):
            promised = {key.rpartition(".")[2] for key in keys if key.rpartition(".")[0] == path}
            assert promised <= value.keys(), path

    for path in released.keys() & found.keys():
        allowed = {*released[path], *(["integer"] if "number" in released[path] else [])}
        # Where the release printed nothing but null, these runs do not show the other type.
        assert set(found[path]) <= allowed or allowed == {"null"}, path


@pytest.mark.parametrize("command", see.COMMANDS)
def test_help_lists_every_released_flag_and_choice(command):
    listed = see.flags(command)
    for flag, choices in recorded("flags")[command].items():
        assert flag in listed
        assert set(choices) <= set(listed[flag]), flag


@pytest.mark.parametrize("command", EVERY_FLAG)
def test_every_flag_is_accepted_and_a_missing_file_exits_with_2(command, tmp_path, monkeypatch):
    words = EVERY_FLAG[command].split()
    assert recorded("flags")[command].keys() <= {*words, "--help", "--list-methods"}
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sheet.csv").write_text("file,class\na,b\n")
    (tmp_path / "settings.json").write_bytes((DATA / "table" / "settings.json").read_bytes())
    model = [DATA / "table" / "model.json"] * (command == "predict")
    # The flags are parsed before any file is read, so only accepted ones get this far.
    assert "missing.zip" in refusal(command, *model, "missing.zip", *words)


@pytest.mark.parametrize("flag", COMPARISON_VALUES)
def test_compare_accepts_the_released_values(flag, tmp_path):
    for value in COMPARISON_VALUES[flag]:
        assert "missing.zip" in refusal("compare", tmp_path / "missing.zip", flag, value)


def test_compare_keeps_its_method_names():
    assert set(recorded("interface")["names"]["methods"]) <= set(see.method_names())


@pytest.mark.parametrize(
    ("command", "flag", "value"),
    [
        ("analyze", "--no-such-flag", "wrong"),
        ("analyze", "--peak-width", "wrong"),
        ("analyze", "--peak-width", "7"),
        ("analyze", "--preset", "wrong"),
        ("analyze", "--label", "wrong"),
        ("analyze", "--classes", "wrong"),
        ("compare", "--methods", "wrong"),
    ],
)
def test_a_bad_value_exits_with_2_and_is_named(command, flag, value, inputs):
    code, out, err = see.run(command, inputs / "table", flag, value)
    assert (code, out) == (2, "")
    assert value in err.splitlines()[-1]


def test_a_damaged_stored_file_exits_with_2_and_is_named(inputs, tmp_path):
    for name in ("study.msdash", "settings.json", "model.json"):
        (tmp_path / name).write_bytes((DATA / "table" / name).read_bytes()[:300])
    table = inputs / "table"
    assert "study.msdash" in refusal("analyze", tmp_path / "study.msdash")
    assert "settings.json" in refusal("analyze", table, "--settings", tmp_path / "settings.json")
    assert "model.json" in refusal("predict", tmp_path / "model.json", table)


def test_demo_writes_spectra_and_a_sheet(tmp_path):
    see.printed("demo", tmp_path, "--spectra", 8, "--points", 2000, "--seed", 1)
    assert len(list(tmp_path.glob("spectra/*.csv"))) == 8
    assert {"file", "class", "subject"} <= {*see.headings((tmp_path / "samples.csv").read_bytes())}


def test_out_keeps_its_files_headings_and_worksheets(inputs, tmp_path):
    written = see.export(inputs, tmp_path)
    for name, headings in recorded("interface")["export"].items():
        assert name in written
        assert set(headings) <= set(written[name]), name


def test_predict_keeps_the_headings_of_its_table(inputs):
    text = see.printed("predict", DATA / "table" / "model.json", inputs / "new-table")
    (header,) = (line for line in text.splitlines() if line.startswith("Sample  "))
    released = {"Sample", "Called", "Probability", "Deciding peaks", "Note"}
    assert released <= set(re.split(r"  +", header))
