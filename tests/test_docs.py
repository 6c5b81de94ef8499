"""The manual's examples run, and its links lead somewhere."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

import msdash
from msdash.cli import build_parser, main
from msdash.data.presets import FORMAT_1_DEFAULTS, PRESETS
from msdash.data.settings import Settings
from msdash.models.classifiers import METHODS
from msdash.report.references import references
from msdash.report.spreadsheets import csv_bytes, excel_bytes

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
API = ROOT / "docs" / "api.md"
SMALLER = ["--spectra", "24", "--points", "8000"]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.S)


def named_in(page):
    """The words in a page's inline code."""
    text = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)
    return set(re.findall(r"[\w-]+", " ".join(re.findall(r"`(.+?)`", text))))


def keys(value):
    """All the keys in some JSON, but for those that are settings, columns or the user's own."""
    if isinstance(value, list):
        yield from (key for each in value for key in keys(each))
    elif isinstance(value, dict) and "cancer" not in value:
        yield from value
        own = ("settings", "columns", "left_out")
        yield from keys([each for key, each in value.items() if key not in own])


def commands(page):
    lines = [line for block in blocks(page, "(?:sh)?") for line in block.splitlines()]
    lines = [line.strip() for line in lines]
    runnable = [line for line in lines if line.startswith("msdash ") and "..." not in line]
    return [shlex.split(line, comments=True)[1:] for line in runnable]


@pytest.fixture(scope="module")
def own_files(tmp_path_factory):
    """What the pages suppose that a reader has."""
    folder = tmp_path_factory.mktemp("reader")
    main(["demo", str(folder), *SMALLER])
    shutil.copytree(folder / "spectra", folder / "next-month")
    shutil.copy(folder / "samples.csv", folder / "spectra")
    header = "file", "patient", "group", "years from diagnosis"
    visits = [
        (
            f"sim{row + 1:03}.csv",
            f"P{row // 4}",
            "cancer" if row >= 12 else "control",
            (row % 4 - 4) / 4,
        )
        for row in range(24)
    ]
    (folder / "sheet.xlsx").write_bytes(excel_bytes({"visits": (header, visits)}))
    measured = [(*visit[1:], 10 + row**2 % 7) for row, visit in enumerate(visits)]
    (folder / "visits.csv").write_bytes(csv_bytes((*header[1:], "CA125"), measured))
    return folder


@pytest.mark.parametrize("name", ["walkthrough", "api"])
def test_the_examples_run_and_print_no_key_that_is_not_listed(name, own_files, monkeypatch, capsys):
    page = ROOT / "docs" / f"{name}.md"
    monkeypatch.chdir(own_files)
    assert len(commands(page)) >= 2
    for words in commands(page):
        assert main(words + SMALLER * (words[0] == "demo")) == 0
        printed = capsys.readouterr().out
        if "--json" in words:
            assert set(keys(json.loads(printed))) - named_in(API) == set(), words
    for code in blocks(page, "python") if name == "api" else ():
        exec(code, {})


def test_the_manual_names_controls_that_exist():
    files = *ROOT.glob("msdash/**/*.py"), *ROOT.glob("assets/*.js")
    source = "".join(path.read_text(encoding="utf-8") for path in files)
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    labels = set(re.findall(r"\*\*(.+?)\*\*", text))
    assert len(labels) > 40
    assert [each for each in labels if not re.search(f'"{re.escape(each)}[…:"]', source)] == []


def test_the_table_of_presets_is_true():
    text = (ROOT / "docs" / "methods.md").read_text(encoding="utf-8")
    names = re.findall(r"`(\w+)`", re.search(r"\| Setting \|.*", text)[0])
    rows = re.findall(r"^\| `(\w+)` \| (.*) \|$", text.partition("## What is fitted")[0], re.M)
    assert names == list(PRESETS) and len(rows) > 10
    for setting, cells in rows:
        for name, cell in zip(names, cells.split(" | "), strict=True):
            value = getattr(Settings(preset=name), setting)
            forms = [f"{value:g}", f"{value:.0%}"] if isinstance(value, float) else [value or "one"]
            if setting == "peak_width" and Settings(preset=name).auto_width:
                forms = ["measured"]
            assert cell.split()[0] in forms, (name, setting)


def flags(parser):
    """The long flags of a parser and of all its commands."""
    for action in parser._actions:
        yield from (flag for flag in action.option_strings if flag.startswith("--"))
        if isinstance(action.choices, dict):
            yield from (flag for command in action.choices.values() for flag in flags(command))


def test_every_command_has_real_flags():
    every = [words for page in PAGES for words in commands(page)]
    assert len(every) > 10
    for words in every:
        assert build_parser().parse_args(words).run


def test_every_flag_name_and_classifier_is_listed():
    listed = set(re.findall(r"`(--[a-z-]+)", API.read_text(encoding="utf-8")))
    assert listed == set(flags(build_parser()))
    assert {*msdash.__all__} - named_in(API) == set()
    assert set(METHODS) - named_in(ROOT / "docs/compare.md") == set()


def test_every_changed_default_is_told_of():
    assert set(FORMAT_1_DEFAULTS) - named_in(ROOT / "docs" / "upgrading.md") == set()


def test_every_work_that_is_cited_is_in_the_bibliography():
    citation = r"[A-Z][a-z]+(?: and [A-Z][a-z]+)?\s\(?(?:19|20)\d\d\b"
    texts = (page.read_text(encoding="utf-8") for page in PAGES if page.stem != "bibliography")
    cited = {
        " ".join(each.split()) for each in re.findall(citation, " ".join(texts).replace("'s", ""))
    }
    assert len(cited) > 20
    assert [each for each in cited if len(references([each])) != 1] == []


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    def targets(page):
        links = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
        return {(page.parent / link).resolve() for link in links if "://" not in link}

    assert [path for page in PAGES for path in targets(page) if not path.exists()] == []
    assert targets(PAGES[0]) >= {page.resolve() for page in PAGES[1:]}


def test_links_to_headings_find_them():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
        return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}

    for page in PAGES:
        for name, anchor in re.findall(r"\]\(([\w./]*)#(.+?)\)", page.read_text(encoding="utf-8")):
            assert anchor in anchors(page.parent / name if name else page), (page.name, anchor)
