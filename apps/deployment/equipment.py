"""Puts a running network's nodes, links, wiring and clients together, from each domain's own part.

No controller knows the whole network, and after `halo attach` no file does either.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import cached_property

from halo_sdn.controller.errors import BadInput, Unreachable
from halo_sdn.controller.model.network import Network
from halo_sdn.controller.model.wiring import Switch, Wiring
from halo_sdn.controller.model.wording import some
from halo_sdn.controller.protocol.clients import as_ipv4, as_mac

from ..schemas import Codec
from ..services.config import DomainConfig, read_config
from ..services.inventory import Inventory, ListedHost
from ..services.probe_report import ProbeReport
from ..services.stored import StoredDomain, stored_domain
from .folder import DeployedProcess, DeploymentFolder, StartedBy

_INVENTORY = Codec[Inventory](Inventory)
_PROBE = Codec[ProbeReport](ProbeReport)
_TIMEOUT_SECONDS = 10


@dataclass(frozen=True)
class NetworkEquipment:
    """Each domain's inventory, and what follows from them all."""

    inventories: Mapping[str, Inventory]
    #: The domains whose controllers did not answer, so that theirs is from the store.
    unanswered: tuple[str, ...]
    #: The network file that the user gave, if any. It has the name and the nodes' places.
    described: Network | None
    #: Whether that file is the whole network, as it is for `halo up`.
    is_described_whole: bool
    name: str

    @cached_property
    def network(self) -> Network:
        if self.described and self.is_described_whole:
            return self.described
        topologies = [inventory.topology for inventory in self.inventories.values()]
        # A link between domains counts once both have it.
        shown = Counter(link.id for topology in topologies for link in topology.outward)
        outward = {link.id: link for t in topologies for link in t.outward if shown[link.id] == 2}
        links = *(link for topology in topologies for link in topology.links), *outward.values()
        domains = {topology.name: topology.nodes for topology in topologies if topology.nodes}
        network = Network(self.name, domains, links, units=topologies[0].units)
        if links:
            ((commonest, _),) = Counter(link.wavelengths for link in links).most_common(1)
            network = replace(network, wavelengths=commonest)
        places = self.described.places if self.described else {}
        return replace(network, places={n: places[n] for n in network.nodes if n in places})

    @cached_property
    def wiring(self) -> Wiring:
        """Each node's switch, with the ports of the network's links."""
        wiring: dict[str, Switch] = {}
        for inventory in self.inventories.values():
            for node, switch in inventory.switches.items():
                ports = {name: n for name, n in switch.ports.items() if name in self.network.link}
                wiring[node] = replace(switch, ports=ports)
        return {node: wiring[node] for node in self.network.nodes}

    @property
    def probe(self) -> ProbeReport:
        return ProbeReport.of_all(inventory.probe for inventory in self.inventories.values())

    @property
    def failed_links(self) -> list[str]:
        failed = {link for each in self.inventories.values() for link in each.failed_links}
        return [link for link in self.network.link if link in failed]

    @property
    def hosts(self) -> list[ListedHost]:
        return [host for inventory in self.inventories.values() for host in inventory.hosts]

    @property
    def namesakes(self) -> list[str]:
        """The names that nodes of two domains have. The parent could not tell those apart."""
        names = Counter(n for each in self.inventories.values() for n in each.topology.nodes)
        return [name for name, count in names.items() if count > 1]

    @property
    def warnings(self) -> Iterator[str]:
        """Where the file of `halo attach --network` and what was found differ."""
        if self.is_described_whole or not (self.described and self.network.nodes):
            return
        found, described = self.network.link, self.described.link
        if extra := [link for link in found if link not in described]:
            yield f"the network file has no link for the fibres {some(extra)}; it goes by names"
        if absent := [link for link in described if link not in found]:
            yield f"no fibre was found for the network file's links {some(absent)}"

    def client_names(self) -> list[tuple[str, str]]:
        """What `halo connect` can join, each with its node: the hosts, and then the ports."""
        names = [(next(iter(host.ips), host.mac), host.node) for host in self.hosts]
        ports = (port for each in self.inventories.values() for port in each.client_ports)
        return names + [(f"{port.node}:{port.port}", port.node) for port in ports]

    def domain_of_client(self, name: str) -> str | None:
        """The domain of a host or a client port, if that is known. A node or a fibre is refused."""
        if as_ipv4(name) or as_mac(name):
            host = self._host(name)
            return self.network.domain_of.get(host.node) if host else None
        for domain, inventory in self.inventories.items():
            for port in inventory.client_ports:
                if name in (f"{port.node}:{port.port}", port.interface):
                    return domain
        node, _, number = name.rpartition(":")
        for link, at in self.wiring[node].ports.items() if node in self.wiring else ():
            if number == str(at):
                raise BadInput(f"{name} is the port of the fibre {link}; {self._choices(node)}")
        if name in self.wiring:
            raise BadInput(f"{name} is a switch, and not a host or a port; {self._choices(name)}")
        if node in self.wiring:
            raise BadInput(f"{node} has no port {number}; {self._choices(node)}")
        return None

    def ip_of_client(self, name: str) -> str | None:
        """The IPv4 address of a host, or of the only one that has been heard at a port."""
        at_port = [host for host in self.hosts if name == f"{host.node}:{host.port}"]
        host = at_port[0] if len(at_port) == 1 else self._host(name)
        return as_ipv4(name) or (next(iter(host.ips), None) if host else None)

    def _host(self, address: str) -> ListedHost | None:
        mac, ip = as_mac(address), as_ipv4(address)
        return next((host for host in self.hosts if host.mac == mac or ip in host.ips), None)

    def _choices(self, node: str) -> str:
        names = [name for name, at in self.client_names() if at == node]
        return f"choose from {some(names)}" if names else f"{node} has no client port"


def equipment_of(folder: DeploymentFolder, seconds: float = _TIMEOUT_SECONDS) -> NetworkEquipment:
    """Ask each domain for its inventory. It works with any controller dead."""
    inventories, unanswered = {}, []
    for name, process in folder.domains.items():
        try:
            with closing(process.client(seconds)) as client:
                inventories[name] = _INVENTORY.read(client.call("GET", "switches"))
        except Unreachable:
            inventories[name] = _stored_inventory(process)
            unanswered.append(name)
    described = folder.network if folder.description["network"] else None
    is_whole = folder.started_by is StartedBy.UP
    fallback = "Mininet" if folder.started_by is StartedBy.ATTACH else folder.path.name
    title = described.name if described else fallback
    return NetworkEquipment(inventories, tuple(unanswered), described, is_whole, title)


def probe_now(folder: DeploymentFolder) -> ProbeReport:
    """Have every domain send its test frames. One that is dead gives what it last found."""

    def probe(process: DeployedProcess) -> ProbeReport:
        with suppress(Unreachable), closing(process.client(_TIMEOUT_SECONDS)) as client:
            return _PROBE.read(client.call("POST", "probe"))
        return _stored_inventory(process).probe

    with ThreadPoolExecutor() as pool:
        return ProbeReport.of_all(pool.map(probe, folder.domains.values()))


def from_its_store(process: DeployedProcess) -> StoredDomain:
    """A domain whose controller does not answer, as its files here have it."""
    if not process.files.store.exists():
        error = Unreachable(f"{process.title} does not answer at {process.url}")
        raise process.with_remedy(error)
    return stored_domain(read_config(process.files.config, DomainConfig), process.files)


def _stored_inventory(process: DeployedProcess) -> Inventory:
    if process.files.config.exists():
        config = read_config(process.files.config, DomainConfig)
        if not (config.discovery or process.files.store.exists()):
            return Inventory(config.topology, config.switches, ProbeReport())
    stored = from_its_store(process)
    return Inventory(stored.domain.topology, stored.wiring, stored.probe)
