"""Continuity and a flexible grid, with real frames."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.apps.live.test_drills import drill
from tests.apps.live.test_inspection import tags_in
from tests.live import running
from tests.plan_checker import check_plan
from tests.support import halo

pytestmark = pytest.mark.testbed

SCHEMES = "West=mhcp,Central=pcycle,Southeast=spavt,Northeast=msp"
#: X is a site that no working path needs, and W4 and W5 are borders.
NETWORK = """
wavelengths: 60
domains: {West: [W1, W2, X, W4, W5], East: [E1, E2]}
links:
  - {ends: [W1, W2], km: 400}
  - {ends: [W2, X], km: 400}
  - {ends: [X, W4], km: 400}
  - {ends: [W4, W5], km: 900}
  - {ends: [W5, W1], km: 900}
  - {ends: [W4, E1], km: 100}
  - {ends: [W5, E2], km: 100}
  - {ends: [E1, E2], km: 600}
"""


@pytest.mark.parametrize(
    "flags",
    [
        "--conversion borders --reach 4500",
        f"--conversion borders --grid flex --gbps 50-200 --wavelengths 640 --scheme {SCHEMES}",
    ],
    ids=["continuity", "flex"],
)
def test_a_drill_heals(tmp_path, flags):
    report = drill(tmp_path, "us-regions", "--demands", "random:12", *flags.split())
    assert report["accepted"] == 12
    assert all(cut["survived"] == cut["affected"] for cut in report["cuts"])


def vlan_on(lab, link, address, pcap):
    """The VLAN ids of a ping from W1 and of its answer, as they cross a link."""
    command = [Path(sys.executable).with_name("halo"), "capture", link, "-o", pcap, "--count", "2"]
    with subprocess.Popen([*command, "--dir", lab.folder], stderr=subprocess.PIPE) as tap:
        assert b"Capturing" in tap.stderr.readline()
        assert lab.pings("W1", address)
    return set(tags_in(pcap))


def test_the_vlan_id_is_the_first_slot_and_changes_only_at_a_regenerator(tmp_path):
    (network := tmp_path / "net.yaml").write_text(NETWORK)
    flags = "--grid", "flex", "--conversion", "X", "--reach", 2000, "--metric", "km"
    with running(tmp_path / "lab", network, *flags) as lab:
        # With three slots taken on W2-X alone, first fit along W1-W2-X starts at the fourth.
        lab.run("connect", "W2", "X")
        address = lab.json("connect", "W1", "E1", "--gbps", 200)["addresses"]["target"]
        plan = lab.json("show")
        check_plan(plan)
        path = plan["lightpaths"][1]
        assert (path["gbps"], path["regenerators"]) == (200, ["W4"])
        seen = [vlan_on(lab, hop["link"], address, tmp_path / "x.pcap") for hop in path["working"]]
        assert seen == [{(4,)}, {(4,)}, {(4,)}, {(1,)}]
        assert "needs 81 slots" in lab.run("connect", "W1", "E1", "--gbps", 4000, status=2).stderr

        lab.run("down")
        halo("up", network, "--detach", "--dir", lab.folder, status=2)  # On another grid.
        lab.run("up", network, "--detach", *flags)
        assert lab.json("show")["lightpaths"] == plan["lightpaths"]
        lab.run("verify")
        lab.run("cut", "W2-X")
        assert lab.pings("W1", address)
