"""Where a testbed cannot run, the error says what to do."""

import os
import subprocess
import sys

import pytest

from halo_sdn.controller.errors import HaloError
from halo_sdn.emulation.testbed import require_testbed, tools


def test_without_root_the_remedy_is_sudo(monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    with pytest.raises(HaloError, match=r"needs root.*sudo"):
        require_testbed()


@pytest.mark.parametrize(
    ("program", "message"),
    [
        ("ovs-vswitchd", "Open vSwitch.*install openvswitch-switch`"),
        ("mnexec", "mnexec.*install mininet`"),
    ],
)
def test_a_missing_program_names_its_package(monkeypatch, program, message):
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    monkeypatch.setattr(tools.shutil, "which", lambda name, path: name != program)
    with pytest.raises(HaloError, match=message):
        require_testbed()


@pytest.mark.testbed
def test_refused_namespaces_get_the_remedy(monkeypatch):
    monkeypatch.setattr(tools, "UNSHARE", ("sh", "-c", "echo not permitted >&2; exit 1"))
    with pytest.raises(HaloError, match=r"not permitted.*--privileged"):
        require_testbed()


def test_the_client_does_not_load_mininet():
    code = "import sys, halo_sdn.emulation.testbed; sys.exit('mininet' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
