"""The design that the paths of the spectra spell out."""
