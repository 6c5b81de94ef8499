"""The route from which Explore draws."""

import json
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from msdash.analysis import explore
from msdash.data.sheet import Sheet, Table
from msdash.data.study import Study
from msdash.web.app import create_server
from msdash.workspace.memory import RECENT
from msdash.workspace.store import Workspace


@pytest.fixture(scope="module")
def server(tmp_path_factory, small_study):
    workspace = Workspace(tmp_path_factory.mktemp("drawing"))
    workspace.create(small_study, "small")
    workspace.create(small_study.replace(sheet=Sheet(size=40)), "classless")
    visits = Table(source="visits.csv", header=("id", "psa"), rows=(("a", "1"),))
    workspace.create(Study(name="v", spectra=(), sheet=Sheet(size=0), tables=(visits,)), "visits")
    return create_server(workspace)


def lines(server, drawn, **settings):
    asked = {"query": {"study": "small", "preset": "auto", **settings}, "drawn": drawn}
    headers = {"X-Msdash-Tab": "tab"}
    with server.test_client().post("/explore/drawing", json=asked, headers=headers) as answer:
        yield from map(json.loads, answer.response)


def test_only_the_figures_that_changed_are_sent(server):
    drawn = {}

    def sent(**settings):
        parts = list(lines(server, drawn, **settings))
        new = {name: each["digest"] for part in parts for name, each in part["figures"].items()}
        drawn.update(new)
        return set(new)

    assert sent(delta=0.1) == {"ppc-histograms", "cv-curve", "heatmap", "peak-spectra"}
    assert sent(delta=0.1) == set()
    assert sent(delta=0.3) == {"heatmap"}
    assert sent(delta=0.3, peak=3000) == {"peak-spectra"}
    # Another seed deals other folds, and leaves the model of all the samples as it is.
    assert sent(delta=0.3, peak=3000, seed=1) == {"cv-curve"}


def ahead(server, **settings):
    asked = {"query": {"study": "small", "preset": "auto", **settings}, "drawn": {}}
    return server.test_client().post("/explore/ahead", json=asked).json


def test_a_foreseen_step_is_the_real_one_and_is_not_recorded_as_tried(server):
    foreseen = ahead(server, span=0.00123)
    RECENT.clear()
    assert foreseen == list(lines(server, {}, span=0.00123))
    assert server.config["WORKSPACE"].open("small").tried == ()
    assert ahead(server, mz_min=9000) is None


def test_foresight_stops_for_a_request_unless_that_wants_the_same_step(server, monkeypatch):
    waiting, panels = lines(server, {}, span=0.00124), explore.panels

    with ThreadPoolExecutor(1) as elsewhere:

        def interrupted(pipeline):
            monkeypatch.undo()
            elsewhere.submit(next, waiting).result()
            return panels(pipeline)

        monkeypatch.setattr(explore, "panels", interrupted)
        assert ahead(server, span=0.00125) is None
        client = server.test_client()
        assert client.post("/explore/finding", json={"study": "small"}).json == {"text": None}
        assert "readings" in ahead(server, span=0.00124)[-1]
        assert "readings" in elsewhere.submit(list, waiting).result()[-1]
    assert "readings" in ahead(server, span=0.00125)[-1]


def test_a_tab_can_stop_its_own_work(server):
    parts = lines(server, {}, peak_width=0.00777)
    assert "ppc-histograms" in next(parts)["figures"]
    with ThreadPoolExecutor(1) as elsewhere:
        elsewhere.submit(server.test_client().post, "/activity/tab/stop").result()
    (last,) = parts
    assert "you stopped it" in json.dumps(last["problem"])
    assert "readings" in list(lines(server, {}, peak_width=0.00777))[-1]


@pytest.mark.parametrize(
    ("query", "links"),
    [
        ({"mz_min": 9000}, ["/data", "?preset=auto"]),
        ({"snr": -1, "span": 0}, ["?preset=%22auto%22&span=0&study=%22small%22", "?preset=auto"]),
        ({"study": "classless"}, ["/data"]),
        ({"study": "visits"}, ["/serial", "/data"]),
        ({"study": "visits", "snr": -1}, ["?preset=%22auto%22&study=%22visits%22", "?preset=auto"]),
    ],
)
def test_a_failure_offers_only_the_ways_out_that_can_help(server, query, links):
    (only,) = lines(server, {}, **query)
    assert re.findall(r'"href": "(.*?)"', json.dumps(only["problem"])) == links
