"""The formats of spectra, one module or package each."""
