"""What a domain tells its operator of its equipment: the answer to `GET switches`.

This is plain data. Importing it loads neither Ryu nor eventlet, so any process may do so.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from halo_sdn.controller.domain.topology import DomainTopology
from halo_sdn.controller.model.wiring import Switch

from ..schemas import freeze
from .probe_report import ProbeReport


@dataclass(frozen=True, slots=True)
class ListedPort:
    """A port of a discovered switch that has no fibre."""

    node: str
    port: int
    interface: str


@dataclass(frozen=True, slots=True)
class ListedHost:
    """A host that has been heard."""

    mac: str
    ips: tuple[str, ...]
    node: str
    port: int


@dataclass(frozen=True, slots=True)
class Inventory:
    """A domain's nodes, links and switches, configured or discovered."""

    topology: DomainTopology
    switches: Mapping[str, Switch]
    probe: ProbeReport
    failed_links: tuple[str, ...] = ()
    client_ports: tuple[ListedPort, ...] = ()
    hosts: tuple[ListedHost, ...] = ()


freeze(ListedPort, "ClientPort", node="node", port="port", interface="interface")
freeze(ListedHost, "Host", mac="mac", ips="ips", node="node", port="port")
freeze(
    Inventory,
    "Inventory",
    topology="part",
    switches="switches",
    probe="probe",
    failed_links="cut",
    client_ports="client_ports",
    hosts="hosts",
)
