"""Compares the neighbours that LLDP finds with those in a domain's configuration file."""

from dataclasses import dataclass
from typing import Literal

from ..openflow.lldp import DatapathPort, LldpNeighbours, miswiring
from ..schemas import freeze
from .config import DomainConfig, Neighbour


@dataclass(frozen=True, slots=True)
class Cable:
    """What one fibre port is plugged into, and whether the configuration agrees."""

    node: str
    port: int
    link: str
    #: `silent` if no LLDP arrives: the fibre is cut, or no controller sends any at the far end.
    state: Literal["right", "miswired", "silent"]
    #: The port whose LLDP arrives here.
    heard: Neighbour | None
    #: If it is miswired, a sentence that says how.
    fault: str | None


freeze(
    Cable,
    "Cable",
    node="node",
    port="port",
    link="link",
    state="state",
    heard="heard",
    fault="fault",
)


def check_cables(config: DomainConfig, found: LldpNeighbours) -> list[Cable]:
    """The verdict on every fibre port of the domain."""
    return [
        _check_cable(config, node, link, found[node, port])
        for node, switch in config.switches.items()
        for link, port in switch.ports.items()
    ]


def _check_cable(config: DomainConfig, node: str, link: str, heard: DatapathPort | None) -> Cable:
    port = config.switches[node].ports[link]
    if heard is None:
        return Cable(node, port, link, "silent", None, None)
    neighbour = Neighbour(heard.dpid, heard.port)
    fault = miswiring(config.switches, node, port, heard)
    # The wiring covers the domain's own links. The far end of an inter-domain link is optional.
    expected = config.neighbours.get(link)
    if fault is None and expected is not None and expected != neighbour:
        fault = (
            f"port {port} of {node} (link {link}) should lead to port {expected.port} of datapath "
            f"{expected.dpid:#x}, but leads to port {heard.port} of datapath {heard.dpid:#x}"
        )
    return Cable(node, port, link, "miswired" if fault else "right", neighbour, fault)
