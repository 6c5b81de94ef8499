"""Simulated logs of heights under several designs, with the markers planted first."""

import numpy as np

from msdash.data.design import design_of
from msdash.data.samples import Samples
from msdash.data.sheet import Roles, Sheet


def design(y, subject=None, batch=None, pair=None, **covariates):
    """The design of samples with these classes, subjects and columns, one spectrum each."""
    y, own = np.asarray(y), np.arange(len(y))
    given = {"batch": batch, "pair": pair, **covariates}
    columns = {name: tuple(map(str, cells)) for name, cells in given.items() if cells is not None}
    roles = {name: name for name in ("batch", "pair") if name in columns}
    sheet = Sheet(size=y.size, columns=columns, roles=Roles(**roles, covariates=tuple(covariates)))
    classes = tuple(f"class {k}" for k in range(y.max() + 1))
    subject = own if subject is None else np.asarray(subject)
    return design_of(sheet, Samples(tuple(map(str, own)), classes, y, subject, own, own))


def groups(*sizes):
    return np.repeat(np.arange(len(sizes)), sizes)


def healthy_beside_patients(healthy, patients):
    """Classes and subjects: 0 is healthy, 1 before and 2 after."""
    subject = np.r_[np.arange(healthy), healthy + np.tile(np.arange(patients), 2)]
    return groups(healthy, patients, patients), subject


def noise(rng, block, sites=100, tails=None, correlation=0.0):
    """Samples x sites of variance about 1, times an SD that differs from site to site."""

    def drawn(rows):
        return rng.standard_t(tails, (rows, sites)) if tails else rng.normal(size=(rows, sites))

    shared = np.sqrt(correlation) * drawn(block.max() + 1)[block]
    return shared + np.sqrt(1 - correlation) * drawn(block.size)


def spreads(rng, sites=100):
    return 0.4 * np.sqrt(8 / rng.chisquare(8, sites))


def censored(values, share):
    """Each site's lowest `share` is missing, and stands at half of its lowest height left."""
    limit = np.quantile(values, np.broadcast_to(share, values.shape[1:]), axis=0).diagonal()
    return np.where(values < limit, limit - np.log(2), values)
