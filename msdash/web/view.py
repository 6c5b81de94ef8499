"""What one browser tab is looking at. It lives in the tab's address, never on the server.

The store `VIEW` holds the address's query as a dict: `study`, the settings that differ from the
preset's, and the pages' own options (such as `peak`). assets/view.js keeps the two in step.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from flask import current_app, g, has_app_context

from msdash.analysis.pipeline import Pipeline
from msdash.data.settings import Settings
from msdash.data.study import Study
from msdash.readers.undo import undoable
from msdash.workspace.store import Workspace

VIEW = "view"
"""Follows the controls as fast as the server answers, and ends on their final values."""
RESTED = "rested"
"""The same dict, once the controls have come to rest and the study has recorded the settings."""
GO = "go"
"""Write `go_to(...)` here to open another page or study, or to draw this page afresh."""
CHANGE = "change"
"""Write a dict here to change settings or options as if the user had moved their controls."""
CURE = "cure"
"""assets/verdict.js writes here which cure, of those beside the verdict, was clicked."""

Query = dict[str, Any]


def workspace() -> Workspace:
    return current_app.config["WORKSPACE"]


def work_for(study_id: str | None) -> None:
    """Note the study that this request is about, so that the jobs it asks for end with it."""
    g.study_id = study_id


def working_for() -> str | None:
    return g.get("study_id") if has_app_context() else None


@dataclass(frozen=True, eq=False)
class View:
    study_id: str
    study: Study
    settings: Settings
    options: Mapping[str, Any]

    @classmethod
    def of(cls, query: Query) -> "View":
        """An address that names no settings gets those that the study was last used with."""
        study_id = str(query.get("study"))
        study = workspace().open(study_id)
        work_for(study_id)
        chosen = {name: value for name, value in query.items() if name in Settings.model_fields}
        options = {name: query[name] for name in query.keys() - chosen.keys() - {"study"}}
        return cls(study_id, study, Settings(**chosen) if chosen else study.settings, options)

    @property
    def query(self) -> Query:
        chosen = {"preset": self.settings.preset, **self.settings.overrides()}
        return {"study": self.study_id, **chosen, **self.options}

    def pipeline(self) -> Pipeline:
        return Pipeline(self.study, self.settings)

    def number(self, option: str) -> float | None:
        """An option that should be a number; anyone can type anything into an address."""
        value = self.options.get(option)
        return float(value) if type(value) in (int, float) else None  # type: ignore[arg-type]

    def update_study(self, change: Callable[[Study], Study]) -> Study:
        return workspace().update(self.study_id, change)

    def change_sheet(self, label: str, change: Callable[[Study], Study]) -> Study:
        """`update_study` for a change of the sheet, which the Data page can then undo."""
        return self.update_study(undoable(label, change))


def go_to(page: str | None = None, query: Query | None = None) -> dict[str, Any]:
    """A value for `GO`. Without a page or a query, the tab keeps the one that it has."""
    return {"page": page, "query": query}


def control_id(name: str, kind: str = "plain") -> dict[str, str]:
    """The id that ties a control's `value` to a setting, or to an option, of that name.

    `kind` is "plain", "percent" (the control shows 100 times the value), "flag" (a checklist of
    one box), "numbers" (a text box that holds a list of numbers) or "subset" (JSON options).
    """
    return {"setting": name, "kind": kind}
