import pytest

from halo_sdn.emulation.testbed import Testbed
from tests.emulation.triangle import TRIANGLE, install


@pytest.fixture(scope="module")
def running_triangle(tmp_path_factory):
    with Testbed.start(tmp_path_factory.mktemp("testbed"), TRIANGLE) as testbed:
        install(testbed)
        yield testbed


@pytest.fixture
def triangle(running_triangle):
    """One testbed for the module, with the triangle's rules and no fibre cut."""
    yield running_triangle
    running_triangle.repair()
