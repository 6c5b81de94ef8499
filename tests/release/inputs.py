"""Small simulated studies, as files. The recorded results belong to exactly these numbers.

`RandomState` is used because NumPy keeps its stream the same in every version.
"""

import shutil
from datetime import date, timedelta

import numpy as np

CLASSES = ("control", "cancer")
STUDIES = ("profiles", "replicates", "table")
TRAINING_SEED, NEW_SEED = 1, 2

_MASSES = np.array([1210, 1530, 1865, 2190, 2540, 2905, 3270, 3640, 4120, 4610.0])
_FOLD_IN_CANCER = np.array([1, 1, 1.9, 1, 1, 0.55, 1, 1, 1.4, 1])


def write_all(root):
    """`root`, holding each study, new samples for each (`new-NAME`), and the awkward inputs."""
    for name, write in zip(STUDIES, (_profiles, _replicates, _table), strict=True):
        write(root / name, np.random.RandomState(TRAINING_SEED), "s", 20)
        write(root / f"new-{name}", np.random.RandomState(NEW_SEED), "n", 6)
    shutil.copytree(root / "profiles", root / "with-a-copy")
    shutil.copy(root / "profiles" / "s00.csv", root / "with-a-copy" / "s01.csv")
    _visits(root / "visits.csv", np.random.RandomState(TRAINING_SEED))
    (root / "damaged.mzML").write_text('<?xml version="1.0"?><mzML><run><spectrumList', "utf-8")
    _write(root / "elsewhere.csv", ("mz", "intensity"), [(9000, 5), (9107, 9), (9900, 4)])
    return root


def _heights(rng, sample):
    usual = np.linspace(900, 400, _MASSES.size) * _FOLD_IN_CANCER ** (sample % 2)
    return usual * rng.lognormal(0, 0.35, _MASSES.size)


def _profiles(folder, rng, prefix, samples):
    """Whole spectra that begin among the matrix's ions, with a baseline and a drift in mass."""
    mz, sheet = np.linspace(450**0.5, 5000**0.5, 2400) ** 2, []
    for sample in range(samples):
        centres = np.append(_MASSES, 690) * (1 + rng.normal(0, 0.0003))
        shapes = np.exp(-0.5 * ((mz[:, None] - centres) / (0.0016 * centres)) ** 2)
        signal = shapes @ np.append(_heights(rng, sample), 1500) + 80 + 500 * np.exp(-mz / 1200)
        intensity = rng.lognormal(0, 0.2) * (signal + rng.normal(0, 6, mz.size))
        name = f"{prefix}{sample:02}.csv"
        _write(folder / name, ("mz", "intensity"), zip(mz, intensity, strict=True))
        sheet.append((name, CLASSES[sample % 2]))
    _write(folder / "samples.csv", ("file", "class"), sheet)


def _replicates(folder, rng, prefix, samples):
    """Two peak lists for each sample, with missed peaks and stray ones."""
    sheet = []
    for sample in range(samples):
        own = _heights(rng, sample)
        for replicate in "ab":
            found = rng.uniform(size=_MASSES.size) < 0.9
            mz = np.append(_MASSES[found], rng.uniform(1100, 4900, 3))
            mz *= 1 + rng.normal(0, 0.0004, mz.size)
            heights = np.append(own[found], [60, 60, 60]) * rng.lognormal(0, 0.1, mz.size)
            name = f"{prefix}{sample:02}{replicate}.csv"
            _write(folder / name, ("mz", "intensity"), sorted(zip(mz, heights, strict=True)))
            sheet.append((name, CLASSES[sample % 2], f"{prefix}{sample:02}"))
    _write(folder / "samples.csv", ("file", "class", "sample"), sheet)


def _table(folder, rng, prefix, samples):
    """Aligned heights, with 0 for no peak. Two columns are closer than the usual peak width."""
    masses, rows = np.append(_MASSES, 4621.0), []
    for sample in range(samples):
        heights = np.append(_heights(rng, sample), rng.lognormal(5, 0.35))
        heights *= rng.uniform(size=masses.size) < 0.9
        rows.append((f"{prefix}{sample:02}", CLASSES[sample % 2], *heights))
    _write(folder / "heights.csv", ("sample", "class", *(masses + 0.25)), rows)


def _visits(path, rng):
    """Five yearly visits of 16 subjects; CA125 rises in the cases' last two."""
    rows = []
    for subject in range(16):
        is_case, own = subject % 2, rng.normal(50, 8, 2)
        days = [date(2011, 3, 1) + timedelta(11 * subject + 360 * visit) for visit in range(5)]
        diagnosis = days[-1] + timedelta(30) if is_case else ""
        for visit, day in enumerate(days):
            values = own + rng.normal(0, 1, 2) + [6 * is_case * max(visit - 2, 0), 0]
            rows.append((f"P{subject}", CLASSES[is_case], day, diagnosis, *values))
    _write(path, ("patient", "group", "visit date", "diagnosis date", "CA125", "HE4"), rows)


def _write(path, header, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    cells = ([f"{x:.4f}" if isinstance(x, float) else str(x) for x in r] for r in (header, *rows))
    path.write_text("".join(",".join(row) + "\n" for row in cells), "utf-8")
