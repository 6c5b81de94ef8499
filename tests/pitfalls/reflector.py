"""Simulated reflector spectra with planted molecules. Isotopes come from elemental formulas."""

from dataclasses import dataclass

import numpy as np

from msdash.data.sheet import Roles, Sheet
from msdash.data.spectra import Spectrum
from msdash.data.study import Study

PROTON = 1.007276
# For C, H, N, O and S: atoms in a dalton of averagine, and the shares of their isotopes.
_ELEMENTS = (
    (0.04444, [0.9893, 0.0107]),
    (0.06982, [0.99988, 0.00012]),
    (0.01222, [0.99636, 0.00364]),
    (0.01329, [0.99757, 0.00038, 0.00205]),
    (0.000375, [0.9499, 0.0075, 0.0425]),
)


@dataclass(frozen=True)
class Planted:
    """A molecule with [M+H]+ at `mz`, and `ions` as (m/z, charge, share of its abundance)."""

    mz: float
    abundance: float
    fold: float = 1.0
    ions: tuple = ()


def isotope_shares(mass):
    spectrum = np.prod([np.fft.fft(own, 32) ** round(n * mass) for n, own in _ELEMENTS], axis=0)
    return np.fft.ifft(spectrum).real[:12].clip(0)


def study_of(spectra, labels):
    columns = {"class": tuple(labels)}
    sheet = Sheet(size=len(spectra), columns=columns, roles=Roles(label="class"))
    return Study(name="Simulated", spectra=tuple(spectra), sheet=sheet, simulated=True)


def crowd(rng, count, avoiding, low=1000, high=3000):
    """Molecules that do not differ, at least 12 Da from those at `avoiding` and each other."""
    slots = np.arange(low + 20, high - 20, 14.0)
    slots = slots[np.abs(slots[:, None] - np.array(avoiding)).min(axis=1) > 14]
    masses = rng.choice(slots, count, replace=False) + rng.uniform(-1, 1, count)
    return [Planted(mz, rng.lognormal(np.log(3000), 0.8)) for mz in masses]


def reflector_study(molecules, rng, size=20, power=10_000, lists=False, baseline=100, sd=0.3):
    """`size` controls and as many cases, from m/z 1000 to 3000, with 10 ppm of mass error."""
    axis = np.linspace(1000**0.5, 3000**0.5, round(5 * power)) ** 2
    ions = [
        (number, *ion)
        for number, each in enumerate(molecules)
        for ion in ((each.mz, 1, 1.0), *each.ions)
    ]
    molecule, mz, charge, share = map(np.array, zip(*ions, strict=True))
    centres = (mz[:, None] + 1.00286 * np.arange(12) / charge[:, None]).ravel()
    shares = np.array([isotope_shares(mass) for mass in mz * charge])
    abundance, fold = np.array([(each.abundance, each.fold) for each in molecules]).T
    spectra = []
    for number in range(2 * size):
        amount = abundance * fold ** (number >= size) * rng.lognormal(0, sd, fold.size)
        own = amount[molecule] * share * rng.lognormal(0, 0.08, share.size)
        heights, at = (own[:, None] * shares).ravel(), centres * (1 + rng.normal(0, 1e-5))
        brightness = rng.lognormal(0, 0.2)
        if lists:
            x, y = _picked(at, brightness * heights, power, rng)
        else:
            signal = baseline * (0.5 + np.exp((1000 - axis) / 800)) + _drawn(
                axis, at, heights, power
            )
            x, y = axis, rng.poisson(brightness * signal).astype(np.float32)
        kind = "peaks" if lists else "profile"
        spectra.append(Spectrum(f"s{number}", f"s{number}.csv", kind, x, y))
    return study_of(spectra, ["control"] * size + ["case"] * size)


def _drawn(axis, centres, heights, power):
    index = (axis.searchsorted(centres)[:, None] + np.arange(-15, 16)).clip(0, axis.size - 1)
    shape = np.exp(-(((axis[index] / centres[:, None] - 1) * power * 2.355) ** 2) / 2)
    return np.bincount(index.ravel(), (heights[:, None] * shape).ravel(), axis.size)


def _picked(centres, heights, power, rng):
    """The peaks over 30 counts, those within a peak's width of each other as one."""
    order = np.argsort(centres)[heights[np.argsort(centres)] > 1]
    centres, heights = centres[order], heights[order]
    group = np.cumsum(np.diff(centres, prepend=0) > centres / power) - 1
    total = np.bincount(group, heights)
    mz = np.bincount(group, heights * centres) / total * (1 + rng.normal(0, 3e-6, total.size))
    total = total + rng.normal(0, np.sqrt(total + 25))
    return mz[total > 30], total[total > 30]


def five_markers(rng, gaps=(3.0, -2.4), taller=8, fold=4.0):
    """The markers, and with them all molecules. One has four more ions; two lie by a taller one."""
    first, second, third, fourth, fifth = np.array([2300, 1300, 1600, 1900, 2600]) + rng.uniform(
        0, 100, 5
    )
    double = (first + PROTON) / 2
    adducts = ((first + 21.98194, 1, 0.3), (first + 37.95588, 1, 0.2), (first + 15.99491, 1, 0.2))
    markers = [Planted(first, 5000, fold, (*adducts, (double, 2, 0.3)))]
    markers += [Planted(second, 2000, fold), Planted(third, 2000, fold)]
    markers += [Planted(fourth, 8000, 1 / fold), Planted(fifth, 2000, fold)]
    beside = [
        Planted(mz - gap, 2000 * taller) for mz, gap in zip((second, third), gaps, strict=True)
    ]
    taken = [each.mz for each in markers + beside] + [double, *(mz for mz, _, _ in adducts)]
    return markers, markers + beside + crowd(rng, 50, taken)
