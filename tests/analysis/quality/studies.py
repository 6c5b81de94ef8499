"""Simulated studies with known faults."""

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.warnings import find_warnings
from msdash.data.settings import Settings
from msdash.data.sheet import Roles, Sheet
from msdash.data.spectra import Spectrum
from msdash.data.study import Study

MZ = np.linspace(10, 80, 3000) ** 2


def simulated(seed=0, subjects=40, repeats=1, kind="profile", peaks=40, matrix=0.0, classes=2):
    """Subjects take turns through the classes, which differ at one peak each. `matrix` is the log
    fold change of the ion at m/z 379 in the second class. No column names the subjects."""
    rng = np.random.default_rng(seed)
    masses = np.concatenate([[190, 212, 379], np.geomspace(1100, 6200, peaks)])
    typical = rng.lognormal(6, 0.6, masses.size)
    shapes = np.exp(-(((MZ - masses[:, None]) / (0.2 * np.sqrt(masses[:, None]) / 2)) ** 2) / 2)
    spectra, labels = [], []
    for subject in range(subjects):
        label = subject % classes
        level = rng.normal(0, 0.4, masses.size)
        level[[2, 3 + label]] += matrix * (label == 1), 1
        for _ in range(repeats):
            heights = typical * np.exp(level + rng.normal(0, 0.1, masses.size) + rng.normal(0, 0.2))
            if kind == "profile":
                numbers = MZ, rng.poisson(heights @ shapes + 30 + 300 * np.exp(-MZ / 1500))
            else:
                numbers = masses * rng.normal(1, 1e-4, masses.size), heights
            name = f"s{len(spectra)}"
            spectra.append(Spectrum(name, f"{name}.txt", kind, numbers[0], 1.0 * numbers[1]))
            labels.append(("control", "case", "other")[label])
    sheet = Sheet(size=len(spectra), columns={"class": tuple(labels)}, roles=Roles(label="class"))
    return Study(name="Simulated", spectra=tuple(spectra), sheet=sheet, simulated=True)


def with_sheet(study, columns, **roles):
    text = {name: tuple(map(str, cells)) for name, cells in columns.items()}
    sheet = study.sheet.replace(columns={**study.sheet.columns, **text})
    return study.replace(sheet=sheet.with_roles(**roles))


def with_numbers(study, row, intensity, mz=None):
    old, spectra = study.spectra[row], list(study.spectra)
    spectra[row] = Spectrum(old.name, old.source, old.kind, old.mz if mz is None else mz, intensity)
    return study.replace(spectra=tuple(spectra))


def with_noise(study, row):
    return with_numbers(study, row, 1.0 * np.random.default_rng(row).poisson(30, MZ.size))


def cautions(study, **settings):
    return {each.code: each for each in find_warnings(Pipeline(study, Settings(**settings)))}
