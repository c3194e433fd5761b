import pytest

from tests.users_machine import users_machine


@pytest.fixture(scope="module")
def machine(tmp_path_factory):
    with users_machine(tmp_path_factory.mktemp("machine")) as machine:
        yield machine
