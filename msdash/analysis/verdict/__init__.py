"""The one verdict on an analysis, for every page, the report and the JSON. See docs/verdict.md."""

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.verdict.evidence import evidence_key, gather
from msdash.analysis.verdict.rule import Verdict, judge
from msdash.data.progress import Progress, silent

__all__ = ["Verdict", "verdict_of"]


def verdict_of(pipeline: Pipeline, progress: Progress = silent, with_auto: bool = False) -> Verdict:
    """The verdict. `with_auto` also tries `auto` where PPC does poorly, which can take minutes."""
    key = "verdict", evidence_key(pipeline), with_auto
    return pipeline.cached(key, "shrink", lambda: judge(gather(pipeline, progress, with_auto)))
