"""Writes tests/data/release. It runs on release 0.1.0 only: see the README there."""

import json
import shutil
import tempfile
from pathlib import Path

import msdash
from msdash.web.app import create_server
from msdash.workspace.new_spectra import Batches
from msdash.workspace.store import Workspace
from tests.release import observing as see
from tests.release.inputs import write_all
from tests.release.observing import CASES, DATA


def tuned(study):
    """The study after work: three settings tried, a spectrum excluded, four samples locked."""
    for changes in ({}, {"peak_width": 0.002}, {"peak_width": 0.003, "folds": 5, "delta": 0.15}):
        study = study.after_trying(msdash.Settings(classes=("control", "cancer"), **changes))
    holdout = {"rows": range(32, 40), "description": "The last four samples."}
    return study.replace(sheet=study.sheet.replace(excluded={3}), holdout=holdout)


def store(case, inputs, workspace, client):
    """Stores a study in every form, and gives its results, on which the forms must agree."""
    folder, source = DATA / case, inputs / CASES[case]
    shutil.rmtree(folder, ignore_errors=True)
    study = msdash.load(source).replace(simulated=True)
    workspace.create(tuned(study) if case == "tuned" else study, case)
    if case == "table":
        Batches(workspace, case).add(msdash.load(inputs / "new-table").replace(simulated=True))
    shutil.copytree(workspace.folder_of(case), folder / "folder", ignore=lambda *_: [".lock"])
    bundle = folder / "study.msdash"
    bundle.write_bytes(client.get(f"/studies/{case}/study.msdash").data)
    out = inputs / f"out-{case}"
    result = see.printed_json("analyze", bundle, "--out", out)
    for name in ("settings.json", "model.json"):
        shutil.copy(out / name, folder)
    again = see.printed_json("analyze", source, "--settings", folder / "settings.json")
    assert see.numbers(again) == see.numbers(result)
    return {"analysis": see.numbers(result), "probabilities": see.probabilities(case, inputs)}


def save(name, content):
    """One line for each entry of each section."""

    def section(entries):
        lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        return "{\n" + ",\n".join(lines) + "\n }"

    text = ",\n".join(f" {json.dumps(key)}: {section(value)}" for key, value in content.items())
    (DATA / "expected").mkdir(exist_ok=True)
    (DATA / "expected" / f"{name}.json").write_text("{\n" + text + "\n}\n", "utf-8")


def record(scratch):
    inputs, workspace = write_all(scratch / "inputs"), Workspace(scratch / "workspace")
    server = create_server(workspace)
    for case in CASES:
        save(case, store(case, inputs, workspace, server.test_client()))
    save("presets", {preset: see.preset_peaks(preset, inputs) for preset in see.PAPERS})
    outputs = {command: see.json_outputs(command, inputs) for command in see.JSON_COMMANDS}
    save("json", {command: see.json_types(each) for command, each in outputs.items()})
    save("flags", {command: see.flags(command) for command in see.COMMANDS})
    names = {
        "settings": list(msdash.Settings.model_fields),
        "methods": see.method_names(),
        "routes": see.routes(server),
    }
    export = see.export(inputs, scratch / "export")
    save("interface", {"names": names, "signatures": see.signatures(), "export": export})


if __name__ == "__main__":
    if Path(msdash.__file__).parents[1] == Path(__file__).parents[2]:
        raise SystemExit("This would record the working tree. Put the release on PYTHONPATH.")
    with tempfile.TemporaryDirectory() as temporary:
        record(Path(temporary))
