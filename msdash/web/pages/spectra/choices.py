"""The page's options in the address. Anyone can type anything there: what is unfit is ignored."""

from contextlib import suppress
from functools import cached_property

from msdash.analysis.quality.clusters import MAX_ANNOTATIONS, default_annotations
from msdash.analysis.quality.overview import Overview, run_order_column
from msdash.data.arrays import Window
from msdash.data.columns import SheetColumn
from msdash.data.errors import InputError
from msdash.web.view import View

SPECTRUM, ZOOM, ORDER, COLOUR = "spectrum", "zoom", "gel_order", "pca_colour"
TAB, STRIPS = "spectra_tab", "tree_columns"
TABS = {"spectra": "Spectra", "quality": "Quality", "clusters": "Clusters", "batches": "Batches"}

_CLASS, _RUN, _COLUMN = "class", "run", "column:"
_NARROWEST = 1e-6


class SpectraView(View):
    """A view whose pipeline is the overview, so that the sidebar works with no classes too."""

    def pipeline(self) -> Overview:
        return self._overview

    @cached_property
    def _overview(self) -> Overview:
        return Overview(self.study, self.settings)

    @classmethod
    def like(cls, view: View) -> "SpectraView":
        return cls(view.study_id, view.study, view.settings, view.options)

    @property
    def tabs(self) -> dict[str, str]:
        has_batches = self.study.sheet.roles.batch is not None
        return {tab: title for tab, title in TABS.items() if has_batches or tab != "batches"}

    @property
    def tab(self) -> str:
        asked = str(self.options.get(TAB))
        return asked if asked in self.tabs else next(iter(TABS))

    def strips(self) -> list[str]:
        """The columns that annotate the dendrogram, besides the class."""
        asked, sheet = self.options.get(STRIPS), self.study.sheet
        if isinstance(asked, list):
            return [name for name in map(str, asked) if name in sheet.columns][:MAX_ANNOTATIONS]
        with suppress(InputError):
            return default_annotations(self.pipeline())
        return []

    @property
    def visible_rows(self) -> list[int]:
        locked = self.study.locked_rows
        return [row for row in range(len(self.study.spectra)) if row not in locked]

    @property
    def row(self) -> int:
        """The chosen spectrum's position in the study; never that of a locked one."""
        asked, visible = self.number(SPECTRUM), self.visible_rows
        if asked in visible:
            return int(asked)
        with suppress(InputError):
            samples = self.pipeline().samples
            # One that is compared, not a blank or a quality control that happens to be first.
            return int(samples.rows[(samples.y >= 0).argmax()])
        return visible[0]

    @property
    def zoom(self) -> Window | None:
        ends = self.options.get(ZOOM)
        if isinstance(ends, list) and [type(end) in (int, float) for end in ends] == [True, True]:
            return min(ends), max(ends)
        return None

    def window(self, overview: Overview) -> Window:
        """The m/z range in view: the zoom, as far as it lies within the spectra."""
        first, last = whole = overview.mz_range
        low, high = self.zoom or whole
        low, high = max(low, first), min(high, last)
        return (low, high) if high - low > _NARROWEST * last else whole

    def orders(self) -> dict[str, str]:
        """The orders on offer, by their value in the address."""
        run = run_order_column(self.study)
        title = f"Run order: {run}" if run else "Order of import"
        return {_CLASS: "Class", _RUN: title, **self._columns()}

    def colourings(self) -> dict[str, str]:
        return {_CLASS: "Class", **self._columns()}

    def _columns(self) -> dict[str, str]:
        roles = self.study.sheet.roles
        names = sorted(self.study.sheet.columns, key=lambda name: name != roles.batch)
        return {
            _COLUMN + name: f"Batch: {name}" if name == roles.batch else name
            for name in names
            if name != roles.label
        }

    def choice(self, option: str) -> str:
        asked = str(self.options.get(option))
        return asked if asked in self._columns() or (option, asked) == (ORDER, _RUN) else _CLASS

    def column(self, option: str, overview: Overview) -> SheetColumn | None:
        """The column that an option names; None for the order of import."""
        choice = self.choice(option)
        if choice == _CLASS:
            return overview.groups
        name = run_order_column(self.study) if choice == _RUN else choice.removeprefix(_COLUMN)
        return None if name is None else overview.column(name)
