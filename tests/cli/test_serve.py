import shutil

import pytest

from msdash.cli import main
from msdash.web import serving


@pytest.mark.parametrize(("folder", "name"), [("data", "control vs cancer"), ("pilot", "pilot")])
def test_given_files_open_as_one_study_with_a_telling_name(tmp_path, monkeypatch, folder, name):
    main(["demo", str(tmp_path / "made"), "--spectra", "6", "--points", "500"])
    files, opened = shutil.move(tmp_path / "made", tmp_path / folder), []
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    monkeypatch.setattr(serving, "serve", lambda *given: opened.append(given))
    for _ in range(2):
        assert main([str(files), "--data-dir", str(tmp_path / "workspace")]) == 0
    (workspace, _, _, first, _), (*_, second, _) = opened
    assert first == second
    assert [each.name for each in workspace.studies()] == [name]
