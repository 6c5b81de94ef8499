"""Simulated peak lists under the paths that laboratories give them."""

from itertools import product

import numpy as np

from msdash.data.spectra import Spectrum
from msdash.readers.assemble import build_study
from msdash.readers.reading import Reading

MZ = np.geomspace(2000, 9000, 40)


def lab_study(individual_of, seed=0, spread=0.4):
    """`individual_of` maps each path to whose it is; individuals differ by `spread`."""
    rng = np.random.default_rng(seed)
    levels = {who: rng.normal(5, spread, MZ.size) for who in dict.fromkeys(individual_of.values())}
    usual = np.exp(rng.normal(0, 1, MZ.size))
    spectra = tuple(
        Spectrum(
            path.rpartition("/")[2],
            f"lab/{path}.csv",
            "peaks",
            MZ,
            usual * rng.lognormal(levels[who], 0.15),
        )
        for path, who in individual_of.items()
    )
    return build_study(Reading(spectra), "Simulated")


def isolates(count=8):
    """Each class counts its isolates from 11, and each isolate is in both runs."""
    return {
        f"run{run}/{label}.{number}.{replicate}": (label, number)
        for run, label, number, replicate in product((1, 2), "RS", range(11, 11 + count), (1, 2, 3))
    }


def mice(followed):
    """Five mice a class and day, in three spots of three runs; `followed` or killed on the day."""
    days = ("D2 (3x3)", "D4 (3x3)", "D7")
    return {
        f"{label}/{day}/{label}{mouse}.{spot}.{run}": (label, mouse, followed or day)
        for label, day, mouse, spot, run in product(
            ("CLP", "Sham"), days, range(1, 6), *["123"] * 2
        )
    }


def write_lists(study, folder):
    for spectrum in study.spectra:
        path = folder / spectrum.source
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savetxt(path, np.column_stack([spectrum.mz, spectrum.intensity]), "%.3f", ",")
    return folder / "lab"
