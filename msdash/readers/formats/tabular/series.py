"""One spectrum from the numbers in a table's rows, and the signs that they are several."""

from collections.abc import Sequence

import numpy as np

from msdash.data.arrays import Floats
from msdash.data.errors import InputError
from msdash.data.spectra import Kind
from msdash.readers.findings import Findings
from msdash.readers.formats.points import guess_kind, with_written_zeros
from msdash.readers.formats.tabular.grid import CellGrid
from msdash.readers.vocabulary import describes_peak

_SHORTEST_RUN = 5
"""Masses in random order seldom rise this many times in a row."""


def add_series(
    grid: CellGrid,
    name: str,
    values: Floats,
    labels: dict[str, str],
    found: Findings,
    header: Sequence[str] = (),
) -> None:
    """Keep the spectrum whose m/z, and intensity if it has any, are the columns of `values`."""
    known = ~np.isnan(values).any(axis=1)
    if not known.any() and not np.isnan(values).all():
        raise InputError(grid.source, f"{name} has no intensities", "Export it again")
    if not known.all():
        text = f"Points left out for a blank or NA cell: {(~known).sum():,} of {known.size:,}."
        found.note(grid.source, text)
    mz = values[known, 0]
    if values.shape[1] > 1:
        heights = values[known, 1]
        kind: Kind | None = "peaks" if any(map(describes_peak, header)) else None
        if (heights < 0).any() and not found.verbatim and (kind or guess_kind(mz)) == "peaks":
            heights = with_written_zeros(values[:, 1])[known]
        found.add(name, grid.source, mz, heights, kind, labels)
    else:
        found.note(grid.source, "It lists masses without heights, so each peak has the height 1.")
        found.add(name, grid.source, mz, np.ones(mz.size), "peaks", labels)


def passes(mz: Floats) -> int:
    """How often the masses sweep their range: more than once if spectra follow one another."""
    mz = mz[np.isfinite(mz)]
    starts = np.concatenate([[0], np.flatnonzero(np.diff(mz) < 0) + 1])
    sizes = np.diff(starts, append=mz.size)
    long = sizes >= max(_SHORTEST_RUN, 0.1 * sizes.max())
    if long.sum() < 2 or sizes[long].sum() < 0.8 * mz.size:
        return 1
    # Parts that fit together into one even axis are one spectrum out of order.
    steps = np.diff(np.sort(mz))
    if (np.abs(np.diff(steps)) < 0.2 * steps[1:]).all():
        return 1
    swept = (mz[starts + sizes - 1] - mz[starts])[long].sum()
    return int(long.sum()) if swept > 1.4 * np.ptp(mz) else 1


def refuse_several(grid: CellGrid, mz: Floats) -> None:
    """Raise if the masses start over: sorting would mix several spectra into a false one."""
    if (count := passes(mz)) > 1:
        cause = f"Its m/z values start over, as if it held {count:,} spectra"
        raise InputError(grid.source, cause, "Save each as a file, or add a sample column")
