"""A groomed circuit's meter, in the kernel."""

import re

import pytest

from tests.emulation.triangle import on_switches
from tests.kernel.two_rings import assert_tcp_crosses
from tests.live import running, until

pytestmark = pytest.mark.testbed

UNIT_KBPS = 100


@pytest.fixture(scope="module")
def lab(tmp_path_factory, two_rings):
    flags = "--datapath", "kernel", "--scheme", "green", "--unit-kbps", UNIT_KBPS
    with running(tmp_path_factory.mktemp("halo"), two_rings, *flags) as lab:
        yield lab


def test_a_meter_holds_a_circuit_to_its_share(lab):
    address = lab.json("connect", "A", "F", "--units", 1)["addresses"]["target"]
    until(lambda: lab.pings("A", address))
    # Up to 1 Mbit/s is offered.
    with lab.on_host("A", "ping", "-q", "-c500", "-i0.01", "-s1208", "-W1", address) as ping:
        summary = ping.communicate()[0]
    received, ms = map(int, re.search(r"(\d+) received.*time (\d+)ms", summary).groups())
    frame_kbit, burst_kbit = 10, 64
    assert 0 < received * frame_kbit <= 1.05 * (UNIT_KBPS * ms / 1000 + burst_kbit)
    assert received < 500
    testbed = lab.operator.testbed
    assert "meter(" in on_switches(testbed, "ovs-dpctl", "dump-flows")


def test_tcp_passes_a_meter_whose_burst_is_smaller_than_an_offloaded_segment(lab):
    address = lab.json("connect", "B", "E", "--units", 12)["addresses"]["target"]
    assert_tcp_crosses(lab, "B", "E", address)
