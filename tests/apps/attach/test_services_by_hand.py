"""The operator's commands on services that the user has started, for the user's own switches."""

import json
import re
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest

from halo_sdn.emulation.kernel import in_network_of
from tests.apps.attach.hosts import SCRIPT, cut, listening, run_remedy, send
from tests.browser import chromium
from tests.live import until
from tests.plan_checker import check_plan
from tests.support import ROOT
from tests.users_machine import HALO

pytestmark = pytest.mark.testbed

LINKS = "s1-s2 s2-s3 s3-s1 s4-s5 s5-s6 s6-s4 s1-s4 s2-s5"
DOMAINS = {"West": ["s1", "s2", "s3"], "East": ["s4", "s5", "s6"]}


@pytest.fixture(scope="module")
def mininet(machine):
    """Its datapath ids and ports are those that `halo split` writes, so no file is edited."""
    network = machine.folder.parent / "site.json"
    links = [link.split("-") for link in LINKS.split()]
    network.write_text(json.dumps({"domains": DOMAINS, "links": links}))
    machine.halo("split", network, "--out", machine.folder)
    commands = [("parent", machine.folder / "parent/config.json")] + [
        ("domain", machine.folder / f"domains/{name}/config.json") for name in DOMAINS
    ]
    commands[1] += "--app", ROOT / "examples/traffic_monitor.py"
    hosts = " ".join(f"h{number}-s{number}" for number in range(1, 7))
    with ExitStack() as stack:
        log = stack.enter_context((machine.folder.parent / "terminal").open("w"))
        for command in commands:
            stack.enter_context(subprocess.Popen(machine.command(HALO, *command), stderr=log))
        stack.callback(machine.halo, "down")
        for _, config, *_ in commands:
            until(config.with_name("process.json").exists)
        switches = ", ".join(" ".join(nodes) for nodes in DOMAINS.values())
        yield stack.enter_context(machine.mininet(SCRIPT, switches, f"{hosts} {LINKS}"))


def test_they_are_not_ready_while_the_switches_read_one_tag(machine, mininet):
    status = machine.wait_for(lambda status: status["waiting"].keys() == {"vlan-limit"})
    assert status["started_by"] == "hand"
    name = machine.json("connect", "s3", "s6")["id"]
    assert "vlan-limit" in machine.halo("verify", status=1).stdout
    assert machine.json("show")["lightpaths"][0]["unprotected"]
    run_remedy(machine, status["waiting"]["vlan-limit"])
    machine.wait_for(lambda status: status["ready"])
    assert machine.json("verify")["unprotected"] == {}
    machine.halo("disconnect", name)


def test_the_commands_follow_a_lightpath_through_a_cut(machine, mininet):
    machine.vlan_limit(2)
    machine.wait_for(lambda status: status["ready"])
    said = machine.halo("connect", "s3", "s6").stdout
    name, mac = said.split()[0], re.search(r"for (\S+) at s6", said)[1]
    frame = (bytes.fromhex(mac.replace(":", "")) + b"\2\0\0\0\0\3\x88\xb5by hand").ljust(1514)
    check_plan(plan := machine.json("show"))
    assert plan["network"]["domains"] == DOMAINS
    first = plan["lightpaths"][0]["working"][0]["link"]
    cut(machine, mininet, *first.split("-"))
    with listening(machine, mininet, "h6", b"by hand") as next_frame:
        send(machine, mininet, "h3", frame)
        assert next_frame() == frame
    machine.wait_for(lambda status: status["cut"] == [first])
    assert machine.json("show")["lightpaths"][0]["state"] == "detour"
    assert machine.json("trace", name)["delivered"]
    until(lambda: any(rule["packets"] for rule in machine.json("flows", "s6")["rules"]))
    assert any(first in text for text in machine.events("switchover"))
    terminal = machine.folder.parent / "terminal"
    until(lambda: f"lightpath {name}: 1514 more bytes from s3:1" in terminal.read_text())
    assert f"`link {first.replace('-', ' ')} up`" in machine.halo("repair", status=1).stderr
    cut(machine, mininet, *first.split("-"), "up")

    machine.halo("restart", "East")
    machine.wait_for(lambda status: status["ready"] and not status["cut"])
    assert machine.json("verify")["ok"]
    machine.run("ovs-ofctl", "-O", "OpenFlow13", "del-groups", "s6")
    assert {fault["node"] for fault in machine.json("verify", status=1)["faults"]} >= {"s6"}


def test_the_page_starts_beside_them(machine, mininet):
    url = machine.json("page")["url"]
    assert machine.json("page")["url"] == url
    with in_network_of(Path(f"/proc/{machine.pid}")), chromium() as page:
        page.open(url)
        assert len(page.all("#real .node")) == 6
        assert page.errors() == []
