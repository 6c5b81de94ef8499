"""From the address to the job that predicts: which spectra, and how they are shown."""

from contextlib import suppress
from dataclasses import dataclass, replace

from msdash.analysis.compare.plan import Plan
from msdash.analysis.predict.external import evaluate_cohort
from msdash.analysis.predict.new_samples import other_class_rows, unlabelled_rows, with_class_column
from msdash.analysis.predict.prediction import Prediction, checked_threshold, predict_in_study
from msdash.analysis.validate.evaluations import record_cohort
from msdash.data.errors import InputError
from msdash.data.progress import silent
from msdash.data.study import Study
from msdash.models.classifiers import find_method
from msdash.web.drawn import digest
from msdash.web.jobs import JOBS, Job
from msdash.web.lasting import Lasting
from msdash.web.pages.compare.options import plan_of
from msdash.web.pages.predict import ids
from msdash.web.pages.validate.ids import PREVALENCE
from msdash.web.pages.validate.measures import usable
from msdash.web.view import View, workspace
from msdash.workspace.new_spectra import Batches

UNLABELLED, OTHER_CLASSES = "unlabelled", "other-classes"
IN_STUDY = {UNLABELLED: "Unlabelled", OTHER_CLASSES: "Other classes"}
_STUDY = "study:"
_RELEASED_METHOD = "predict_method"


def upgraded(view: View) -> View:
    """The view of an address that chose a method for this page alone: it becomes the classifier."""
    options = dict(view.options)
    if (name := options.pop(_RELEASED_METHOD, None)) is None:
        return view
    method = find_method(str(name))
    plan = plan_of(view) if method.reads == "heights" else Plan()
    return replace(view, settings=plan.settings_for(method.name, view.settings), options=options)


def is_batch(source: str | None) -> bool:
    """Whether these spectra were dropped on this page."""
    return source is not None and source not in IN_STUDY and not source.startswith(_STUDY)


def batches_of(view: View) -> Batches:
    return Batches(workspace(), view.study_id)


def sources(view: View) -> dict[str, str]:
    """What there is to predict, with its title: the dropped batches first, the newest on top."""
    own = {name: len(_rows(view, name)) for name in IN_STUDY}
    titles = {name: f"{IN_STUDY[name]} in this study ({own[name]:,})" for name in own if own[name]}
    others = [each for each in workspace().studies() if each.id != view.study_id]
    studies = {_STUDY + each.id: f"Study: {each.name}" for each in others}
    return {**batches_of(view).names(), **titles, **studies}


def chosen_source(view: View) -> str | None:
    """The source to predict. Only on request: other classes, since every call on them is wrong,
    and another study, since looking at it goes on record."""
    known, wanted = sources(view), str(view.options.get(ids.NEW_SPECTRA))
    if wanted in known:
        return wanted
    return next((name for name in known if name == UNLABELLED or is_batch(name)), None)


def threshold_of(view: View) -> float:
    return checked_threshold(view.number(ids.THRESHOLD) or 0.0)


def prevalence_of(view: View) -> float | None:
    return usable(view.number(PREVALENCE))


@dataclass(frozen=True, eq=False)
class Task:
    """What to predict. `key` covers all that the result depends on: not threshold or prevalence."""

    key: str
    view: View
    new: Study
    rows: list[int] | None

    @classmethod
    def of(cls, view: View, source: str) -> "Task":
        study, new = view.study, _spectra(view, source)
        rows = _rows(view, source) if source in IN_STUDY else None
        depends = (
            *(view.study_id, source, view.settings),
            *(each.sheet.model_dump(exclude={"excluded"}) for each in (study, new)),
            *(sorted(study.sheet.excluded), sorted(new.sheet.excluded)),
            *(sorted(study.locked_rows), sorted(new.locked_rows)),
        )
        return cls(digest(depends), view, new, rows)

    def job(self) -> Job[Prediction] | None:
        return job_under(self.key)

    def finished(self) -> Prediction | None:
        """The prediction, if it was made. One from before a restart is made again from the mark
        that it left, since it holds the whole model."""
        if job := self.job():
            return job.result
        if self.mark.stored():
            return predict_in_study(self.view.pipeline(), self.new, self.rows, silent)
        return None

    @property
    def mark(self) -> Lasting[bool]:
        return Lasting.of(self.view, bool, "predicted", self.key)

    def follow(self, watched: str | None, again: bool) -> Job[Prediction]:
        """The job. Known classes make an outside cohort, which it records before it is shown."""
        stored, mark = workspace(), self.mark

        def work(job: Job[Prediction]) -> Prediction:
            prediction = predict_in_study(self.view.pipeline(), self.new, self.rows, job.progress)
            if cohort := evaluate_cohort(prediction):
                stored.update(self.view.study_id, lambda study: record_cohort(study, cohort))
            with suppress(InputError):
                mark.keep(True)
            return prediction

        return JOBS.follow(("predict", self.key), watched, work, again)


def job_under(key: str) -> Job[Prediction] | None:
    return JOBS.find(("predict", key))


def _spectra(view: View, source: str) -> Study:
    if source in IN_STUDY:
        return view.study
    if is_batch(source):
        return batches_of(view).open(source)
    other, classes = workspace().open(source.removeprefix(_STUDY)), view.pipeline().samples.classes
    return with_class_column(other, classes, view.study.sheet.merged)


def _rows(view: View, source: str) -> list[int]:
    if source == UNLABELLED:
        return unlabelled_rows(view.study)
    return other_class_rows(view.study, view.pipeline().samples.classes)
