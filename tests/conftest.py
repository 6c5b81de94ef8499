import os
from pathlib import Path

import pytest
from flask import Flask
from hypothesis import HealthCheck, settings

from msdash.simulate.demo import demo_study
from msdash.workspace.cache import KEPT
from msdash.workspace.store import Workspace

pytest_plugins = ["tests.browsing"]

# Seeded, and never timed: the first example may have to compile a kernel.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="module", autouse=True)
def without_an_earlier_disk_cache():
    """An app opens the cache for its whole process, and would answer later tests from there."""
    KEPT._cache = None


@pytest.fixture(scope="session")
def real_data():
    """The folder with the public `studies/` and `formats/`."""
    folder = os.environ.get("MSDASH_REAL_DATA")
    if not folder:
        pytest.skip("MSDASH_REAL_DATA does not name the folder of public studies")
    return Path(folder).absolute()


@pytest.fixture
def served(tmp_path):
    """An empty workspace, which the pages' functions find as they would in a request."""
    server = Flask("test")
    server.config["WORKSPACE"] = Workspace(tmp_path / "workspace")
    with server.app_context():
        yield server.config["WORKSPACE"]


@pytest.fixture(scope="session")
def demo():
    """The simulated demo study at its full size."""
    return demo_study()


@pytest.fixture(scope="session")
def small_study():
    """A simulated study that is analysed in a few milliseconds."""
    return demo_study(spectra=40, points=12_000)


@pytest.fixture(scope="session")
def real_study(real_data):
    """Loads a public study by its folder's name, once."""
    import functools

    import msdash

    @functools.cache
    def load(name):
        return msdash.load(real_data / "studies" / name)

    return load
