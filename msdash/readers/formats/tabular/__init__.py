"""Delimited text and Excel: single spectra, matrices, peak lists and sample sheets."""
