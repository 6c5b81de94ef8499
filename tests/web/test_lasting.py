"""What outlasts the server besides Validate's and Compare's jobs, and how it comes in a file."""

from msdash.data.progress import silent
from msdash.data.settings import Settings
from msdash.web.jobs import JOBS
from msdash.web.pages.data.importing import import_files
from msdash.web.pages.predict.task import UNLABELLED, Task
from msdash.web.view import View
from msdash.workspace.bundle import bundle_chunks
from msdash.workspace.saved import saved_analyses
from tests.analysis.validate.peak_lists import peak_study, with_column
from tests.workspace.studies import tiny_study
from tests.workspace.test_saved_files import SAMPLE


def test_a_prediction_is_made_again_only_if_it_had_been_made(served):
    study = peak_study(22, effect=3.0)
    study = with_column(study, "class", (*study.sheet.columns["class"][:20], "", ""))
    task = Task.of(View(served.create(study), study, Settings(folds=2), {}), UNLABELLED)
    assert task.finished() is None
    task.follow(None, False).wait(600)
    JOBS.forget(("predict", task.key))
    assert task.job() is None and len(task.finished().answers) == 2


def test_a_dropped_study_file_brings_its_analyses(served):
    upload, sent = served.scratch_folder(), {"analysis-0000000a.json": SAMPLE.read_bytes()}
    (upload / "x.msdash").write_bytes(b"".join(bundle_chunks(tiny_study(), sent)))
    study_id = import_files(served, upload, [], None, silent).study_id
    assert saved_analyses(served.folder_of(study_id))["0000000a"].name == "Müller 患者"
