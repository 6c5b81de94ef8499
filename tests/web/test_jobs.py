import threading
import time

from flask import Flask

from msdash.data.errors import InputError
from msdash.web.jobs import Jobs
from msdash.web.pages.data import deleted
from msdash.web.view import View
from msdash.workspace.store import Workspace
from tests.workspace.studies import tiny_study


def finished(job):
    while job.running:
        time.sleep(0.01)
    return job


def test_two_tabs_share_one_job():
    jobs, release = Jobs(), threading.Event()
    first = jobs.start("key", lambda job: release.wait() and 7)
    assert jobs.start("key", lambda job: 8) is first
    release.set()
    assert finished(first).result == 7


def endless(job):
    while True:
        job.progress(0.5, "Working")


def test_an_outdated_job_stops_and_coming_back_starts_a_new_one():
    jobs, release = Jobs(), threading.Event()
    first = jobs.follow("a", None, lambda job: release.wait() and endless(job))
    assert jobs.follow("a", first.id, endless) is first
    assert jobs.follow("b", first.id, None) is None
    # The slider returns, or another tab polls, before the dropped job has noticed.
    assert finished(jobs.follow("a", first.id, lambda job: 1)).result == 1
    release.set()
    assert finished(first).state == "cancelled"


def test_a_finished_job_outlasts_a_change_of_settings():
    jobs = Jobs()
    first = finished(jobs.follow("a", None, lambda job: 1))
    second = jobs.follow("b", first.id, lambda job: 2)
    assert jobs.follow("a", second.id, lambda job: 3) is first


def test_a_poll_does_not_restart_what_the_user_cancelled():
    jobs = Jobs()
    job = jobs.follow("a", None, endless)
    jobs.cancel(job.id)
    assert jobs.follow("a", finished(job).id, endless) is job
    assert jobs.follow("a", None, None) is None
    assert finished(jobs.follow("a", job.id, lambda job: 1, again=True)).result == 1


def test_a_cancelled_job_stops_and_can_be_started_again():
    jobs = Jobs()
    job = jobs.start("key", endless)
    jobs.cancel(job.id)
    assert finished(job).state == "cancelled"
    assert finished(jobs.start("key", lambda job: 1)).result == 1


def test_a_failure_is_told_without_a_traceback():
    def refuse(job):
        raise InputError("a.csv", "it is empty", "Export it again")

    jobs = Jobs()
    assert finished(jobs.start(1, refuse)).error == "a.csv: it is empty. Export it again."
    assert "fault of its own" in finished(jobs.start(2, lambda job: 1 / 0)).error


def test_deleting_a_study_stops_its_jobs_but_not_those_that_a_copy_shares(tmp_path, monkeypatch):
    server, jobs = Flask(__name__), Jobs()
    workspace = server.config["WORKSPACE"] = Workspace(tmp_path)
    monkeypatch.setattr(deleted, "JOBS", jobs)
    monkeypatch.setattr(deleted, "notify", lambda text: None)

    def endless(job):
        while True:
            job.progress(0, "Working")
            job.wait(0.01)

    def follow(study_id, key):
        with server.app_context():
            View.of({"study": workspace.create(tiny_study(), study_id)})
            return jobs.follow(key, None, endless)

    def delete(study_id, job):
        with server.app_context():
            deleted.delete_study(1, {"study": study_id})
        job.wait(60)
        assert job.state == "cancelled"

    own, shared = follow("old", "own"), follow("old", "shared")
    assert follow("copy", "shared") is shared
    delete("old", own)
    shared.wait(0.1)
    assert shared.running
    delete("copy", shared)
