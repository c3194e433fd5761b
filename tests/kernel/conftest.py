"""These tests run in the virtual machine of `make test-kernel`, as root, one at a time.

A new `test_*.py` here runs there too. Mark it `testbed`, and let its fixtures stop what they start
by the end of the file. Only /tmp, /run and /var can be written.
"""

import os

import pytest

from tests.kernel.two_rings import NETWORK_FILE


@pytest.fixture(scope="session", autouse=True)
def only_in_the_virtual_machine():
    if not os.environ.get("HALO_TEST_VM"):
        pytest.exit("these tests unload the kernel's modules; run `make test-kernel`", 2)


@pytest.fixture(scope="session")
def two_rings(tmp_path_factory):
    """The path of a small network's file."""
    path = tmp_path_factory.mktemp("network") / "two-rings.yaml"
    path.write_text(NETWORK_FILE)
    return path
