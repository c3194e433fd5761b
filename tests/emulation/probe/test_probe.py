"""The probe on a real testbed, against outages and faulty rules that the tests make."""

import os
import re
import signal
import socket
import time

import pytest

from halo_sdn.controller.rules.clients import Service, client_mac
from halo_sdn.emulation.processes import Process
from tests.emulation.triangle import BARE, PROTECTED, A, B, ofctl, on_switches

pytestmark = pytest.mark.testbed

#: A shell script that pauses the testbed's switch daemon, and resumes it a second later.
STALL = """
daemon=$(cat "$OVS_RUNDIR/ovs-vswitchd.pid")
kill -STOP $daemon
(sleep 1; kill -CONT $daemon) >/dev/null &
"""


@pytest.fixture
def probe(triangle):
    with triangle.probe([PROTECTED, BARE], period=0.002, size=1514) as probe:
        assert probe.wait_until_flowing() == []
        probe.start_window()
        yield probe


def test_a_known_gap_is_measured(triangle, probe):
    before_cut = time.time()
    triangle.cut(["ab2"], silent=True)
    after_cut = time.time()
    time.sleep(0.2)  # The gap to be measured.
    before_repair = time.time()
    triangle.repair()
    assert probe.wait_until_flowing() == []
    after_repair = time.time()
    window = probe.end_window()
    shortest, longest = 1000 * (before_repair - after_cut), 1000 * (after_repair - before_cut)
    for direction in window["bare"]:
        assert (
            shortest - direction.latency_ms
            <= direction.gap_ms
            <= longest + direction.stall_ms + direction.period_ms
        )
        assert 0 < (direction.lost - 1) * direction.period_ms <= longest + direction.stall_ms
        assert direction.flowing
    assert window["protected"].lost == 0


def test_a_cut_takes_down_only_what_has_no_detour(triangle, probe):
    probe.speed_up(["protected"])
    triangle.cut(["ab", "ab2"])
    assert probe.wait_until_flowing(["protected"]) == []
    assert probe.wait_until_flowing(["bare"], timeout=0.2) == ["bare"]
    window = probe.end_window(expect_down=["bare"])
    assert [window[name].flowing for name in ("protected", "bare")] == [True, False]
    assert [window[name].to_source.period_ms for name in ("protected", "bare")] == [1, 2]
    assert window["protected"].misdelivered == 0


def test_the_probes_own_stall_is_distinguished_from_an_outage(probe):
    assert probe.wait_until_flowing() == []
    os.kill(probe.pid, signal.SIGSTOP)
    time.sleep(0.2)  # The stall to be measured.
    os.kill(probe.pid, signal.SIGCONT)
    assert probe.wait_until_flowing() == []
    window = probe.end_window()["bare"]
    assert window.lost == 0
    assert min(window.gap_ms, window.stall_ms) > 100


def test_a_stall_of_the_switches_is_delay_and_not_loss(triangle, probe):
    on_switches(triangle, "sh", "-c", STALL)
    assert probe.wait_until_flowing(timeout=0.05) == ["protected", "bare"]
    during, after = probe.end_window(), probe.end_window()
    assert min(window.gap_ms for window in during.values()) > 900
    assert [window.lost for window in (*during.values(), *after.values())] == [0] * 4


def test_the_switches_queues_are_deep_only_while_a_probe_runs(triangle):
    def sizes():
        listing = on_switches(triangle, "ss", "--packet", "-am")
        return {int(size) for size in re.findall(r"\brb(\d+)", listing)}

    with socket.socket(socket.AF_UNIX) as any_socket:
        usual = any_socket.getsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF)
    with triangle.probe([BARE]):
        assert min(sizes()) > usual
    assert sizes() == {usual}


def test_closing_ends_the_probes_process(probe):
    process = Process.of(probe.pid)
    probe.close()
    assert not process.alive


@pytest.mark.parametrize(
    ("vlan", "actions", "fault", "arrives"),
    [
        (None, "output:3,in_port", "misdelivered", True),
        (None, "output:3,output:3", "duplicated", True),
        (None, "set_field:02:00:00:00:00:01->eth_dst,output:3", "altered", False),
        (None, "push_vlan:0x8100,output:3", "altered", False),
        (5, "pop_vlan,output:3", "altered", False),
        (5, "output:3", None, True),
    ],
)
def test_wrong_rules_are_caught(triangle, vlan, actions, fault, arrives):
    service = Service(f"{vlan} {actions}", A, B, vlan=vlan)
    tag = "vlan_tci=0" if vlan is None else f"dl_vlan={vlan}"
    mac = client_mac(service.id, at_target=True)
    ofctl(triangle, "add-flows", A, f"in_port=1,{tag},dl_dst={mac},actions={actions}")
    with triangle.probe([service, BARE], period=0.005) as probe:
        for _ in range(5):
            assert probe.wait_until_flowing(["bare"]) == []
        stats = probe.end_window(expect_down=[] if arrives else [service.id])[service.id].to_target
    faults = [name for name in ("misdelivered", "duplicated", "altered") if getattr(stats, name)]
    assert faults == ([fault] if fault else [])
    assert (stats.received > 0) == arrives
