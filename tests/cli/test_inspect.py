"""`msdash inspect`."""

import json

from msdash.cli import main
from tests.readers.writers import put


def test_json_gives_the_numbers_as_read(tmp_path, capsys):
    put(tmp_path, {"a.csv": "-1.5,0.1\n-0.5,60.245639\n0.5,-3\n", "b.raw": bytes(9)})
    assert main(["inspect", str(tmp_path), "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert summary["spectra"] == [
        {
            "name": "a",
            "source": "a.csv",
            "kind": "profile",
            "points": 3,
            "mz_min": -1.5,
            "mz_max": 0.5,
            "mz_at_max": -0.5,
            "max_intensity": 60.245639,
            "intensity_sum": 0.1 + 60.245639 - 3,
        }
    ]
    assert [(e["source"], "Thermo" in e["reason"]) for e in summary["skipped"]] == [("b.raw", True)]


def test_the_table_for_people(tmp_path, capsys):
    files = {"a.csv": "1001.5,3\n1500.5,9\n", "e.csv": "mz,int,SN\n", "s": "file,class\na,x\n"}
    assert main(["inspect", str(put(tmp_path, files))]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[1:4] == [
        "a peaks 2 1001.50 to 1500.50 1500.50 a.csv",
        "e peaks 0 - (empty) e.csv",
        "Table s: 1 rows of file, class",
    ]


def test_nothing_readable_prints_the_json_and_one_line(tmp_path, capsys):
    assert main(["inspect", str(put(tmp_path, {"b.raw": bytes(9)})), "--json"]) == 2
    output = capsys.readouterr()
    assert json.loads(output.out)["skipped"][0]["source"] == "b.raw"
    (line,) = output.err.splitlines()
    assert "b.raw" in line
    assert "Thermo" in line
