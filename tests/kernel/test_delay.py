"""`--fibre-delay`: a ping takes as long as light would, over whichever fibres it crosses."""

import math
import re

import pytest

from tests.kernel.two_rings import KM, assert_tcp_crosses
from tests.live import running, until

pytestmark = pytest.mark.testbed

KM_PER_MS = 200
#: BFD gives up after three of these, and an emulated processor stalls for longer than a real one.
BFD_MS = 1500


@pytest.fixture(scope="module", params=["kernel", "user"])
def deployment(request, tmp_path_factory, two_rings):
    flags = "--datapath", request.param, "--fibre-delay", "--bfd", BFD_MS, "--no-restore"
    with running(tmp_path_factory.mktemp("halo"), two_rings, *flags) as lab:
        assert lab.operator.testbed.settings() == {"datapath": request.param, "fibre_delay": True}
        lab.address = lab.json("connect", "A", "F")["addresses"]["target"]
        (lab.lightpath,) = lab.operator.plan().lightpaths
        yield lab


@pytest.fixture
def lab(deployment):
    yield deployment
    deployment.operator.repair()


def assert_ping_takes_the_time_of_light(lab, cut=()):
    """The quickest ping takes no less than its fibres do, and not one fibre's time more."""
    hops = [hop for way in (True, False) for hop in lab.lightpath.light(cut, onward=way)[0]]
    light_ms = sum(KM[hop.link] for hop in hops) / KM_PER_MS
    too_long_ms = light_ms + min(KM.values()) / KM_PER_MS

    def is_in_time():
        with lab.on_host("A", "ping", "-c5", "-i0.3", "-W2", lab.address) as ping:
            quickest = re.search(r"mdev = ([\d.]+)", ping.communicate()[0])
        ping_ms = float(quickest[1]) if quickest else math.inf
        print(f"cut {', '.join(cut) or 'nothing'}: light takes {light_ms} ms, a ping {ping_ms} ms")
        assert ping_ms >= light_ms
        return ping_ms < too_long_ms

    # A busy machine only makes a ping slower, so the slow ones are tried again.
    until(is_in_time, 60)
    return light_ms


def test_a_ping_shows_what_a_detour_costs(lab):
    working_ms = assert_ping_takes_the_time_of_light(lab)
    assert working_ms == 2 * (10_000 + 20_000 + 17_000) / KM_PER_MS
    lab.run("cut", "B-D")
    assert assert_ping_takes_the_time_of_light(lab, ["B-D"]) > working_ms
    assert_tcp_crosses(lab, "A", "F", lab.address)
    lab.run("repair")
    assert_ping_takes_the_time_of_light(lab)


def test_bfd_heals_a_silent_cut_and_the_delay_survives_its_repair(lab):
    lab.run("cut", "A-B", "--silent")
    until(lambda: list(lab.states().values()) == ["detour"], 120)
    assert_ping_takes_the_time_of_light(lab, ["A-B"])
    lab.run("repair")
    until(lambda: list(lab.states().values()) == ["working"], 120)
    assert_ping_takes_the_time_of_light(lab)
