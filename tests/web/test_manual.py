"""The manual as the dashboard serves it, and each card's link into it."""

import ast
from importlib import import_module
from pathlib import Path
from urllib.parse import urldefrag, urljoin

import pytest
from lxml import html

from msdash.report.compare import LASSO_TITLES
from msdash.report.performance import FIGURES
from msdash.web.app import create_server
from msdash.web.manual.chapters import PAGES, anchor, explaining
from msdash.web.pages import all_pages
from msdash.web.parts import card
from msdash.workspace.store import Workspace

ROOT = Path(__file__).parents[2]
# The cards that a loop makes, whose titles the source alone does not tell.
LOOPED = {
    "msdash.web.pages.validate.measures": [title for _, title, _ in FIGURES],
    "msdash.web.pages.compare.lasso": list(LASSO_TITLES.values()),
}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    return create_server(Workspace(tmp_path_factory.mktemp("manual"))).test_client()


def topics():
    """Each call of `card` or `manual_link` in the source: where it stands, and its heading."""
    for path in sorted((ROOT / "msdash" / "web").glob("*/**/*.py")):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Call) and ast.unparse(node.func) in ("card", "manual_link"):
                given = [each.value for each in node.keywords if each.arg == "topic"]
                topic = ast.unparse([*given, *node.args][0])
                try:
                    found = [eval(topic, vars(import_module(module)))]
                except NameError:
                    found = LOOPED.get(module, [None])
                yield from ((f"{path.relative_to(ROOT)}:{node.lineno}", each) for each in found)


def test_every_card_has_one_paragraph():
    cards = list(topics())
    assert len(cards) > 60
    assert [place for place, topic in cards if not isinstance(topic, str)] == [], "Give a topic"
    assert [each for each in cards if len(explaining(anchor(each[1]))) != 1] == []
    assert set(PAGES.split()) == set(all_pages())


@pytest.mark.parametrize("prefix", ["", "/user/ada/msdash"])
def test_a_cards_link_leads_to_its_heading(client, prefix):
    link = card("Is it the handling?", "").children[0].children[1].href
    headers = {"X-Forwarded-Prefix": prefix}
    target = client.get(link, headers=headers).location
    assert target == f"{prefix}/help/markers#is-it-the-handling"
    shown = html.fromstring(client.get(target, headers=headers).text)
    assert shown.get_element_by_id("is-it-the-handling").text == "Is it the handling?"


def test_every_chapter_is_reached_and_all_that_it_names_is_served_under_a_prefix(client):
    headers = {"X-Forwarded-Prefix": "/lab"}
    ids, named = {}, [client.get("/lab/help", headers=headers).location]
    for link in named:
        address, heading = urldefrag(link)
        assert address.startswith("/lab/"), link
        if address not in ids:
            with client.get(address, headers=headers) as answer:
                assert answer.status_code == 200, link
                ids[address] = []
                if address.startswith("/lab/help/") and answer.mimetype == "text/html":
                    shown = html.fromstring(answer.text)
                    ids[address] = shown.xpath("//@id")
                    named += [urljoin(address, each[2]) for each in shown.iterlinks()]
                else:
                    # Dash answers any other address with the dashboard.
                    assert answer.mimetype != "text/html" or address == "/lab/", link
        assert not heading or ids[address].count(heading) == 1, link
    files = [*(ROOT / "docs").glob("*.md"), *(ROOT / "docs").glob("pictures/*")]
    served = {path.relative_to(ROOT / "docs").as_posix().removesuffix(".md") for path in files}
    assert {f"/lab/help/{name}" for name in served} <= set(ids)
    assert client.get("/help/nothing").status_code == 404


def test_search_finds_passages_with_all_the_words_headings_first(client):
    def search(words):
        return html.fromstring(client.get("/help/search", query_string={"q": words}).text)

    found = search("test LOCK")
    assert found.xpath("//main//a/@href")[0] == "validate#locked-test-set"
    assert {each.text.lower() for each in found.iter("mark")} == {"test", "lock"}
    assert search("lock zebra").xpath("//main//a") == []
    assert "“<i>(a”" in search("<i>(a").find(".//main").text_content()
