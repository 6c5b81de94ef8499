"""The key of a job whose result is stored with its study, and so outlasts the server."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from msdash.data.errors import InputError
from msdash.web.drawn import digest
from msdash.web.view import View, workspace
from msdash.workspace.saved import stored_result, write_result
from msdash.workspace.store import Workspace

T = TypeVar("T")


@dataclass(frozen=True)
class Lasting(Generic[T]):
    """Give it to `JOBS` as any key. No two studies share one: a result may have come in a file."""

    store: Workspace
    study_id: str
    name: str
    kind: type[T] = field(compare=False)

    @classmethod
    def of(cls, view: View, kind: type[T], *depends: Hashable) -> "Lasting[T]":
        """`depends` is all that the result depends on; its `repr` must outlast a restart too."""
        return cls(workspace(), view.study_id, digest((kind.__name__, depends)), kind)

    def stored(self) -> T | None:
        with suppress(InputError):
            return stored_result(self.store.folder_of(self.study_id), self.name, self.kind)
        return None

    def keep(self, result: T) -> None:
        with self.store.changing(self.study_id) as folder:
            write_result(folder, self.name, result)


@dataclass(frozen=True, eq=False)
class FinishedJob:
    """A job's `result`, with the `title` and the `text` under which a saved analysis lists it."""

    title: str
    text: str
    key: Lasting[Any]
    result: Any
