"""Starting and stopping a testbed, and what is left when one of its processes is killed."""

import os
import signal
import socket
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import pytest

from halo_sdn.controller.errors import BadInput, HaloError
from halo_sdn.emulation.processes import Process
from halo_sdn.emulation.testbed import Testbed
from halo_sdn.emulation.testbed.files import TestbedFiles
from tests.emulation.triangle import BARE, PROTECTED, TRIANGLE, A, install, on_switches
from tests.support import BFD_MS

pytestmark = pytest.mark.testbed


@pytest.fixture
def folder(tmp_path):
    """A testbed's folder whose path is too long for a Unix socket."""
    folder = tmp_path / ("a long name, né à Zürich " * 5)
    yield folder
    Testbed(folder).stop()


def processes_of(folder):
    """The name and identity of each process with the testbed's run folder in its environment."""
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if bytes(TestbedFiles(folder).run) in (entry / "environ").read_bytes():
                found.append(((entry / "comm").read_text().strip(), Process.of(int(entry.name))))
    return found


def test_switches_find_their_domains_controller_and_a_second_start_is_refused(folder):
    west, east = (
        socket.create_server(str(Testbed.controller_socket(folder, index)), family=socket.AF_UNIX)
        for index in range(2)
    )
    with west, east, Testbed.start(folder, TRIANGLE):
        with pytest.raises(HaloError, match="already running"):
            Testbed.start(folder, TRIANGLE)
        assert Testbed(folder).network == TRIANGLE
        for server in (west, west, east):
            server.settimeout(10)
            with server.accept()[0] as switch:
                assert switch.recv(2) == b"\x04\x00"  # OpenFlow 1.3's hello.
    assert not Testbed(folder).running
    with pytest.raises(HaloError, match="no testbed is running"):
        Testbed(folder).cut_links()


def test_nothing_is_left_whatever_was_killed_and_addresses_come_back(folder):
    interfaces, addresses = socket.if_nameindex(), []
    for turn, victim in enumerate([None, "unshare", "supervisor", "ovs-vswitchd"]):
        testbed = Testbed.start(folder, TRIANGLE)
        addresses.append(testbed.attach([PROTECTED, BARE][:: (-1) ** turn]))
        subprocess.run(testbed.host_command(A, ["sh", "-c", "sleep 60 &"]), check=True)
        ours = processes_of(folder)
        by_name = dict(ours) | {"supervisor": Process.recorded(TestbedFiles(folder).supervisor)}
        assert {"ovsdb-server", "bash"} < by_name.keys()
        if victim:
            os.kill(by_name[victim].pid, signal.SIGKILL)
        while victim == "ovs-vswitchd" and testbed.running:
            time.sleep(0.05)
        Testbed(folder).stop()
        assert [name for name, process in ours if process.alive] == []
        assert not TestbedFiles(folder).run.exists()
        assert socket.if_nameindex() == interfaces
    assert all(later == addresses[0] for later in addresses)
    testbed.stop(forget=True)
    assert [file.name for file in folder.iterdir()] == ["testbed.log"]


def test_a_failed_start_leaves_nothing(folder):
    folder.mkdir()
    (folder / "addresses.json").write_text("damaged")
    with pytest.raises(BadInput, match="damaged"):
        Testbed.start(folder, TRIANGLE)
    assert processes_of(folder) == []
    assert not TestbedFiles(folder).run.exists()


def test_with_bfd_a_silent_cut_heals_in_the_switches(folder):
    with Testbed.start(folder, TRIANGLE, bfd_ms=BFD_MS) as testbed:
        sessions = on_switches(testbed, "ovs-appctl", "bfd/show")
        assert sessions.count(f"Remote Minimum TX Interval: {BFD_MS}ms") == 2 * len(TRIANGLE.links)
        install(testbed)
        with testbed.probe([PROTECTED, BARE], period=0.005) as probe:
            assert probe.wait_until_flowing() == []
            testbed.cut(["ab", "ab2"], silent=True)
            assert probe.wait_until_flowing(["protected"]) == []
            assert probe.wait_until_flowing(["bare"], timeout=0.3) == ["bare"]
            testbed.repair()
            assert probe.wait_until_flowing() == []
