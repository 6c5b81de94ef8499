"""All that can enter a report: no sentence leans on the dashboard, and each source is listed."""

import ast
import re
from pathlib import Path

import pytest

import msdash
from msdash.report.references import references

PAGES = "Data|Spectra|Explore|Validate|Markers|Compare|Serial|Predict|Export"
APP = re.compile(
    rf"\b(pages?|buttons?|sliders?|sidebar|tabs?|click\w*|drag|hover|typed|More settings)\b"
    rf"|\b(on|On|in|In|to|open|Open|see|See) (the )?({PAGES})\b|\b[Uu]nder ({PAGES})\b"
)
ROOT = Path(msdash.__file__).parent
PACKAGES = "report", "analysis", "markers", "serial", "validation", "models", "peaks", "preprocess"
# Their refusals answer locking a test set and reopening a saved analysis, which no report does.
ONLY_ON_A_PAGE = ROOT / "analysis/validate/holdout.py", ROOT / "analysis/saved/changes.py"


def phrases():
    """The string literals of several words, but for docstrings."""
    for path in (path for name in PACKAGES for path in (ROOT / name).rglob("*.py")):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
            if is_text and " " in node.value and id(node) not in docstrings:
                yield path, node.value


@pytest.fixture(scope="module")
def written():
    return list(phrases())


def test_no_sentence_sends_the_reader_to_the_dashboard(written):
    assert any("ungrouped" in text for _, text in written)
    assert APP.search("Exclude it on Spectra.") and APP.search("Move the slider.")
    assert [text for path, text in written if APP.search(text) and path not in ONLY_ON_A_PAGE] == []


def test_every_paper_that_is_cited_has_a_reference(written):
    citation = re.compile(r"[A-Z][a-z]+(?: and [A-Z][a-z]+)? \(?(?:19|20)\d\d\b")
    texts = (text for path, text in written if path.name != "references.py")
    cited = {each for text in texts for each in citation.findall(text)}
    assert len(cited) > 12
    assert [each for each in cited if not references([each])] == []
