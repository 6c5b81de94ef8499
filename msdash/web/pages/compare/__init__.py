"""Compare: would another method do better?"""

from msdash.web.pages import Page
from msdash.web.pages.compare import callbacks
from msdash.web.pages.compare.layout import finished, layout, section

__all__ = ["PAGE", "callbacks"]

PAGE = Page("compare", "Compare", 50, layout, tunes=True, section=section, finished=finished)
