"""Data: did it read my files and my groups correctly?"""

from msdash.report.cohort import cohort_section
from msdash.web.pages import Page
from msdash.web.pages.data import callbacks, import_callbacks, names_callbacks
from msdash.web.pages.data.layout import layout
from msdash.web.pages.data.routes import ROUTES
from msdash.web.pages.data.start import unopened_layout

__all__ = ["PAGE", "callbacks", "import_callbacks", "names_callbacks"]

PAGE = Page(
    "data",
    "Data",
    10,
    layout,
    routes=ROUTES,
    section=lambda view: cohort_section(view.study),
    unopened=unopened_layout,
)
