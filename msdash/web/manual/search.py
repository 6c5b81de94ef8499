"""Finding words in the manual."""

import re
from dataclasses import dataclass

from msdash.web.manual.chapters import Chapter, Passage, contents

_BEFORE, _LENGTH = 70, 240


@dataclass(frozen=True)
class Hit:
    """`excerpt` alternates between plain text and the words that were sought."""

    chapter: Chapter
    passage: Passage
    excerpt: list[str]


def search(query: str) -> list[Hit]:
    """The passages with a word that begins as each of the query's; headings first."""
    words = [rf"(?<!\w){re.escape(word)}" for word in query.split()]
    if not words:
        return []
    any_word = re.compile(f"({'|'.join(words)})", re.IGNORECASE)

    def count(text: str) -> int:
        return sum(bool(re.search(word, text, re.IGNORECASE)) for word in words)

    hits = [
        Hit(chapter, passage, _excerpt(passage.text, any_word))
        for part in contents().values()
        for chapter in part
        for passage in chapter.passages
        if count(f"{passage.title} {passage.text}") == len(words)
    ]
    return sorted(hits, key=lambda hit: (-count(hit.passage.title), -len(hit.excerpt)))


def _excerpt(text: str, words: re.Pattern[str]) -> list[str]:
    first = words.search(text)
    start = text.rfind(" ", 0, max(first.start() - _BEFORE, 0)) + 1 if first else 0
    end = text.find(" ", start + _LENGTH)
    shown = text[start:] if end < 0 else text[start:end] + " …"
    return words.split("… " * (start > 0) + shown)
