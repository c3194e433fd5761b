"""Holds what LLDP has heard against a domain's file."""

from dataclasses import dataclass
from typing import Literal

from ..openflow.lldp import Cabling, Peer, miswiring
from ..schemas import freeze
from .config import DomainConfig, Neighbour


@dataclass(frozen=True, slots=True)
class Cable:
    """One fibre port."""

    node: str
    port: int
    link: str
    #: A port is silent while its fibre is cut, or no controller speaks at the far end.
    state: Literal["right", "miswired", "silent"]
    heard: Neighbour | None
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


def check_cables(config: DomainConfig, cabling: Cabling) -> list[Cable]:
    cables = []
    for node, switch in config.switches.items():
        for link, port in switch.ports.items():
            if heard := cabling[node, port]:
                fault = miswiring(config.switches, node, port, heard)
                fault = fault or _wrong_neighbour(config, node, link, heard)
                far = Neighbour(*heard)
                cables.append(Cable(node, port, link, "miswired" if fault else "right", far, fault))
            else:
                cables.append(Cable(node, port, link, "silent", None, None))
    return cables


def _wrong_neighbour(config: DomainConfig, node: str, link: str, heard: Peer) -> str | None:
    wanted = config.neighbours.get(link)
    if wanted is None or wanted == Neighbour(*heard):
        return None
    return (
        f"port {config.switches[node].ports[link]} of {node} (link {link}) should lead to port "
        f"{wanted.port} of datapath {wanted.dpid:#x}, but leads to port {heard.port} of datapath "
        f"{heard.dpid:#x}"
    )
