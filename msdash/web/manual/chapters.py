"""The manual's Markdown files as HTML, cut into passages at their headings."""

import re
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from msdash.report.assets import manual_folder

if TYPE_CHECKING:
    from markdown_it.token import Token

PAGES = "data spectra explore validate markers compare serial predict export"
"""Each of the dashboard's pages has a chapter of its name, with a heading for each card."""

_CONTENTS = {
    "Start": "walkthrough formats upgrading",
    "The pages": PAGES,
    "Look up": "verdict warnings glossary methods bibliography",
    "Run and extend": "api sharing files benchmarks architecture",
}


@dataclass(frozen=True)
class Passage:
    """A heading, and the plain text down to the next."""

    level: int
    title: str
    text: str

    @property
    def anchor(self) -> str:
        return anchor(self.title)


@dataclass(frozen=True)
class Chapter:
    name: str
    html: str
    passages: tuple[Passage, ...]

    @property
    def title(self) -> str:
        return self.passages[0].title


def anchor(heading: str) -> str:
    """The heading's id as GitHub makes it, so that one link serves the repository and the app."""
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")


@cache
def chapters() -> dict[str, Chapter]:
    paths = sorted(manual_folder().glob("*.md"))
    return {path.stem: _chapter(path.stem, path.read_text(encoding="utf-8")) for path in paths}


def contents() -> dict[str, list[Chapter]]:
    """The chapters in reading order, by part."""
    return {
        part: [chapters()[name] for name in names.split() if name in chapters()]
        for part, names in _CONTENTS.items()
    }


def explaining(topic: str) -> list[Chapter]:
    """The pages' chapters with a heading of this anchor. For a card's topic there is one."""
    pages = [chapters()[name] for name in PAGES.split()]
    return [page for page in pages if topic in [each.anchor for each in page.passages[1:]]]


def _chapter(name: str, source: str) -> Chapter:
    # Not at the top: most sessions never open the manual, and the start would wait for it.
    from markdown_it import MarkdownIt

    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = parser.parse(source)
    starts = [at for at, token in enumerate(tokens) if token.type == "heading_open"]
    passages = []
    for start, end in zip(starts, [*starts[1:], None], strict=True):
        heading, title, *body = tokens[start:end]
        text = " ".join(" ".join(map(_plain, body)).split())
        passages.append(Passage(int(heading.tag[1]), _plain(title), text))
        heading.attrSet("id", passages[-1].anchor)
    for link in (part for token in tokens for part in token.children or ()):
        if link.type == "link_open":
            link.attrSet("href", re.sub(r"^(\w+)\.md\b", r"\1", str(link.attrGet("href"))))
    return Chapter(name, parser.renderer.render(tokens, parser.options, {}), tuple(passages))


def _plain(token: "Token") -> str:
    if token.type == "softbreak":
        return " "
    return "".join(map(_plain, token.children)) if token.children else token.content
