"""The classifiers. One `@method` function in any module here is all that a new one takes."""

import pkgutil
import warnings
from importlib import import_module

from msdash.data.errors import InputError
from msdash.models.method import REGISTERED, Method

# With many small classes, scikit-learn suspects in every fold that a regression was meant.
warnings.filterwarnings("ignore", "The number of unique classes is greater", UserWarning, "sklearn")

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")


def _place(method: Method) -> tuple[bool, ...]:
    return method.name != "ppc", method.name != "auto", method.reads != "peaks", not method.on_peaks


METHODS: dict[str, Method] = dict(sorted(REGISTERED.items(), key=lambda item: _place(item[1])))


def find_method(name: str) -> Method:
    if name not in METHODS:
        remedy = f"Choose among: {', '.join(METHODS)}"
        raise InputError("Methods", f"there is no method {name!r}", remedy)
    return METHODS[name]
