"""Find biomarkers in MALDI-TOF and SELDI-TOF mass spectra.

The public API is the names below and what they return. Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from msdash.api.analysis import Analysis, analyze, load
    from msdash.api.comparison import ComparedMethods, compare
    from msdash.api.prediction import Predictions, TrainedModel, load_model, predict
    from msdash.data.errors import InputError
    from msdash.data.settings import Settings
    from msdash.models.estimator import PPCClassifier

__version__ = "0.2.0"
__all__ = [
    "Analysis",
    "ComparedMethods",
    "InputError",
    "PPCClassifier",
    "Predictions",
    "Settings",
    "TrainedModel",
    "analyze",
    "compare",
    "load",
    "load_model",
    "predict",
]

# Imported on first use: numba and scikit-learn take seconds, and `msdash --help` needs neither.
_HOMES = {
    "Analysis": "msdash.api.analysis",
    "ComparedMethods": "msdash.api.comparison",
    "InputError": "msdash.data.errors",
    "PPCClassifier": "msdash.models.estimator",
    "Predictions": "msdash.api.prediction",
    "Settings": "msdash.data.settings",
    "TrainedModel": "msdash.api.prediction",
    "analyze": "msdash.api.analysis",
    "compare": "msdash.api.comparison",
    "load": "msdash.api.analysis",
    "load_model": "msdash.api.prediction",
    "predict": "msdash.api.prediction",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'msdash' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
