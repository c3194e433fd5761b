from contextlib import contextmanager

import pytest

from halo_sdn.emulation.testbed import Testbed
from tests.emulation.triangle import TRIANGLE, install
from tests.sharing import share


@contextmanager
def _with_rules(folder):
    # The probe's tests stall the daemon and read its queues, which hold frames only in user space.
    with Testbed.start(folder, TRIANGLE, datapath="user") as testbed:
        install(testbed)
        yield testbed


@pytest.fixture
def shared_triangle(request):
    return share(request, _with_rules)


@pytest.fixture
def triangle(shared_triangle):
    """A testbed with the triangle's rules, and no fibre cut."""
    yield shared_triangle
    shared_triangle.repair()
