"""A running network changes, and its clients misbehave. No other lightpath may suffer."""

import struct

import pytest

from halo_sdn.apps.openflow.lldp import DatapathPort, lldp_frame
from tests.apps.attach import hosts
from tests.apps.attach.hosts import SCRIPT, TWO_DOMAINS, cut, listening, losing_nothing, send
from tests.live import until
from tests.plan_checker import check_plan

pytestmark = pytest.mark.testbed

BROADCAST = b"\xff" * 6


@pytest.fixture(scope="module")
def mininet(machine):
    machine.vlan_limit(2)
    with (
        machine.attached("--controllers", 2, "--on-demand"),
        machine.mininet(SCRIPT, *TWO_DOMAINS) as mininet,
    ):
        machine.wait_ready(links=8)
        assert mininet.pingall() == (0, 30)
        yield mininet


@pytest.fixture(autouse=True)
def bystanders(machine, mininet):
    """h3 and h6 talk across both domains all through each test."""
    with losing_nothing(machine, mininet, "h3", "10.0.0.6"):
        yield
    assert machine.json("verify")["ok"]


def mac(number):
    return bytes(5) + bytes([number])


def arp_request(number, target):
    sender = mac(number), bytes([10, 0, 0, number])
    return (
        BROADCAST
        + mac(number)
        + struct.pack("!HHHBBH6s4s6x4s", 0x806, 1, 0x800, 6, 4, 1, *sender, target)
    )


def reported(machine, words):
    return until(lambda: [text for text in machine.events("client") if words in text])


def test_a_switch_and_fibres_that_appear_later_are_used(machine, mininet):
    before = machine.json("show")["lightpaths"]
    mininet.value("net.switch_for('s8').name")
    mininet.value("net.host_for('h8').name")
    mininet.value("net.start_switch('s8', 0)")
    for ends in ("'h8', 's8'", "'s8', 's2'", "'s8', 's3'", "'s8', 's6'", "'s1', 's2'"):
        mininet.value(f"net.cable({ends})")
    mininet.value("h8.configDefault() and 0")
    machine.wait_ready(links=12)
    assert machine.json("show")["lightpaths"] == before
    assert mininet.pingall() == (0, 42)
    check_plan(plan := machine.json("show"))
    used = {hop["link"] for path in plan["lightpaths"] for hop in path["working"]}
    assert {"s6-s8", "s3-s8"} <= used
    assert "s1-s2#2" in [link["id"] for link in plan["network"]["links"]]


def test_a_fibre_that_is_deleted_is_a_cut_and_its_port_gets_no_frames_for_another(machine, mininet):
    mininet.value("net.uncable(*net.linksBetween(s6, s8))")
    machine.wait_for(lambda status: status["cut"] == ["s6-s8"])
    assert mininet.pings("h8", "h6")
    mininet.value("net.host_for('h9').name")
    mininet.value("net.cable('h9', 's8')")  # It gets the fibre's port number.
    mininet.value("h9.configDefault() and 0")
    with listening(machine, mininet, "h9", b"\xc0\xff\xee") as next_frame:
        assert mininet.pings("h8", "h6", "-pc0ffee01")
        assert mininet.pings("h8", "h9", "-pc0ffee02")
        assert b"\xc0\xff\xee\x02" in next_frame()
    mininet.value("net.cable('s6', 's8')")
    assert machine.wait_for(lambda status: status["ready"] and not status["cut"])["links"] == 12


@pytest.mark.parametrize("switch", ["s2", "s5", "s1"], ids=["in its domain", "to another", "back"])
def test_a_host_that_moves_takes_its_lightpaths_along(machine, mininet, switch):
    mininet.value("net.uncable(h7.defaultIntf().link)")
    mininet.value(f"net.cable('h7', '{switch}', addr1='00:00:00:00:00:07')")
    mininet.value("h7.setIP('10.0.0.7/8')")
    machine.wait_for(lambda status: status["ready"])
    assert mininet.pings("h7", "h1")
    # Not the bystanders' entries for each other: a flush drops a datagram that waits for ARP.
    mininet.value("[host.cmd('ip neighbour flush to 10.0.0.7') for host in net.hosts]")
    assert mininet.pingall()[0] == 0
    plan = machine.json("show")
    ends = [
        (path[end], path["clients"][end]["mac"])
        for path in plan["lightpaths"]
        for end in ("source", "target")
    ]
    assert {node for node, address in ends if address == "00:00:00:00:00:07"} == {switch}
    assert any("of host 00:00:00:00:00:07 follows it" in text for text in machine.events("moved"))


def test_a_host_may_change_its_addresses(machine, mininet):
    mininet.value("h4.setIP('10.0.0.44/8')")
    assert mininet.pings("h2", "10.0.0.44")
    mininet.value("h1.cmd('ip address add 10.0.0.4/8 dev h1-eth0; ip neighbour flush all')")
    mininet.value("h2.cmd('ip neighbour flush all')")
    assert mininet.pings("h2", "10.0.0.4")
    assert "00:00:00:00:00:01" in mininet("h2 ip neighbour show 10.0.0.4")
    mininet.value("h4.setMAC('00:00:00:00:00:44')")
    assert mininet.pings("h4", "h2")
    assert any("00:00:00:00:00:04 at s4:1 had that address" in t for t in machine.events("found"))


def test_a_host_cannot_take_anothers_lightpaths_by_sending_in_its_name(machine, mininet):
    send(machine, mininet, "h2", arp_request(3, bytes([10, 0, 0, 6])))
    reported(machine, "s2:1 sends as 00:00:00:00:00:03, which is the host at s3:1")


def test_a_storm_is_stopped_at_its_port_and_others_are_still_served(machine, mininet):
    storm = f"""
import time
for _ in range(1500):
    for _ in range(10):
        port.send({arp_request(2, bytes([10, 0, 0, 3]))!r})
    time.sleep(0.002)
"""
    with hosts.with_raw_socket(machine, mininet, "h2", storm):
        reported(machine, "a storm: s2:1")
        mininet.value("h6.cmd('ip address add 10.0.0.66/8 dev h6-eth0')")
        assert mininet.pings("h1", "10.0.0.66")
    until(lambda: not any("Storm" in rule["text"] for rule in machine.json("flows", "s2")["rules"]))


def test_requests_on_demand_are_limited_for_each_port(machine, mininet):
    scan = [arp_request(1, bytes([10, 9, *divmod(number, 256)])) for number in range(300)]
    code = f"import time\nfor frame in {scan!r}: port.send(frame); time.sleep(0.001)"
    with hosts.with_raw_socket(machine, mininet, "h1", code) as scanner:
        assert scanner.wait(60) == 0
    reported(machine, "s1:1 asks for over 100 hosts a second")


def test_lldp_that_hosts_forge_or_pass_on_makes_no_fibre(machine, mininet):
    links = machine.json("status")["links"]
    send(machine, mininet, "h2", lldp_frame(DatapathPort(4, 1)), lldp_frame(DatapathPort(3, 2)))
    reported(machine, "s2:1 has sent LLDP that is not a controller's own")
    # Two hosts in league hand each other the controllers' own frames, as a fibre would.
    relay = """
import select
tunnel = socket.socket(type=socket.SOCK_DGRAM)
tunnel.bind(("", 9))
while sys.stdin not in (ready := select.select([sys.stdin, port, tunnel], [], [])[0]):
    if tunnel in ready:
        port.send(tunnel.recv(9000))
    if port in ready:
        frame, (_, _, kind, *_) = port.recvfrom(9000)
        if kind != socket.PACKET_OUTGOING and frame[12:14] == b"\\x88\\xcc" and len(frame) < 999:
            tunnel.sendto(frame, ("10.0.0.%d", 9))
"""
    with (
        hosts.with_raw_socket(machine, mininet, "h7", relay % 6),
        hosts.with_raw_socket(machine, mininet, "h6", relay % 7),
    ):
        until(lambda: len(reported(machine, "has sent LLDP")) > 1)
    assert machine.wait_for(lambda status: status["ready"])["links"] == links


def test_a_fibre_that_passes_nothing_is_no_protection(machine, mininet):
    def unprotected():
        return any(path["unprotected"] for path in machine.json("show")["lightpaths"])

    assert not unprotected()
    (name,) = mininet.value("[ends[0].name for ends in s2.connectionsTo(s8)]")
    machine.run("tc", "qdisc", "add", "dev", name, "root", "pfifo", "limit", "0")
    assert "No test frame has crossed s2-s8" in machine.halo("verify", status=1).stdout
    assert unprotected()
    machine.run("tc", "qdisc", "del", "dev", name, "root")
    machine.wait_for(lambda status: status["ready"])
    assert not unprotected()


def test_with_the_parent_dead_a_domain_still_serves_its_own_hosts(machine, mininet):
    mininet.value("net.host_for('h10').name")
    mininet.value("net.cable('h10', 's3')")
    mininet.value("h10.configDefault() and 0")
    parent = machine.wait_for(lambda status: status["ready"])["parent"]
    machine.run("sh", "-c", f"kill -KILL {parent['pid']}")
    assert mininet.pings("h1", "h10")
    assert machine.json("connect", "10.0.0.10", "10.0.0.2")["id"].startswith("D1-")
    machine.halo("restart", "parent")
    machine.wait_for(lambda status: status["ready"])
    cut(machine, mininet, "s2", "s8")
    assert mininet.pings("h10", "h6")
    cut(machine, mininet, "s2", "s8", "up")
