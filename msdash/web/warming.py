"""Getting the first page's results ready while the browser is still loading."""

import sys
from contextlib import suppress

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.warmup import compile_kernels, is_compiled
from msdash.data.errors import InputError
from msdash.web.foreground import COMPILING, COMPILING_TEXT
from msdash.web.opening import expected_study
from msdash.workspace.store import Workspace


def warm_up(workspace: Workspace, study_id: str | None) -> None:
    """Requests for the same results wait for these, and do not work them out again."""
    if not is_compiled():
        COMPILING.set()
        print(f"{COMPILING_TEXT}.", file=sys.stderr)
        try:
            compile_kernels("auto")
        finally:
            COMPILING.clear()
    if study := expected_study(workspace, study_id):
        with suppress(InputError):
            _ = Pipeline(study, study.settings).curve
