"""Serial: does a marker's change over time warn of the disease earlier?"""

from msdash.web.pages import Page
from msdash.web.pages.serial import callbacks
from msdash.web.pages.serial.choices import finished, section
from msdash.web.pages.serial.layout import layout

__all__ = ["PAGE", "callbacks"]

PAGE = Page("serial", "Serial", 60, layout, section=section, finished=finished)
