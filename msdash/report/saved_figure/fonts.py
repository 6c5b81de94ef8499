"""This machine's fonts, of which a PDF embeds the letters that it uses."""

import functools
import os
import re
from contextlib import suppress
from pathlib import Path

import reportlab
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont

_FOLDERS = (
    *("/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts"),
    *("/System/Library/Fonts", "/Library/Fonts", "~/Library/Fonts", "$WINDIR/Fonts"),
)
# Arial or its twin first. ReportLab brings Vera, so that Latin text has a font on any machine.
_REGULAR = ("arial.ttf", "liberationsans-regular.ttf", "dejavusans.ttf", "vera.ttf")
_BOLD = (
    *("arialbd.ttf", "arial bold.ttf", "arial_bold.ttf"),
    *("liberationsans-bold.ttf", "dejavusans-bold.ttf", "verabd.ttf"),
)
_WIDER = (
    *("seguisym.ttf", "arial unicode.ttf", "msyh.ttc", "msgothic.ttc", "malgun.ttf"),
    *("wqy-microhei.ttc", "wqy-zenhei.ttc", "droidsansfallbackfull.ttf", "nanumgothic.ttf"),
)
# Hebrew, Arabic and the scripts of South and South-East Asia are not set letter by letter.
_SHAPED = re.compile("[\u0590-\u109f\u1780-\u18af\ufb1d-\ufdff\ufe70-\ufefc]")


def font_for(text: str, bold: bool = False) -> str | None:
    """The name of the first font that has every letter of `text`; None if none can set it."""
    if _SHAPED.search(text):
        return None
    for name in (*(_BOLD if bold else ()), *_REGULAR, *_WIDER):
        font = _font(name)
        if font and all(font.face.charToGlyph.get(ord(letter)) for letter in text):
            return name
    return None


@functools.cache
def _font(name: str) -> TTFont | None:
    if path := _installed().get(name):
        # A font may be damaged, or forbid embedding.
        with suppress(TTFError, OSError):
            font = TTFont(name, str(path))
            pdfmetrics.registerFont(font)
            return font
    return None


@functools.cache
def _installed() -> dict[str, Path]:
    folders = [Path(os.path.expandvars(each)).expanduser() for each in _FOLDERS]
    folders.append(Path(reportlab.__file__).parent / "fonts")
    return {path.name.lower(): path for folder in folders for path in folder.rglob("*.[tT][tT]?")}
