"""Tests marked `testbed` skip where none can run, and take turns on one machine."""

import fcntl
import os
from contextlib import ExitStack, contextmanager
from functools import cache

import pytest

from halo_sdn.controller.errors import HaloError
from halo_sdn.emulation.testbed import require_testbed
from tests import sharing
from tests.live import is_running, running

LOCK = "/tmp/halo-testbed.lock"

_turn = pytest.StashKey[ExitStack]()


@cache
def _obstacle():
    try:
        require_testbed()
    except HaloError as error:
        return str(error)
    return None


def _needs_testbed(item):
    return item is not None and item.get_closest_marker("testbed") is not None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Under xdist, one worker takes all the testbed's tests, and another the rest, file by file."""
    items[:] = sharing.in_rows(items)
    for item in items:
        group = "testbed" if _needs_testbed(item) else sharing.used_by(item) or item.path.stem
        item.add_marker(pytest.mark.xdist_group(group))


def pytest_runtest_setup(item):
    if _needs_testbed(item) and _obstacle():
        if os.environ.get("CI") == "true":
            pytest.fail(_obstacle(), pytrace=False)
        pytest.skip(_obstacle())


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_protocol(item, nextitem):
    """Hold the lock from a module's first testbed test to the module's end.

    That covers its fixtures too, and the wait does not count towards a test's time limit.
    """
    stash = item.config.stash
    if _needs_testbed(item) and not _obstacle() and _turn not in stash:
        stash[_turn] = ExitStack()
        lock = os.open(LOCK, os.O_RDONLY | (0 if os.path.exists(LOCK) else os.O_CREAT))
        stash[_turn].callback(os.close, lock)
        fcntl.flock(lock, fcntl.LOCK_EX)
    try:
        return (yield)
    finally:
        module_ends = nextitem is None or nextitem.path != item.path
        if _turn in stash and module_ends and not sharing.any_running():
            stash[_turn].close()
            del stash[_turn]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown(nextitem):
    try:
        return (yield)
    finally:
        sharing.stop_all_but(sharing.used_by(nextitem))


def pytest_sessionfinish():
    """After Ctrl-C or `-x`, the next test never comes."""
    sharing.stop_all_but(None)


@contextmanager
def _three_domains(folder):
    with running(folder, "three-domains", "--wavelengths", 8) as lab:
        lab.at_first = lab.tables()
        yield lab
        page = lab.operator.status()["page"]
    assert not is_running(page["pid"])
    assert lab.operator.folder.page_files.log.read_text() == ""


@pytest.fixture
def shared_lab(request):
    """A testbed of `three-domains`. Whatever a test does, it must come out as it was at first."""
    lab = sharing.share(request, _three_domains)
    yield lab
    lab.reset()
    assert lab.operator.plan().spare == {}
    assert lab.tables() == lab.at_first
