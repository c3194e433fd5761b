"""What discovery reads and writes, against Ryu's packet library, and under seeded garbage."""

import random
import struct

import pytest
from os_ken.lib.packet import arp, ethernet, ipv4, lldp, packet

from halo_sdn.apps.discovery.found import natural_order
from halo_sdn.apps.discovery.frames import HostFrame, arp_probe, arp_reply, read_frame
from halo_sdn.apps.openflow.greeting import Greeter, Greeting, Question
from halo_sdn.apps.openflow.hello import lacks_openflow_13

A, B, ALL = "02:00:00:00:00:0a", "02:00:00:00:00:0b", "ff:ff:ff:ff:ff:ff"
GREETING = Greeting("D1", 2**64 - 1, 7, "Zürich", "a-b", answers=Question("D2", 4, 3, 1.5))


def built(*headers):
    frame = packet.Packet()
    for header in headers:
        frame.add_protocol(header)
    frame.serialize()
    return bytes(frame.data)


def arp_request(source=A, source_ip="10.0.0.1"):
    return built(
        ethernet.ethernet(ALL, source, 0x806), arp.arp_ip(1, source, source_ip, B, "1.2.3.4")
    )


def test_frames_that_ryu_builds_are_read():
    assert read_frame(arp_request()) == HostFrame(A, ALL, "10.0.0.1", "1.2.3.4")
    assert read_frame(arp_request(source_ip="0.0.0.0")) == HostFrame(A, ALL, None, "1.2.3.4")
    datagram = built(ethernet.ethernet(B, A, 0x800), ipv4.ipv4(src="10.0.0.1", dst="10.0.0.2"))
    assert read_frame(datagram) == HostFrame(A, B, None, None, "10.0.0.1", "10.0.0.2")


def test_no_host_sends_from_a_group_address_or_in_the_controllers_name():
    frames = arp_request(ALL), arp_request("00:00:00:00:00:00"), arp_probe("10.0.0.1")
    assert list(map(read_frame, frames)) == [None] * 3


def test_ryu_reads_the_arp_that_is_written():
    reply = packet.Packet(arp_reply(B, "10.0.0.2", A, "10.0.0.1")).get_protocol(arp.arp)
    assert (reply.opcode, reply.src_mac, reply.src_ip) == (2, B, "10.0.0.2")
    assert (reply.dst_mac, reply.dst_ip) == (A, "10.0.0.1")
    probe = packet.Packet(arp_probe("10.0.0.9")).get_protocol(arp.arp)
    assert (probe.opcode, probe.src_ip, probe.dst_ip) == (1, "0.0.0.0", "10.0.0.9")


def test_a_greeting_is_lldp_and_is_believed_only_under_its_own_key():
    frame = Greeter("D1", "secret").frame(GREETING)
    assert packet.Packet(frame).get_protocol(lldp.lldp)
    assert Greeter("D2", "secret").read(frame) == GREETING
    assert Greeter("D2", "another").read(frame) is None


def test_a_damaged_frame_raises_nothing_and_is_never_another_greeting():
    chance, greeter = random.Random(0), Greeter("D1", "secret")
    for _ in range(3000):
        frame = bytearray(chance.choice([arp_request(), greeter.frame(GREETING)]))
        frame[chance.randrange(len(frame))] = chance.randrange(256)
        frame = bytes(frame[: chance.choice([None, chance.randrange(len(frame))])])
        assert greeter.read(frame) in (None, GREETING)
        read = read_frame(frame)
        assert read is None or read.source == frame[6:12].hex(":")


@pytest.mark.parametrize(
    ("version", "offered", "lacks"),
    [(1, None, True), (4, None, False), (6, None, False), (6, [1, 4, 6], False), (6, [5, 6], True)],
)
def test_a_hello_shows_whether_a_switch_has_openflow_13(version, offered, lacks):
    bitmap = struct.pack("!HHI", 1, 8, sum(1 << each for each in offered)) if offered else b""
    hello = struct.pack("!BBHI", version, 0, 8 + len(bitmap), 0) + bitmap
    assert lacks_openflow_13(hello) == lacks


def test_names_are_in_the_order_of_their_numbers():
    names = ["7", "core", "s1", "s1x2", "s1x10", "s2", "s10"]
    assert sorted(set(names), key=natural_order) == names
