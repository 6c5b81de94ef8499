"""From the address to the job that predicts: which spectra, by which method."""

from dataclasses import dataclass

from msdash.analysis.compare.plan import Plan
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.predict.new_samples import other_class_rows, unlabelled_rows
from msdash.analysis.predict.prediction import Prediction, checked_threshold, predict_in_study
from msdash.data.study import Study
from msdash.models.classifiers import find_method
from msdash.web.drawn import digest
from msdash.web.jobs import JOBS, Job
from msdash.web.pages.compare.options import plan_of
from msdash.web.pages.predict import ids
from msdash.web.view import View, workspace
from msdash.workspace.new_spectra import Batches

UNLABELLED, OTHER_CLASSES = "unlabelled", "other-classes"
IN_STUDY = {UNLABELLED: "Unlabelled", OTHER_CLASSES: "Other classes"}


def batches_of(view: View) -> Batches:
    return Batches(workspace(), view.study_id)


def sources(view: View) -> dict[str, str]:
    """What there is to predict, with its title: the dropped batches first, the newest on top."""
    own = {name: len(_rows(view, name)) for name in IN_STUDY}
    titles = {name: f"{IN_STUDY[name]} in this study ({own[name]:,})" for name in own if own[name]}
    return {**batches_of(view).names(), **titles}


def chosen_source(view: View) -> str | None:
    """The source to predict. Other classes only on request, since every call on them is wrong."""
    known, wanted = sources(view), str(view.options.get(ids.NEW_SPECTRA))
    if wanted in known:
        return wanted
    return next((name for name in known if name != OTHER_CLASSES), None)


def threshold_of(view: View) -> float:
    return checked_threshold(view.number(ids.THRESHOLD) or 0.0)


def method_of(view: View) -> str:
    return str(view.options.get(ids.METHOD, view.settings.classifier))


@dataclass(frozen=True, eq=False)
class Task:
    """What to predict, and how. `key` covers all that the result depends on: not the threshold."""

    key: str
    pipeline: Pipeline
    new: Study
    rows: list[int] | None

    @classmethod
    def of(cls, view: View, source: str) -> "Task":
        study, method = view.study, find_method(method_of(view))
        new = study if source in IN_STUDY else batches_of(view).open(source)
        rows = _rows(view, source) if source in IN_STUDY else None
        plan = plan_of(view) if method.reads == "heights" else Plan()
        depends = (
            *(view.study_id, source, view.settings, method.name, plan.select, plan.top, plan.fill),
            *(study.sheet, new.sheet, sorted(study.locked_rows)),
        )
        return cls(
            digest(depends),
            Pipeline(study, plan.settings_for(method.name, view.settings)),
            new,
            rows,
        )

    def job(self) -> Job[Prediction] | None:
        return job_under(self.key)

    def follow(self, watched: str | None, again: bool) -> Job[Prediction]:
        def work(job: Job[Prediction]) -> Prediction:
            return predict_in_study(self.pipeline, self.new, self.rows, job.progress)

        return JOBS.follow(("predict", self.key), watched, work, again)


def job_under(key: str) -> Job[Prediction] | None:
    return JOBS.find(("predict", key))


def _rows(view: View, source: str) -> list[int]:
    if source == UNLABELLED:
        return unlabelled_rows(view.study)
    return other_class_rows(view.study, view.pipeline().samples.classes)
