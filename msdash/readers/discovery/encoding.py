"""From bytes to text, whichever program saved the file."""

import codecs
import locale
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = bytes([*range(9), *range(14, 26), *range(28, 32)])
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 932, 949, 950)] + ["gb18030"]

LENIENT = "msdash-cp1252"
"""An error handler: a stray byte far into a file that began as UTF-8 is a Western letter."""


def _as_western(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(LENIENT, _as_western)


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    even, odd = head[:400:2], head[1:400:2]
    for zeros, letters, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) and 0 not in letters and not _is_binary(letters):
            return name
    return None


def _is_binary(head: bytes) -> bool:
    return len(head) - len(head.translate(None, _CONTROL)) > max(0.01 * len(head), 1)


def is_text(head: bytes) -> bool:
    return bool(marked_encoding(head)) or not _is_binary(head[:4096])


def guess_encoding(data: bytes) -> str:
    """The encoding: UTF-8 if the bytes are valid in it, else the code page that they suggest."""
    if marked := marked_encoding(data):
        return marked
    if data.isascii():
        return "utf-8"
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(data)
    # A stray byte does not undo the letters that are proper UTF-8.
    if 3 * text.count("\ufffd") <= len(re.findall(r"[^\x00-\x7f]", text)):
        return "utf-8"
    # Excel saves CSV in the system's code page, and most files are opened where they were saved.
    local = codecs.lookup(locale.getencoding()).name
    if local not in ("utf-8", "ascii") and "\ufffd" not in data.decode(local, "replace")[:-1]:
        return local
    # Western text has an accent here and there, and too little of it for a detector to go on.
    if re.search(rb"[\x80-\xff]{4}", data):
        from charset_normalizer import from_bytes

        if match := from_bytes(data[:65536], cp_isolation=_CODE_PAGES).best():
            return match.encoding
    return "cp1252"


def guessed_code_page(data: bytes, head_bytes: int) -> str | None:
    """The code page that had to be guessed to read some of the file's letters, if any."""
    head = data[:head_bytes]
    if not is_text(head):
        return None
    encoding = guess_encoding(head)
    if not encoding.startswith("utf"):
        return encoding
    try:
        # Not final: `data` may end in the middle of a letter.
        codecs.getincrementaldecoder(encoding)().decode(data)
    except UnicodeDecodeError:
        return "cp1252"
    return None


def decode(data: bytes) -> str:
    return data.decode(guess_encoding(data), errors=LENIENT)
