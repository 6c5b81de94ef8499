"""Simulated tables and lists of peaks, with planted markers."""

import numpy as np

from msdash.data.spectra import Spectrum
from tests.preprocess.planted import study_of


def table(seed, subjects=60, columns=100, markers=(), fold=4.0, brightness=0.0, sd=0.4):
    """The masses, and subjects x columns of log-normal heights. Every second subject is a case."""
    rng = np.random.default_rng(seed)
    masses = (np.geomspace(2000, 15_000, columns) * rng.uniform(0.997, 1.003, columns)).round(2)
    heights = rng.lognormal(5, 1, columns) * rng.lognormal(0, sd, (subjects, columns))
    heights[1::2, list(markers)] *= fold
    return masses, heights * rng.lognormal(0, brightness, (subjects, 1))


def as_study(masses, heights, scatter=0.0, sample=None):
    """An aligned table; with `scatter`, lists whose masses vary. `sample` numbers each row's."""
    rng, spectra = np.random.default_rng(len(heights)), []
    for number, row in enumerate(heights):
        mz = masses * rng.normal(1, scatter, masses.size) if scatter else masses
        own = row != 0 if scatter else slice(None)
        mz = mz[own] if scatter else mz
        spectra.append(Spectrum(f"s{number}", "table.csv", "peaks", mz, np.float32(row[own])))
    if sample is None:
        return study_of(spectra)
    labels = [("control", "case")[k % 2] for k in sample]
    return study_of(spectra, labels, {"sample": "sample"}, sample=[f"v{k}" for k in sample])


def replicated(seed, repeats=(1, 3), subjects=60):
    """Masses, heights and each row's sample: no marker, and a third of the peaks undetected."""
    masses, levels = table(seed, subjects)
    sample = np.repeat(np.arange(subjects), np.resize(repeats, subjects))
    heights = levels[sample] * np.random.default_rng(seed).lognormal(0, 0.5, (sample.size, 100))
    return masses, np.where(heights > np.quantile(heights, 1 / 3), heights, 0), sample


def write_table(path, masses, values, layout="wide"):
    """The table as a file or folder. NaN is a blank cell, or a row left out."""
    names = [f"s{number}" for number in range(len(values))]
    labels = [("control", "case")[number % 2] for number in range(len(values))]
    cells = [["" if np.isnan(value) else f"{value:.7g}" for value in row] for row in values]
    pairs = [[(mz, cell) for mz, cell in zip(masses, row, strict=True) if cell] for row in cells]
    files = {}
    if layout == "wide":
        rows = zip(names, labels, cells, strict=True)
        files["table.csv"] = [("sample", "class", *masses), *((a, b, *c) for a, b, c in rows)]
    elif layout == "rows":
        files["table.csv"] = [
            ("m/z", *names),
            ("class", *labels),
            *zip(masses, *cells, strict=True),
        ]
    elif layout == "long":
        rows = zip(names, labels, pairs, strict=True)
        body = ((name, label, *pair) for name, label, own in rows for pair in own)
        files["table.csv"] = [("sample", "class", "mz", "intensity"), *body]
    else:
        for name, label, own in zip(names, labels, pairs, strict=True):
            files[f"{label}/{name}.csv"] = [("mz", "intensity"), *own]
    for name, rows in files.items():
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        (path / name).write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return path
