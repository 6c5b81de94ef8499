import pytest

from tests.release.inputs import write_all


@pytest.fixture(scope="session")
def inputs(tmp_path_factory):
    """The folder of simulated input files."""
    return write_all(tmp_path_factory.mktemp("release-inputs"))
