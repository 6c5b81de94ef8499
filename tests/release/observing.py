"""What a program sees of msdash. `record.py` asks the release, and the tests ask this version."""

import csv
import inspect
import io
import json
import re
import zipfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import msdash
from msdash.cli import main
from tests.release.inputs import STUDIES

DATA = Path(__file__).parents[1] / "data" / "release"
PAPERS = ("ppc", "wagner", "rams", "q5", "ukctocs")
# Each stored case, and the inputs that it was made from.
CASES = {name: name for name in STUDIES} | {"tuned": "replicates"}
JSON_COMMANDS = ("inspect", "analyze", "compare", "predict", "serial")
COMMANDS = ("serve", "demo", *JSON_COMMANDS)
PEAK_KEYS = ("mz", "score", "split", "q_value", "found_in")
_JSON_TYPES = {dict: "object", list: "array", str: "string", bool: "boolean", int: "integer"}
_JSON_TYPES |= {float: "number", type(None): "null"}


def recorded(name):
    return json.loads((DATA / "expected" / f"{name}.json").read_text("utf-8"))


def run(*words):
    """The exit code, standard output and standard error of a command."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        try:
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
    return code, out.getvalue(), err.getvalue()


def printed(*words):
    code, out, err = run(*words)
    assert code == 0, err
    return out


def printed_json(*words):
    return json.loads(printed(*words, "--json"))


def json_outputs(command, inputs):
    """A command's JSON from runs that between them fill its lists and its optional values."""
    profiles, lists, damaged = inputs / "profiles", inputs / "replicates", inputs / "damaged.mzML"
    model, new = DATA / "replicates" / "model.json", inputs / "new-replicates"
    given = "--classes control,cancer --span 0.002 --delta 0.1 --mz-range 1100 4900 --seed 3"
    runs = {
        "inspect": [(profiles, lists / "s00a.csv", damaged)],
        "analyze": [(profiles,), (inputs / "with-a-copy", damaged, *given.split())],
        "compare": [(lists, "--methods", "ppc,lda,q5")],
        "predict": [
            (model, new, inputs / "elsewhere.csv", damaged),
            (model, new, "--label", "", "--threshold", 0.7),
            (model, lists),
        ],
        "serial": [(inputs / "visits.csv", "--clinical", "CA125")],
    }
    return [printed_json(command, *words) for words in runs[command]]


def walk(value, path="$"):
    """Every value inside some JSON, with a path such as `$.peaks[].mz`."""
    yield path, value
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from walk(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from walk(inner, f"{path}[]")


def json_types(outputs):
    """The types that occur at each path."""
    found = {}
    for output in outputs:
        for path, value in walk(output):
            found.setdefault(path, set()).add(_JSON_TYPES[type(value)])
    return {path: sorted(types) for path, types in found.items()}


def flags(command):
    """The flags that a command's help lists, each with its choices if it lists any."""
    entries = re.findall(r"^  (-\S.*?)(?:  |$)", printed(command, "--help"), re.MULTILINE)
    return {
        flag: re.findall(r"[\w-]+", "".join(re.findall(r"\{(.*?)\}", entry)))
        for entry in entries
        for flag in re.findall(r"--[a-z-]+", entry)
    }


def method_names():
    return [line.split()[0] for line in printed("compare", "--list-methods").splitlines()]


def export(inputs, folder):
    """The files of `analyze --out`, with each table's headings and the workbook's sheets."""
    settings = DATA / "table" / "settings.json"
    printed("analyze", inputs / "table", "--settings", settings, "--out", folder)
    files = {path.name: [] for path in sorted(folder.iterdir())}
    for path in folder.glob("*.csv"):
        files[path.name] = headings(path.read_bytes())
    with zipfile.ZipFile(folder / "tables.xlsx") as workbook:
        index = workbook.read("xl/workbook.xml").decode()
    files["tables.xlsx"] = re.findall(r'<sheet name="(.*?)"', index)
    return files


def headings(content):
    return next(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def signatures():
    """Each parameter's name, kind and default (as its repr), for what the package exports."""
    classifier = msdash.PPCClassifier
    methods = classifier.fit, classifier.predict, classifier.predict_proba
    return {
        each.__qualname__: [
            [one.name, one.kind.name, "required" if one.default is one.empty else _default(one)]
            for one in inspect.signature(each).parameters.values()
        ]
        for each in (msdash.load, msdash.analyze, msdash.InputError, classifier, *methods)
    }


def _default(parameter):
    return "a function" if callable(parameter.default) else repr(parameter.default)


def peak_columns(peaks):
    """The peaks' numbers in order of m/z, since the order among equal scores is arbitrary."""
    ordered = sorted(peaks, key=lambda peak: peak["mz"])
    return {key: [peak[key] for peak in ordered] for key in PEAK_KEYS}


def numbers(result):
    """The results that a stored study or settings file fixes, from the JSON of `analyze`."""
    selected = sorted(peak["mz"] for peak in result["peaks"] if peak["selected"])
    kept = {key: result[key] for key in ("classes", "cv", "nested")}
    return {"peaks": peak_columns(result["peaks"]), "selected": selected, **kept}


def probabilities(case, inputs):
    new = inputs / f"new-{CASES[case]}"
    answers = printed_json("predict", DATA / case / "model.json", new)["predictions"]
    return {answer["name"]: answer["probabilities"] for answer in answers}


def preset_peaks(preset, inputs):
    return peak_columns(printed_json("analyze", inputs / "profiles", "--preset", preset)["peaks"])


def routes(server):
    """`METHOD rule` for each of msdash's own routes; those under `/_` are Dash's."""
    return sorted(
        f"{method} {rule.rule}"
        for rule in server.url_map.iter_rules()
        for method in rule.methods - {"HEAD", "OPTIONS"}
        if not rule.rule.startswith(("/_", "/static/"))
    )
