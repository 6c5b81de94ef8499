"""Transforms that even out the variance of tall and small intensities."""

import numpy as np

from msdash.data.arrays import Matrix
from msdash.data.registry import Registry
from msdash.data.settings import Settings
from msdash.preprocess.reference import BlockFunction, Reference, Step

TRANSFORMS: Registry[Step] = Registry("transform")


@TRANSFORMS.add("sqrt", "Square root", "square-root transformed")
def square_root(reference: Reference, settings: Settings) -> BlockFunction:
    return lambda block: np.sqrt(_not_negative(block))


@TRANSFORMS.add("log", "Log", "log-transformed")
def logarithm(reference: Reference, settings: Settings) -> BlockFunction:
    def apply(block: Matrix) -> Matrix:
        lifted = _not_negative(block)
        # The customary log(1 + y) would be a straight line for spectra that are scaled to 0..1.
        offset = lifted.mean(axis=1, keepdims=True) / 100
        return np.log(lifted + np.where(offset > 0, offset, 1))

    return apply


@TRANSFORMS.add("none", "None", "")
def unchanged(reference: Reference, settings: Settings) -> BlockFunction:
    return lambda block: block


def _not_negative(block: Matrix) -> Matrix:
    """The block with negative spectra raised to a minimum of 0; clipping would cut their noise."""
    lowest = block.min(axis=1, keepdims=True)
    return block if (lowest >= 0).all() else block - np.minimum(lowest, 0)
