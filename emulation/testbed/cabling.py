"""Builds the Mininet network: a switch and a client host per node, and a veth pair per link."""

from pathlib import Path
from typing import Any

from mininet.link import Link
from mininet.net import Mininet
from mininet.node import OVSSwitch

from ..kernel import in_network_of
from .names import HOST_INTERFACE, DeviceNames
from .tools import batch, run

#: A client's 1,500 bytes, and room for the tags that the switches add.
_FIBRE_MTU = 1520
#: The interface index of the first client port. Linux may delay a carrier event by a second where
#: both ends of a veth have the same index, and each host numbers its own interfaces from 1.
_FIRST_CLIENT_INDEX = 1000


class _ExistingLink(Link):  # type: ignore[misc]
    """A Mininet link whose veth pair already exists. Mininet would run nine commands for each."""

    @classmethod
    def makeIntfPair(cls, *_ends: object, **_options: object) -> None:
        pass


def build(names: DeviceNames, datapath: str) -> Any:
    """Build and start the Mininet, and return it. Its switches have no controller yet.

    `datapath` is "kernel" or "user".
    """
    Mininet.inited = True  # Or it would change the whole machine's sysctls.
    net = Mininet(switch=OVSSwitch, link=_ExistingLink, controller=None, build=False)
    _disable_ipv6()
    for node, switch in names.wiring.items():
        net.addHost(names.host(node), ip=None)
        net.addSwitch(
            names.bridge(node),
            dpid=f"{switch.dpid:x}",
            datapath=datapath,
            # With its controller away, a switch keeps its rules and does not start to flood.
            failMode="secure",
            # The controllers speak 1.3, but ovs-ofctl without -O speaks only 1.0.
            protocols="OpenFlow10,OpenFlow13",
            batch=True,
        )
    _create_veths(net, names)
    _register_links(net, names)
    for host in net.hosts:
        with in_network_of(Path(f"/proc/{host.pid}")):
            _disable_ipv6()
            # A userspace switch neither fills in checksums nor splits oversized TCP segments, so
            # the host must not leave that work to its interface. The kernel's would pass a segment
            # of 64 KB whole, but a slow circuit's meter would always drop it, and a capture would
            # show frames that no fibre carries.
            run("ethtool", "--offload", HOST_INTERFACE, "tx", "off")
            batch("ip", ["link set lo up", f"link set {HOST_INTERFACE} up"])
    net.built = True  # Or `start` would configure each host itself, which is done above.
    net.start()
    return net


def _create_veths(net: Any, names: DeviceNames) -> None:
    """Create the veth pairs of all clients and links, with a single run of `ip`."""
    commands = ["link set lo up"]
    for index, node in enumerate(names.wiring, start=_FIRST_CLIENT_INDEX):
        peer = f"peer name {HOST_INTERFACE} netns {net[names.host(node)].pid}"
        commands.append(
            f"link add {names.client_interface(node)} index {index} up type veth {peer}"
        )
    for link in names.network.link:
        near, far = names.interfaces(link)
        mtu = f"mtu {_FIBRE_MTU}"
        commands.append(f"link add {near} {mtu} up type veth peer name {far} {mtu}")
        commands.append(f"link set {far} up")
    batch("ip", commands)


def _register_links(net: Any, names: DeviceNames) -> None:
    """Tell Mininet which switch port each veth is on."""
    # With these, Mininet runs no command to set a link's MAC addresses or to bring it up.
    leave_alone = {"addr1": None, "addr2": None, "up": None}
    for node, switch in names.wiring.items():
        ends = names.host(node), names.bridge(node)
        net.addLink(*ends, 0, switch.client_port, intfName1=HOST_INTERFACE, **leave_alone)
    for link in names.network.links:
        ports = (names.wiring[node].ports[link.id] for node in link.ends)
        net.addLink(*map(names.bridge, link.ends), *ports, **leave_alone)


def _disable_ipv6() -> None:
    """Turn IPv6 off in this namespace, or its interfaces would send solicitations unasked."""
    for scope in ("all", "default"):
        setting = Path(f"/proc/sys/net/ipv6/conf/{scope}/disable_ipv6")
        if setting.exists():
            setting.write_text("1")
