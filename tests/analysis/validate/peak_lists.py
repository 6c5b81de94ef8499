"""Small simulated studies of peak lists, which need no preprocessing."""

import numpy as np

from msdash.data.sheet import Roles, Sheet
from msdash.data.spectra import Spectrum
from msdash.data.study import Study

MZ = 2000 * 1.03 ** np.arange(25)


def peak_study(subjects=30, repeats=1, effect=1.0, classes=("control", "case"), seed=0):
    """Class k is `effect` standard deviations higher at peaks 3k to 3k + 2. A subject's samples
    are nearly alike, and the sheet's `batch` cuts the subjects into three."""
    rng = np.random.default_rng(seed)
    subject = np.repeat(np.arange(subjects), repeats)
    y = subject % len(classes)
    level = rng.normal(size=(subjects, MZ.size))[subject] + rng.normal(0, 0.05, (y.size, MZ.size))
    level += effect * (np.arange(MZ.size) // 3 == y[:, None])
    spectra = [
        Spectrum(
            f"s{row}", f"s{row}.txt", "peaks", MZ * rng.normal(1, 0.0007, MZ.size), np.exp(own)
        )
        for row, own in enumerate(level / 2)
    ]
    columns = {
        "class": tuple(classes[k] for k in y),
        "subject": tuple(f"p{each}" for each in subject),
        "batch": tuple("ABC"[3 * each // subjects] for each in subject),
    }
    roles = Roles(label="class", subject="subject")
    sheet = Sheet(size=y.size, columns=columns, roles=roles)
    return Study(name="Peak lists", spectra=tuple(spectra), sheet=sheet, simulated=True)


def with_column(study, name, cells):
    columns = {**study.sheet.columns, name: tuple(cells)}
    return study.replace(sheet=study.sheet.replace(columns=columns))


def with_spectra_scrambled(study, rows):
    """Those spectra with their intensities in reverse order."""
    spectra = [
        Spectrum(each.name, each.source, each.kind, each.mz, each.intensity[::-1].copy())
        if row in rows
        else each
        for row, each in enumerate(study.spectra)
    ]
    return study.replace(spectra=tuple(spectra))
