"""The nested error across batches: each batch is classified by a model that never saw it."""

import math
from dataclasses import dataclass

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.nested import Nested, nested
from msdash.data.arrays import Bools, Ints
from msdash.data.design import batch_shares
from msdash.data.progress import Progress, silent
from msdash.validation.batches import batch_splits, obstacle, training_for
from msdash.validation.performance import MIN_GAP, Performance

_FEW = 0.55


@dataclass(frozen=True, eq=False)
class BatchResult:
    """One batch: its `members` among the study's samples, and how many each class has in it.

    Either it was left out and has a `performance`, or too few of the class `needed_for` would be
    left to learn from. The batch of the samples that have none has a blank `name`.
    """

    name: str
    members: Bools
    class_sizes: Ints
    performance: Performance | None
    needed_for: str | None

    @property
    def auc(self) -> float:
        """NaN unless it was left out and holds two classes."""
        has_two = np.count_nonzero(self.class_sizes) > 1
        return self.performance.auc if self.performance and has_two else np.nan


@dataclass(frozen=True, eq=False)
class AcrossBatches:
    """`result` is that of the `tested` samples: those of all the batches that can be left out.

    `spread` counts the samples with replicates in several batches, and `min_learned` the fewest
    samples that a model learned from.
    """

    column: str
    result: Nested
    tested: Bools
    batches: tuple[BatchResult, ...]
    splits: int
    spread: int
    min_learned: int

    @property
    def performance(self) -> Performance:
        return self.result.performance

    def is_worse_than(self, usual: Performance) -> bool:
        """Whether the same samples have clearly fewer errors in the usual folds.

        Where learning from fewer samples could cost as much, the gap must also pass the noise of
        the usual error (Newcombe 1998).
        """
        within = usual.of(self.tested).balanced_error
        across = self.performance.balanced_error
        gap, below = across.value - within.value, across.value - across.low
        noise = math.hypot(below, within.high - within.value) if self.learns_from_few else below
        return gap >= MIN_GAP and gap > noise

    @property
    def learns_from_few(self) -> bool:
        """Whether a model learned from far fewer samples than a fold's, as with two batches."""
        return self.min_learned < _FEW * self.tested.size


def across_batches(pipeline: Pipeline, progress: Progress = silent) -> AcrossBatches | None:
    """The result over all the settings tried, as `nested` has it for folds.

    None without a batch role, and where the batches do not allow it (`obstacle` says why).
    """
    design, classes = pipeline.design, pipeline.samples.classes
    if design.batch_column is None or obstacle(design):
        return None
    splits, result = batch_splits(design), nested(pipeline, progress, "batches")
    tested = np.asarray(splits.tests.any(axis=0))

    def of_batch(number: int) -> BatchResult:
        members, needed = design.batch == number, splits.needed.get(number)
        return BatchResult(
            design.batch_names[number],
            members,
            np.bincount(design.y[members], minlength=len(classes)),
            result.performance.of(members[tested]) if needed is None else None,
            None if needed is None else classes[needed],
        )

    batches = tuple(map(of_batch, np.unique(design.batch).tolist()))
    shares = batch_shares(pipeline.study.sheet, design.batch_column, pipeline.samples)[1]
    spread = int((shares.max(axis=1) < 1).sum())
    learned = min(int(training_for(test, design.block).sum()) for test in splits.tests)
    return AcrossBatches(
        design.batch_column, result, tested, batches, len(splits.tests), spread, learned
    )
