"""Markers: which peaks are real, and what might they be?"""

from msdash.web.pages import Page
from msdash.web.pages.markers import chosen_peak, lookup, peaks, published, spiking, standalone
from msdash.web.pages.markers.layout import layout
from msdash.web.pages.markers.section import finished, section

__all__ = ["PAGE", "chosen_peak", "lookup", "peaks", "published", "spiking", "standalone"]

PAGE = Page("markers", "Markers", 40, layout, tunes=True, section=section, finished=finished)
