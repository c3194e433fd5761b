"""A deployment on the kernel's datapath, with real frames."""

import re
import subprocess

import pytest

from halo_sdn.emulation.drill import SLOW_PERIOD, Drill, link_failures
from tests.emulation.triangle import on_switches
from tests.kernel.two_rings import assert_tcp_crosses
from tests.live import running, until

pytestmark = pytest.mark.testbed


@pytest.fixture(scope="module")
def deployment(tmp_path_factory, two_rings):
    # Restoration would hide a detour that does not work.
    with running(tmp_path_factory.mktemp("halo"), two_rings, "--no-restore") as lab:
        lab.address = lab.json("connect", "A", "F")["addresses"]["target"]
        yield lab


@pytest.fixture
def lab(deployment):
    yield deployment
    deployment.operator.repair()


def test_auto_chooses_the_kernel_and_the_kernel_forwards(lab):
    assert lab.json("status")["testbed"] == {"up": True, "datapath": "kernel", "fibre_delay": False}
    testbed = lab.operator.testbed
    assert on_switches(testbed, "ovs-dpctl", "dump-dps") == "system@ovs-system\n"
    until(lambda: lab.pings("A", lab.address))
    until(lambda: lab.pings("A", lab.address) and "push_vlan" in kernel_flows(testbed))
    assert "netem" not in on_switches(testbed, "tc", "qdisc", "show")
    lab.run("verify")


def kernel_flows(testbed):
    return on_switches(testbed, "ovs-dpctl", "dump-flows")


@pytest.mark.parametrize("link", ["A-B", "B-D"], ids=["within a domain", "between domains"])
def test_a_cut_heals_and_full_size_tcp_crosses_the_detour(lab, link):
    lab.run("cut", link)
    until(lambda: list(lab.states().values()) == ["detour"])
    until(lambda: lab.pings("A", lab.address))
    assert_tcp_crosses(lab, "A", "F", lab.address)
    # The kernel itself matches both tags, and does not leave such frames to the daemon.
    two_tags = r"encap\(eth_type\(0x8100\),vlan\("
    testbed = lab.operator.testbed
    until(lambda: lab.pings("A", lab.address) and re.search(two_tags, kernel_flows(testbed)))


def test_a_capture_on_a_detour_shows_both_tags(lab, tmp_path):
    lab.run("cut", "A-B")
    pcap = tmp_path / "detour.pcap"
    with lab.on_host("A", "ping", "-q", "-i0.2", "-w300", "-s1472", lab.address) as ping:
        try:
            lab.run("capture", "C-A", "--count", 4, "--seconds", 120, "-o", pcap)
        finally:
            ping.terminate()
    with pcap.open("rb") as file:
        shown = subprocess.check_output(["tcpdump", "-enr", "-"], stdin=file, text=True)
    assert len(re.findall(r"length 1522: vlan \d+.*vlan \d+.*ICMP echo", shown)) == 4, shown


def test_a_drill_of_every_fibre_loses_no_lightpath(lab):
    plan, testbed = lab.operator.plan(), lab.operator.testbed
    with testbed.probe(plan.services(), period=SLOW_PERIOD) as probe:
        drill = Drill(testbed, probe)
        impacts = [drill.fail(failure) for failure in link_failures(plan)]
    assert [impact for impact in impacts if not impact.passed] == []
    assert sum(len(impact.outages_ms) for impact in impacts) == len(plan.lightpaths[0].working)
