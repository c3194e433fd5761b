"""The flows that bring frames to a domain's controller. They belong to no lightpath or plan.

They leave a lightpath's frames alone. On a fibre those all have a wavelength's tag, and at a
client's port the lightpath's own flows have the higher priority.
"""

from ..model.wiring import Switch
from .model import BROADCAST, CONTROLLER, LLDP, UNTAGGED, Flow, Match, Output, Rule
from .numbering import Priority

#: The cookie of all these flows: "LLDP" in ASCII.
COOKIE = 0x4C4C4450
#: The destination of LLDP: the multicast address that no bridge forwards.
NEAREST_BRIDGE = "01:80:c2:00:00:0e"
#: The outer VLAN id of the full-size frames that test a fibre's MTU. It is no wavelength.
PROBE_VLAN = 0xFFF

_HIGHEST_PRIORITY = 0xFFFF
_TO_CONTROLLER = (Output(CONTROLLER),)


def fibre_port_flows(switch: Switch) -> list[Flow]:
    """For a switch whose fibres are known: the flows for LLDP and probe frames from those."""
    matches = []
    for port in switch.ports.values():
        matches.append(Match(port, UNTAGGED, eth_dst=NEAREST_BRIDGE, eth_type=LLDP))
        matches.append(Match(port, PROBE_VLAN, eth_dst=NEAREST_BRIDGE))
    return [Flow(0, _HIGHEST_PRIORITY, match, _TO_CONTROLLER, cookie=COOKIE) for match in matches]


def discovery_flows() -> list[Flow]:
    """For a switch that is discovered: probe frames, and untagged ones that no lightpath takes."""
    matches = Match(vlan=UNTAGGED), Match(vlan=PROBE_VLAN, eth_dst=NEAREST_BRIDGE)
    priority = Priority.UNCLAIMED.value
    return [Flow(0, priority, match, _TO_CONTROLLER, cookie=COOKIE) for match in matches]


def storm_flows(port: int) -> list[Flow]:
    """The flows that keep a port's frames from the controller. Its hosts' lightpaths still work."""
    return [
        Flow(0, Priority.STORM.value, Match(port), cookie=COOKIE),
        Flow(0, Priority.BROADCAST_STORM.value, Match(port, eth_dst=BROADCAST), cookie=COOKIE),
    ]


def is_control_flow(rule: Rule) -> bool:
    """Whether a rule is just as one of the functions above makes it."""
    if not isinstance(rule, Flow) or rule.cookie != COOKIE:
        return False
    port = rule.match.in_port
    if port is None:
        return rule in discovery_flows()
    return rule in storm_flows(port) or rule in fibre_port_flows(Switch(0, None, {"": port}))
