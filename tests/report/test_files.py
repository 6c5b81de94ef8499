"""An export replaces an earlier one, and nothing else."""

import pytest

from msdash.data.errors import InputError
from msdash.report.files import write_files

EXPORT = {
    "report.html": "<title>Trial · msdash report</title>".encode(),
    "tables.xlsx": b"PK",
    "model.json": b'{\n  "format": "msdash-model",\n  "format_version": 1}',
    "markers.csv": b"m/z,score\r\n",
}
FILES = {name: content.strip for name, content in EXPORT.items()}


@pytest.mark.parametrize("name", EXPORT)
def test_a_users_file_of_the_same_name_stays(tmp_path, name):
    (tmp_path / name).write_text("m/z of my own,notes")
    with pytest.raises(InputError, match=f"{name}.*msdash did not write"):
        write_files(FILES, tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["m/z of my own,notes"]


def test_an_earlier_export_is_replaced(tmp_path):
    write_files(FILES, tmp_path)
    write_files(FILES | {"markers.csv": lambda: b"m/z,q"}, tmp_path)
    assert (tmp_path / "markers.csv").read_bytes() == b"m/z,q"
