"""Tiny studies with known numbers, and the test of whether two are the same."""

import numpy as np

from msdash.data.sheet import Roles, Sheet
from msdash.data.spectra import Spectrum
from msdash.data.study import Study
from msdash.workspace.bundle import bundle_chunks

AWKWARD = ("<a href=x>y</a>", "=SUM(A1)", "../x", "Müller 患者")


def ramp(number, name=None, points=50):
    """m/z 1000, 1001, ... with intensities `number`, `number + 1`, ..."""
    steps, name = np.arange(points), name or f"s{number}"
    intensity = (steps + number).astype(np.float32)
    return Spectrum(name, f"spectra/{name}.csv", "profile", 1000.0 + steps, intensity)


def tiny_study(labels=("control", "control", "HER2", "HER2", "ERPR", "ERPR"), name="Tiny"):
    columns = {"class": tuple(labels), "arm": tuple("ab"[at % 2] for at in range(len(labels)))}
    sheet = Sheet(size=len(labels), columns=columns, roles=Roles(label="class"))
    return Study(name=name, spectra=tuple(map(ramp, range(len(labels)))), sheet=sheet)


def with_spectra(study, *spectra):
    blank = ("",) * len(spectra)
    columns = {name: cells + blank for name, cells in study.sheet.columns.items()}
    sheet = study.sheet.replace(size=study.sheet.size + len(spectra), columns=columns)
    return study.replace(spectra=study.spectra + spectra, sheet=sheet)


def essence(study):
    spectra = [
        {**vars(one), "mz": one.mz.tolist(), "intensity": one.intensity.tolist()}
        for one in study.spectra
    ]
    return {**dict(study), "spectra": spectra}


def write_bundle(study, path):
    path.write_bytes(b"".join(bundle_chunks(study)))
