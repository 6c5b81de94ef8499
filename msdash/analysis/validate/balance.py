"""Classes so unequal that always naming the largest would pass for a good result."""

from collections.abc import Sequence

import numpy as np

from msdash.data.arrays import Ints
from msdash.data.words import class_named, listed

# From here on, guessing errs no more than many a published marker does.
_DOMINANT_SHARE = 0.75


def unequal_classes(y: Ints, classes: Sequence[str]) -> str:
    """A caution, or nothing if the error means what it seems to."""
    sizes = np.bincount(y, minlength=len(classes))
    largest = int(sizes.argmax())
    others = [class_named(classes[k]) for k, size in enumerate(sizes) if size and k != largest]
    if not others or sizes[largest] < _DOMINANT_SHARE * y.size:
        return ""
    name, size = class_named(classes[largest]), sizes[largest]
    return (
        f"The classes are very unequal: always answering {name} is right for {size:,} of "
        f"{y.size:,} samples ({size / y.size:.0%}). A low error is no result unless "
        f"{listed(others, 3)} {'are' if others[1:] else 'is'} recognised too."
    )
