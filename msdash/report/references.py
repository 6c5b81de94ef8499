"""The papers that a text cites, from the manual's bibliography."""

import re
from collections.abc import Iterable
from functools import cache

from msdash.report.assets import manual_folder

_ENTRY = re.compile(r"^- ((.+?) \((\d{4})\)\..*(?:\n  .*)*)", re.MULTILINE)


def references(texts: Iterable[str]) -> list[str]:
    cited = re.sub(r"[()]", "", " ".join(texts))
    return [entry for citation, entry in _entries().items() if citation in cited]


@cache
def _entries() -> dict[str, str]:
    """Each work under its citation, which names both of two authors and else the first."""
    text = (manual_folder() / "bibliography.md").read_text(encoding="utf-8")
    entries = {}
    for entry, authors, year in _ENTRY.findall(text):
        names = [author.split()[0] for author in authors.split(", ")]
        cited = " and ".join(names) if len(names) == 2 else names[0]
        entries[f"{cited} {year}"] = " ".join(entry.split())
    return entries
