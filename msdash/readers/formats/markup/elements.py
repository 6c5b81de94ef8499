"""Streaming XML without entities, a network or a tree of the whole file."""

import codecs
import re
from collections.abc import Collection, Iterator
from typing import IO, Any

from msdash.data.errors import InputError
from msdash.readers.discovery.encoding import LENIENT, guess_encoding
from msdash.readers.discovery.entries import Entry
from msdash.readers.findings import Findings

Element = Any

_CHUNK = 1 << 16
_BYTES_PER_POINT = 32
_MAX_TAGS = 1_000_000
_LONGEST_REFERENCE = 12
_BARE_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#[0-9]{1,7}|#x[0-9a-fA-F]{1,6});)")


class CutShort(InputError):
    """The file ends, or stops being XML, after the elements already given."""


def elements(entry: Entry, names: Collection[str], found: Findings) -> Iterator[Element]:
    """Each element with one of these names once it is complete; it is emptied afterwards."""
    from lxml import etree

    parser = etree.XMLPullParser(
        tag=[f"{{*}}{name}" for name in names],
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        huge_tree=True,
        remove_comments=True,
        encoding="utf-8",
    )
    size = tags = 0
    with entry.open() as stream:
        chunks = _well_formed(stream)
        chunk = next(chunks, b"").lstrip()
        while chunk:
            # What stands between two of the wanted elements is held in memory, so it has a limit.
            size, tags = size + len(chunk), tags + chunk.count(b"<")
            found.check_points(entry.source, (size - 10**7) // _BYTES_PER_POINT)
            if tags > _MAX_TAGS:
                raise InputError(entry.source, "It is XML without spectra", "Export it again")
            fault = None
            try:
                parser.feed(chunk)
                chunk = next(chunks, b"")
            except (etree.XMLSyntaxError, EOFError) as error:
                fault = error
            for _, element in parser.read_events():
                yield element
                _release(element)
                size = tags = 0
            if fault is not None:
                raise _cut_short(entry.source, fault)
    try:
        parser.close()
    except etree.XMLSyntaxError as error:
        raise _cut_short(entry.source, error) from None


def _well_formed(stream: IO[bytes]) -> Iterator[bytes]:
    """The file as UTF-8. Converters copy folder names into it as they are: Müller, R&D."""
    data = stream.read(_CHUNK)
    decoder = codecs.getincrementaldecoder(guess_encoding(data))(LENIENT)
    held = ""
    while data:
        text = held + decoder.decode(data)
        # A reference such as &amp; may lie across two chunks.
        end = text.find("&", -_LONGEST_REFERENCE)
        text, held = (text, "") if end < 0 else (text[:end], text[end:])
        if text:
            yield _escaped(text)
        data = stream.read(_CHUNK)
    yield _escaped(held)


def _escaped(text: str) -> bytes:
    """The text as bytes with bare ampersands escaped, which also disables custom entities."""
    return (_BARE_AMPERSAND.sub("&amp;", text) if "&" in text else text).encode(errors="replace")


def _release(element: Element) -> None:
    element.clear()
    while (earlier := element.getprevious()) is not None and earlier.tag == element.tag:
        element.getparent().remove(earlier)


def _cut_short(source: str, error: Exception) -> CutShort:
    line = getattr(error, "lineno", 0)
    cause = "Its XML is damaged or cut short" + (f" at line {line:,}" if line else "")
    return CutShort(source, cause, "Copy or export it again")


def local_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]
