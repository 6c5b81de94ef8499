"""The quality of the spectra, and the warnings about a study."""
