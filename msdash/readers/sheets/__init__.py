"""Sample sheets: reading them, matching them to spectra, and guessing their roles."""
