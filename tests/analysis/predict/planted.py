"""Tiny simulated studies in which the answer is known: each class has one peak of its own."""

import csv

import numpy as np

from msdash.data.sheet import Roles, Sheet
from msdash.data.spectra import Spectrum
from msdash.data.study import Study

MZ = (np.linspace(np.sqrt(2000), np.sqrt(4000), 3000) ** 2).round(2)
MASSES = np.geomspace(2100, 3850, 24).round()
UP, DOWN = MASSES[5], MASSES[16]
CLASSES = ("control", "case")


def acquire(name, is_case, seed, masses=MASSES, strength=1.0):
    rng = np.random.default_rng(seed)
    height = strength * np.linspace(900, 400, masses.size) * rng.lognormal(0, 0.12, masses.size)
    height *= np.where(masses == UP, is_case, 1)
    height *= np.where(masses == DOWN, not is_case, 1)
    shape = np.exp(-(((MZ[:, None] / masses - 1) / 0.0007) ** 2) / 2)
    counts = rng.poisson(60 + 150 * np.exp((MZ[0] - MZ) / 600) + shape @ height)
    return Spectrum(name, f"{name}.csv", "profile", MZ, counts.astype(np.float32))


def study_of(spectra, **columns):
    """Each keyword is a role, and names its own column."""
    cells = {role: tuple(values) for role, values in columns.items()}
    sheet = Sheet(size=len(spectra), columns=cells, roles=Roles(**{role: role for role in cells}))
    return Study(name="Planted", spectra=tuple(spectra), sheet=sheet, simulated=True)


def cohort(size, prefix="person", seed=0):
    """Controls and cases by turns."""
    spectra = [acquire(f"{prefix}{n}", n % 2, [seed, n]) for n in range(size)]
    labels = [CLASSES[n % 2] for n in range(size)]
    return study_of(spectra, label=labels, subject=[one.name for one in spectra])


def as_listed(spectrum):
    """Its peaks, as other software would list them."""
    at = np.searchsorted(MZ, MASSES)
    return Spectrum(spectrum.name, spectrum.source, "peaks", MZ[at], spectrum.intensity[at])


def write_spectra(folder, spectra):
    folder.mkdir(parents=True, exist_ok=True)
    for one in spectra:
        np.savetxt(folder / one.source, np.column_stack([one.mz, one.intensity]), "%.2f,%g")
    return [folder / one.source for one in spectra]


def write_sheet(path, header, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *rows])
    return path
