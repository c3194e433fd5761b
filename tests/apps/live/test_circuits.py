"""Groomed circuits on real switches."""

import json
import re
import subprocess

import pytest

from tests.live import running

pytestmark = pytest.mark.testbed

UNIT_KBPS = 500


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    flags = "--scheme", "green", "--unit-kbps", UNIT_KBPS
    with running(tmp_path_factory.mktemp("halo"), "three-domains", *flags) as lab:
        empty = lab.tables()
        lab.circuits = [lab.json("connect", "A1", "B1", "--units", units) for units in (3, 4, 1)]
        yield lab
        lab.reset()
        assert lab.tables() == empty


def test_a_capture_shows_several_circuits_on_one_wavelength(lab):
    testbed = lab.operator.testbed
    tcpdump = [
        "tcpdump",
        "-e",
        "-n",
        "-l",
        "-c",
        "6",
        "--immediate-mode",
        "-i",
        testbed.interface("A2-B1", "B1"),
    ]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(testbed.switch_command(tcpdump), **pipes) as dump:
        assert any("listening" in line for line in dump.stderr)
        assert all(lab.pings("A1", circuit["addresses"]["target"]) for circuit in lab.circuits)
        frames = re.findall(r"> (\S+), .*vlan (\d+)", dump.communicate(timeout=20)[0])
    assert len({mac for mac, _ in frames}) == 6
    assert {vlan for _, vlan in frames} == {"1"}


def test_a_meter_holds_a_circuit_to_its_share(lab):
    address = lab.circuits[1]["addresses"]["target"]
    with lab.on_host("B1", "iperf3", "-s", "-1", "--forceflush", "-B", address) as server:
        assert any("listening" in line for line in server.stdout)
        with lab.on_host(
            "A1", "iperf3", "-J", "-u", "-b", "8M", "-t", "2", "-c", address
        ) as client:
            end = json.loads(client.communicate(timeout=60)[0])["end"]
        server.communicate(timeout=20)
    assert end["sum_sent"]["bits_per_second"] > 6e6
    assert 0.5 < end["sum_received"]["bits_per_second"] / (4 * UNIT_KBPS * 1000) < 1.15


def test_circuits_and_their_power_outlive_a_restart(lab):
    before = lab.json("show")
    for name in ("A", "parent"):
        lab.run("restart", name)
    assert lab.json("show")["circuits"] == before["circuits"]
    assert [circuit["units"] for circuit in before["circuits"]] == [3, 4, 1]
    assert before["summary"]["power"]["watts"] > 0
    assert (
        "larger than a wavelength" in lab.run("connect", "A1", "B1", "--units", 13, status=2).stderr
    )
