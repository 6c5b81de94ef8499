"""Simulated tables in which many masses fit by chance, and unrelated peaks correlate."""

import numpy as np


def crowded_table(seed, subjects=50, peaks=200, factors=0.0, absent=0.0, markers=0, own=0):
    """Unrelated peaks as (m/z, heights, y). `factors` is the weight of three hidden causes,
    `absent` the share of heights under the limit; `own` peaks are in the cases alone."""
    rng = np.random.default_rng(seed)
    mz, y = (
        np.sort(np.exp(rng.uniform(np.log(2000), np.log(15_000), peaks))),
        np.arange(subjects) % 2,
    )
    logs = rng.normal(size=(subjects, peaks))
    logs += factors * rng.normal(size=(subjects, 3)) @ rng.normal(size=(3, peaks))
    chosen = rng.permutation(peaks)
    logs[:, chosen[:markers]] += 4 * y[:, None]
    heights = np.exp(0.4 * logs) * (logs >= np.quantile(logs, absent, axis=0))
    heights[:, chosen[peaks - own :]] *= y[:, None]
    return mz, heights * rng.lognormal(5, 1, peaks), y


def with_ion(table, parent, mz, noise=0.15, share=0.4, seed=0):
    """The table with a peak at `mz` that follows the peak `parent`; and the places of both."""
    masses, heights, y = table
    ion = share * heights[:, parent] * np.random.default_rng([seed, 9]).lognormal(0, noise, y.size)
    at = int(masses.searchsorted(mz))
    longer = np.insert(masses, at, mz), np.insert(heights, at, ion, axis=1), y
    return longer, parent + (at <= parent), at
