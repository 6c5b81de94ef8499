"""Simulated studies whose peaks have a known mass, width, scatter and drift."""

import numpy as np

from msdash.data.sheet import Roles, Sheet
from msdash.data.spectra import Spectrum
from msdash.data.study import Study


def spaced_masses(rng, count, low=2000, high=10_000):
    """Masses that keep at least half their mean distance from each other."""
    slots, step = np.linspace(np.log(low * 1.03), np.log(high / 1.03), count, retstep=True)
    return np.exp(slots + rng.uniform(-step / 4, step / 4, count))


def measured(
    rng,
    masses,
    heights,
    fold=1.0,
    *,
    power=None,
    scatter=0.0,
    drift=0.0,
    offset=0.0,
    size=20,
    points_per_peak=8,
    dropout=0.0,
):
    """`size` controls and cases, whose heights are `fold` times and masses `offset` more.

    With a resolving `power` they are whole spectra of ion counts, and else lists of peaks.
    """
    spectra = []
    if power:
        ends = np.sqrt([masses.min() / 1.03, masses.max() * 1.03])
        step = np.sqrt(ends.prod()) / power / points_per_peak / 2
        axis = np.arange(*ends, step) ** 2
    for number in range(2 * size):
        is_case = number >= size
        mz = masses * (1 + offset * is_case + rng.normal(0, drift))
        mz = mz * (1 + rng.normal(0, scatter, mz.size))
        height = heights * rng.lognormal(0, 0.3, mz.size) * (fold if is_case else 1)
        order = np.argsort(mz)
        order = order[rng.random(mz.size) >= dropout]
        mz, height = mz[order], height[order]
        if power:
            mz, height = axis, _counts(rng, axis, mz, height, power)
        kind = "profile" if power else "peaks"
        spectra.append(Spectrum(f"s{number}", f"s{number}.csv", kind, mz, height))
    columns = {"class": ("control",) * size + ("case",) * size}
    sheet = Sheet(size=2 * size, columns=columns, roles=Roles(label="class"))
    return Study(name="Simulated", spectra=tuple(spectra), sheet=sheet, simulated=True)


def _counts(rng, axis, mz, height, power):
    expected = 30 + 100 * (axis[0] / axis) ** 3
    for centre, top in zip(mz, height, strict=True):
        sd = centre / power / 2.355
        near = slice(*np.searchsorted(axis, [centre - 6 * sd, centre + 6 * sd]))
        expected[near] += top * np.exp(-(((axis[near] - centre) / sd) ** 2) / 2)
    return rng.poisson(expected).astype(np.float32)
