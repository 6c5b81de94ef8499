"""The names in a zip archive, which Windows writes in a code page that it does not record."""

import re
import struct
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import suppress

_IS_UTF8, _UNICODE_PATH = 0x800, 0x7075
_WESTERN = "àáâãäåæçèéêëíîïñòóôõöøùúûüßµ°"
_LETTERS = {
    "cp850": _WESTERN,
    "cp852": "áäăâąćçčďđéëęěíîĺľłńňóôöőŕřśşšţťúüůűýźżž",
    "cp1252": _WESTERN,
    "cp857": "âçğıiîöşûüİ",
}
# The bytes of each script's common characters. Hangul lies within simplified Chinese, so it
# takes many syllables to tell, all of them in that part.
_SCRIPTS = (
    ("cp932", rb"[\x81-\x98][\x40-\xfc]", 1),
    ("cp949", rb"[\xb0-\xc8][\xa1-\xfe]", 5),
    ("gbk", rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]", 1),
    ("cp950", rb"[\xa1\xa4-\xc6][\x40-\xfe]", 1),
)


def member_names(members: Sequence[zipfile.ZipInfo]) -> tuple[list[str], str | None]:
    """Each member's name, and the code page if one had to be guessed for some of them."""
    names = [_stated_name(member) for member in members]
    unknown = b"/".join(name for name in names if isinstance(name, bytes))
    page = _code_page(unknown) if unknown else None
    texts = [n if isinstance(n, str) else n.decode(page or "ascii", "replace") for n in names]
    return texts, page


def _stated_name(member: zipfile.ZipInfo) -> str | bytes:
    """The name if the archive leaves no doubt of its letters; else its bytes."""
    if member.flag_bits & _IS_UTF8:
        return member.filename
    raw, extra = member.orig_filename.encode("cp437"), member.extra
    while len(extra) >= 4:
        tag, size = struct.unpack_from("<HH", extra)
        if tag == _UNICODE_PATH and extra[5:9] == struct.pack("<I", zlib.crc32(raw)):
            return extra[9 : 4 + size].decode(errors="replace")
        extra = extra[4 + size :]
    # macOS and Linux write UTF-8 without setting the flag for it.
    with suppress(UnicodeDecodeError):
        return raw.decode()
    return raw


def _code_page(names: bytes) -> str:
    """The first code page in which the names are words of a language that uses it."""
    if not re.search(rb"[\x80-\xff]{4}", names):
        for page, letters in _LETTERS.items():
            text = names.decode(page, "replace")
            foreign = {letter for letter in text if not letter.isascii()}
            if foreign <= {*letters, *letters.upper()} and _is_cased_like_words(text):
                return page
    text = names.decode("cp866")
    if not re.search(r"[^\x00-\x7fА-яЁё№]|[А-я][a-z]", text) and _is_cased_like_words(text):
        return "cp866"
    for page, common, min_distinct in _SCRIPTS:
        distinct = set(re.findall(common, names))
        if re.sub(common, b"", names).isascii() and len(distinct) >= min_distinct:
            return page
    from charset_normalizer import from_bytes

    pages = ["cp850", "cp852", "cp866", "cp1251", "cp737", *(page for page, *_ in _SCRIPTS)]
    match = from_bytes(names[:65536], cp_isolation=pages).best()
    return match.encoding if match else "cp850"


def _is_cased_like_words(text: str) -> bool:
    """Whether no capital with an accent, or of another script, follows a small letter."""
    return not any(
        before.islower() and letter.isupper()
        for before, letter in re.findall(r"(?=(.)([^\x00-\x7f]))", text)
    )
