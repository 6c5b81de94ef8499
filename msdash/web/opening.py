"""Which study a tab opens on."""

from contextlib import suppress

from msdash.data.errors import InputError
from msdash.data.study import Study
from msdash.simulate.demo import demo_study
from msdash.workspace.memory import RECENT
from msdash.workspace.store import Workspace

DEMO = "demo"


def first_study(workspace: Workspace) -> str:
    """The study last used; in an empty workspace, the demo."""
    return _last_used(workspace) or workspace.create(_demo(), DEMO)


def expected_study(workspace: Workspace, study_id: str | None) -> Study | None:
    """The study that the first tab will ask for, kept ready. The demo is stored only then."""
    with suppress(InputError):
        study_id = study_id or _last_used(workspace)
        return workspace.open(study_id) if study_id else _demo()
    return None


def _last_used(workspace: Workspace) -> str | None:
    for listed in workspace.studies():
        with suppress(InputError):
            workspace.open(listed.id)
            return listed.id
    return None


def _demo() -> Study:
    return RECENT.get("the demo", demo_study)
