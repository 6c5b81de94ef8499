"""Which study a tab opens on, and getting it ready while the browser is still loading."""

import sys
from contextlib import suppress

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.warmup import can_keep_kernels, compile_kernels, is_compiled
from msdash.data.errors import InputError
from msdash.data.study import Study
from msdash.simulate.demo import demo_study
from msdash.web.foreground import COMPILING, COMPILING_TEXT
from msdash.workspace.damage import DamagedArray
from msdash.workspace.memory import RECENT
from msdash.workspace.store import Workspace

DEMO = "demo"
_NO_CACHE = "They cannot be kept for the next start. Set NUMBA_CACHE_DIR to a writable folder."


def first_study(workspace: Workspace) -> str:
    """The study last used; in an empty workspace, the demo."""
    return _last_used(workspace) or workspace.create(_demo(), DEMO)


def get_ready(workspace: Workspace, study_id: str | None) -> None:
    """Analyse the first study ahead of the browser, whose requests then find it in the cache."""
    if not is_compiled():
        COMPILING.set()
        print(f"{COMPILING_TEXT}.", file=sys.stderr)
        if not can_keep_kernels():
            print(_NO_CACHE, file=sys.stderr)
        try:
            compile_kernels("auto")
        finally:
            COMPILING.clear()
    with suppress(InputError):
        study_id = study_id or _last_used(workspace)
        study = workspace.open(study_id) if study_id else _demo()
        _ = Pipeline(study, study.settings).curve


def _last_used(workspace: Workspace) -> str | None:
    for listed in workspace.studies():
        try:
            workspace.open(listed.id)
        except DamagedArray:
            # Opening another study in its place would keep the damage from the user.
            pass
        except InputError:
            continue
        return listed.id
    return None


def _demo() -> Study:
    return RECENT.get("the demo", demo_study)
