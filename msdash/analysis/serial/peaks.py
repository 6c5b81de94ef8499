"""The peaks' heights at each visit, found without any label."""

import numpy as np

from msdash.analysis.cohort import once
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Floats, Ints
from msdash.data.samples import Samples
from msdash.data.settings import Settings
from msdash.data.study import Study
from msdash.peaks.match import fit_sites


class VisitPipeline(Pipeline):
    """A pipeline whose samples are the visits, all of one class.

    Nothing that it learns can then depend on who is a case, so no fold needs to learn it again.
    """

    def __init__(self, study: Study, settings: Settings, rows: Ints, visit_of: Ints) -> None:
        super().__init__(study, settings)
        self._rows, self._visit_of = rows, visit_of

    @once
    def samples(self) -> Samples:
        count = int(self._visit_of.max()) + 1
        return Samples(
            names=tuple(map(str, range(count))),
            classes=("visit",),
            y=np.zeros(count, dtype=np.int64),
            subject=np.arange(count),
            rows=self._rows,
            owner=self._visit_of,
        )


def peak_heights(pipeline: VisitPipeline) -> tuple[Floats, Floats]:
    """The sites' m/z, and visits x sites."""

    def compute() -> tuple[Floats, Floats]:
        y = pipeline.samples.y
        sites, heights = fit_sites(pipeline.peaks, y, y == 0, pipeline.resolved)
        return sites.mz, heights

    return pipeline.cached("serial heights", "align", compute)
