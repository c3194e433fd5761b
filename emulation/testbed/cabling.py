"""Builds the Mininet network: a switch and a client host for each node, a veth pair a fibre."""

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
#: Linux may hold back a carrier event for a second where both ends of a veth have one index.
#: A host numbers its interfaces from 1, so the switches' ends start well above.
_FIRST_CLIENT_INDEX = 1000


class _Laid(Link):  # type: ignore[misc]
    """A veth pair that is already in place. Mininet would run nine commands to make each."""

    @classmethod
    def makeIntfPair(cls, *_ends: object, **_options: object) -> None:
        pass


def build(layout: DeviceNames) -> Any:
    """The running Mininet, whose switches have no controller yet."""
    Mininet.inited = True  # Or it would change the whole machine's sysctls.
    net = Mininet(switch=OVSSwitch, link=_Laid, controller=None, build=False)
    _silence_ipv6()
    for node, switch in layout.wiring.items():
        net.addHost(layout.host(node), ip=None)
        net.addSwitch(
            layout.bridge(node),
            dpid=f"{switch.dpid:x}",
            datapath="user",
            failMode="secure",
            # Controllers agree on 1.3. Without -O, ovs-ofctl speaks 1.0 alone.
            protocols="OpenFlow10,OpenFlow13",
            batch=True,
        )
    _lay_cables(net, layout)
    _plug_in(net, layout)
    for host in net.hosts:
        with in_network_of(Path(f"/proc/{host.pid}")):
            _silence_ipv6()
            # A userspace switch forwards frames as they are: whole, with their checksums.
            run("ethtool", "--offload", HOST_INTERFACE, "tx", "off")
            batch("ip", ["link set lo up", f"link set {HOST_INTERFACE} up"])
    net.built = True
    net.start()
    return net


def _lay_cables(net: Any, layout: DeviceNames) -> None:
    commands = ["link set lo up"]
    for index, node in enumerate(layout.wiring, start=_FIRST_CLIENT_INDEX):
        peer = f"peer name {HOST_INTERFACE} netns {net[layout.host(node)].pid}"
        commands.append(
            f"link add {layout.client_interface(node)} index {index} up type veth {peer}"
        )
    for link in layout.network.link:
        near, far = layout.interfaces(link)
        mtu = f"mtu {_FIBRE_MTU}"
        commands.append(f"link add {near} {mtu} up type veth peer name {far} {mtu}")
        commands.append(f"link set {far} up")
    batch("ip", commands)


def _plug_in(net: Any, layout: DeviceNames) -> None:
    """Tell Mininet which port each cable is in."""
    as_laid = {"addr1": None, "addr2": None, "up": None}
    for node, switch in layout.wiring.items():
        ends = layout.host(node), layout.bridge(node)
        net.addLink(*ends, 0, switch.client_port, intfName1=HOST_INTERFACE, **as_laid)
    for link in layout.network.links:
        ports = (layout.wiring[node].ports[link.id] for node in link.ends)
        net.addLink(*map(layout.bridge, link.ends), *ports, **as_laid)


def _silence_ipv6() -> None:
    """Keep this namespace's interfaces from sending anything of their own accord."""
    for scope in ("all", "default"):
        setting = Path(f"/proc/sys/net/ipv6/conf/{scope}/disable_ipv6")
        if setting.exists():
            setting.write_text("1")
