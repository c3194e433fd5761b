"""The example script, with `halo attach` run by an ordinary user. The tests share one network."""

import os
import re
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from halo_sdn.emulation.kernel import in_network_of
from tests.apps.attach.hosts import cut, on_host
from tests.browser import chromium
from tests.live import TRANSFER, until
from tests.plan_checker import check_plan
from tests.support import ROOT
from tests.users_machine import AS_NOBODY, EXAMPLE, NOBODY, SYSTEM_PYTHON

pytestmark = pytest.mark.testbed

PINGS = 9 * 8
#: By domain, its switches that have no link to another. s4, s8 and s12 have no host either.
INSIDE = {"D1": ["s1", "s4"], "D2": ["s6", "s8"], "D3": ["s11", "s12"]}


@contextmanager
def recording(machine, file, interface, expression, count=100_000):
    """Record frames for the block, and return once tcpdump has written them all."""
    options = "-Z", "root", "--immediate-mode", "-c", count, "-w", file
    script = 'exec 3<&0; tcpdump "$@" & (read end <&3; kill $! 2>/dev/null) & wait %1'
    command = machine.command("bash", "-c", script, "-", "-i", interface, *options, expression)
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as tcpdump:
        assert b"listening on" in tcpdump.stderr.readline()
        yield tcpdump
        tcpdump.communicate(timeout=60)


def nodes_named_in(data):
    return {word.decode() for word in re.findall(rb"(?<=[ \"',-])s\d+(?=[ \"':,-])", data)}


@pytest.fixture(scope="module")
def mininet(machine, tmp_path_factory):
    os.chown(machine.folder, NOBODY, NOBODY)
    # The way to the folder must be open to that user too, as SQLite tests it without capabilities.
    own_folders = tmp_path_factory.getbasetemp(), *machine.folder.parents
    for folder in (each for each in own_folders if "pytest" in str(each)):
        folder.chmod(folder.stat().st_mode | 0o001)
    machine.user = AS_NOBODY
    flags = "--controllers", 3, "--on-demand", "--app", ROOT / "examples/traffic_monitor.py"
    with machine.attached(*flags):
        assert "none has called yet" in machine.json("status")["waiting"]["switches"]
        between_controllers = machine.folder.parent / "controllers.pcap"
        with ExitStack() as stack:
            with recording(machine, between_controllers, "lo", "not portrange 6653-6655"):
                mininet = stack.enter_context(machine.mininet(EXAMPLE, "--datapath", "user"))
                # At once, as a user would type it, and with no wait for `ready`.
                mininet.first_pingall = mininet.pingall()
            mininet.between_controllers = between_controllers.read_bytes()
            machine.wait_ready(links=18)
            yield mininet


def test_the_first_pingall_drops_nothing_and_leaves_a_protected_plan(machine, mininet):
    assert mininet.first_pingall == (0, PINGS)
    plan = machine.json("show")
    check_plan(plan)
    assert len(plan["lightpaths"]) == PINGS // 2
    assert plan["network"]["domains"]["D2"] == ["s5", "s6", "s7", "s8"]
    proof = machine.json("verify")
    assert (proof["services"], proof["cuts"], proof["unprotected"]) == (PINGS // 2, 18, {})


def test_every_process_is_the_users_and_listens_on_the_loopback(machine, mininet):
    status = machine.json("status")
    pids = [each["pid"] for each in (status["parent"], status["page"], *status["domains"].values())]
    owners = machine.run("stat", "--format=%u", *(f"/proc/{pid}/cwd/" for pid in pids)).stdout
    assert owners.split() == [str(NOBODY)] * 5
    sockets = [line for line in machine.run("ss", "-Hltnp").stdout.splitlines() if "python" in line]
    assert [line.split()[3].rpartition(":")[0] for line in sockets] == ["127.0.0.1"] * 8


def test_no_pingall_drops_anything_under_any_single_cut(machine, mininet):
    for link in machine.json("show")["network"]["links"]:
        cut(machine, mininet, *link["ends"])
        assert mininet.pingall() == (0, PINGS), link
        machine.wait_for(lambda status, link=link: status["cut"] == [link["id"]])
        cut(machine, mininet, *link["ends"], "up")
    assert machine.wait_for(lambda status: not status["cut"])["links"] == 18
    assert machine.events("restoration") == []


def test_tcp_crosses_a_detour_with_full_size_frames(machine, mininet):
    transfer = SYSTEM_PYTHON, "-c", TRANSFER
    with on_host(machine, mininet, "h5", *transfer, "receive", "10.0.0.5") as receiver:
        receiver.stdout.readline()
        with on_host(machine, mininet, "h2", *transfer, "send", "10.0.0.5") as sender:
            sender.stdout.readline()
            cut(machine, mininet, "s2", "s5")
            sender.stdin.close()
            assert sender.stdout.readline() == receiver.stdout.readline() != ""
    (path,) = (
        p for p in machine.json("show")["lightpaths"] if {p["source"], p["target"]} == {"s2", "s5"}
    )
    assert path["state"] == "detour"
    trace = machine.json("trace", path["id"])
    assert (trace["delivered"], trace["cut"], len(trace["steps"]) > 2) == (True, ["s2-s5"], True)
    group = next(
        r
        for r in machine.json("flows", "s2", "--lightpath", path["id"])["rules"]
        if r["kind"] == "group"
    )
    assert group["bucket_packets"][1] > 600
    cut(machine, mininet, "s2", "s5", "up")


def test_the_example_app_reads_statistics(machine, mininet):
    log = machine.folder / "domains/D1/log"
    until(lambda: re.search(r"lightpath \S+: \d+ more bytes from s2:1", log.read_text()))


def test_cut_and_exec_say_what_to_type_in_mininet(machine, mininet):
    assert "`link s1 s2 down`" in machine.halo("cut", "s2", "s1", status=1).stderr
    assert "`link s1 s2 up`" in machine.halo("repair", "s1-s2", status=1).stderr
    assert "`h1 ping h2`" in machine.halo("exec", "h1", "--", "ping", "h2", status=1).stderr
    assert "already running" in machine.halo("attach", "--port", 7000, status=1).stderr


def test_the_page_shows_the_network_and_connects_hosts(machine, mininet):
    with in_network_of(Path(f"/proc/{machine.pid}")), chromium() as page:
        page.open(machine.json("page")["url"])
        assert len(page.all("#real .node")) == 12
        assert {"10.0.0.1", "s1:1"} <= set(page.each("#source option", "e.value"))
        page.press("node", "s4")
        assert any("Discovery" in rule for rule in page.rules())
        assert page.errors() == []
        page.press("link", "s1-s2")
        page.wait_for_notice("link s1 s2 down")
        choose = "source.value = '10.0.0.1'; target.value = '10.0.0.2'"
        page.driver.execute_script(choose)
        page.click("#connect .primary")
        page.wait_for_notice("Connected 10.0.0.1 to 10.0.0.2, as lightpath D1-")


def test_nothing_of_a_domains_inside_reaches_the_parent_or_another_domain(machine, mininet):
    """By now the parent has carried every lightpath between hosts, some at inner switches."""
    borders = {"s2", "s3", "s5", "s7", "s9", "s10"}
    assert nodes_named_in(mininet.between_controllers) == borders
    homes = {name: machine.folder / "domains" / name for name in INSIDE}
    for name, home in (homes | {"parent": machine.folder / "parent"}).items():
        files = [
            file for file in home.iterdir() if file.name.startswith(("state", "events", "log"))
        ]
        named = nodes_named_in(b"".join(file.read_bytes() for file in files))
        assert named - borders == set(INSIDE.get(name, ())), name
    # Over a link between domains, the controllers' own frames tell only of its two ends.
    pcap = machine.folder.parent / "border.pcap"
    with recording(machine, pcap, "s5-eth4", "ether dst 01:80:c2:00:00:0e", count=8) as tcpdump:
        tcpdump.wait(60)
    assert nodes_named_in(pcap.read_bytes()) == {"s2", "s5"}


def test_a_cut_heals_with_every_controller_killed_and_all_comes_back(machine, mininet):
    before = machine.json("show")["lightpaths"]
    machine.kill_controllers()
    assert not machine.json("status")["ready"]
    assert "halo restart D1" in machine.halo("verify", status=1).stderr
    for ends in (("s2", "s5"), ("s1", "s2")):
        cut(machine, mininet, *ends)
        mininet.value("[host.cmd('ip neighbour flush all') for host in net.hosts]")
        assert mininet.pingall() == (0, PINGS)
        cut(machine, mininet, *ends, "up")
    assert machine.json("show")["lightpaths"] == before
    for name in ("D1", "parent", "D2", "D3"):
        machine.halo("restart", name)
    machine.wait_ready(links=18)
    assert machine.json("show")["lightpaths"] == before
    assert machine.json("verify")["ok"]
    assert machine.events("rules repaired") == []
