"""What the testbed asks of the kernel's modules, and what it does where they may not be loaded."""

import json
import socket
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from halo_sdn.controller.errors import HaloError
from halo_sdn.emulation.kernel import in_network_of
from halo_sdn.emulation.testbed import Testbed
from halo_sdn.emulation.testbed.files import TestbedFiles
from tests.emulation.triangle import PROTECTED, TRIANGLE, A, install, on_switches, pings
from tests.live import processes_of, until

pytestmark = pytest.mark.testbed

LOADER = Path("/proc/sys/kernel/modprobe")
#: Frames take 100 s over ab, and so stay in its queue. No other link has a length.
ONE_LONG_FIBRE = replace(TRIANGLE, links=(replace(TRIANGLE.links[0], km=2e7), *TRIANGLE.links[1:]))


def is_loaded(module):
    return Path("/sys/module", module).exists()


@pytest.fixture(autouse=True)
def unloaded():
    """The last testbed's namespaces may still hold the modules for a moment."""

    def unload(module):
        subprocess.run(["rmmod", module], capture_output=True)
        return not is_loaded(module)

    until(lambda: unload("openvswitch") and unload("sch_netem"))


@pytest.fixture
def no_loading():
    usual = LOADER.read_text()
    # Every testbed needs these, and no earlier test may have loaded them.
    subprocess.run([usual.strip(), "--all", "veth", "macvlan"], check=True)
    LOADER.write_text("/bin/false\n")
    yield
    LOADER.write_text(usual)


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ({"datapath": "kernel"}, "modprobe openvswitch"),
        ({"fibre_delay": True}, "modprobe sch_netem"),
    ],
)
def test_a_module_that_may_not_be_loaded_is_named(tmp_path, no_loading, options, remedy):
    with pytest.raises(HaloError, match=remedy):
        Testbed.start(tmp_path, ONE_LONG_FIBRE, **options)
    assert processes_of(tmp_path) == []
    assert not TestbedFiles(tmp_path).run.exists()


def test_auto_falls_back_where_the_module_may_not_be_loaded(tmp_path, no_loading):
    with Testbed.start(tmp_path, TRIANGLE) as testbed:
        assert testbed.settings()["datapath"] == "user"
        install(testbed)
        address = testbed.attach([PROTECTED])["protected"].target
        until(lambda: pings(testbed, A, address))


def test_modules_are_loaded_on_demand_and_netem_holds_a_whole_burst(tmp_path):
    said, burst = [], 5000
    with Testbed.start(tmp_path, ONE_LONG_FIBRE, fibre_delay=True, say=said.append) as testbed:
        assert testbed.settings() == {"datapath": "kernel", "fibre_delay": True}
        assert said == ["No length is known, and so no delay is given, for ab2, bc, ca"]
        testbed.cut(["ab", "ab2"], silent=True)
        testbed.repair()
        with (
            in_network_of(testbed._supervisor()),
            socket.socket(socket.AF_PACKET, socket.SOCK_RAW) as port,
        ):
            port.bind((testbed.interface("ab", A), 0))
            for _ in range(burst):
                port.send(bytes(1514))
        queues = json.loads(on_switches(testbed, "tc", "-json", "-statistics", "qdisc", "show"))
    delayed = {queue["dev"]: queue for queue in queues if queue["kind"] != "noqueue"}
    assert delayed.keys() == {"s1-eth2", "s2-eth2"}
    near = delayed[testbed.interface("ab", A)]
    assert (near["kind"], near["qlen"] + near["packets"], near["drops"]) == ("netem", burst, 0)
