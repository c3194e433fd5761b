"""The process of a domain that finds its own switches, fibres and hosts: one of `halo attach`.

`discovery/` does the finding. Once what it has found is still, the `Domain` is carried over to the
new topology with all its lightpaths, that is stored, and the parent is told to learn it.

The docstrings of the endpoints are their summaries in the OpenAPI document.
"""

import time
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any

import eventlet

from halo_sdn.controller.domain.abstraction import ClientPort
from halo_sdn.controller.domain.client_conflicts import client_ports
from halo_sdn.controller.domain.domain import Domain
from halo_sdn.controller.domain.growth import grown, zoning_in_use
from halo_sdn.controller.domain.records import (
    COUNTERS_KEY,
    FOUND_KEY,
    IDENTITY_KEY,
    PROBE_KEY,
    ServiceSegment,
)
from halo_sdn.controller.errors import BadInput, Blocked, HaloError, Reason, Unreachable
from halo_sdn.controller.model.wiring import Wiring
from halo_sdn.controller.model.wording import some
from halo_sdn.controller.protocol import messages
from halo_sdn.controller.protocol.calls import Call
from halo_sdn.controller.protocol.clients import (
    ClientDemand,
    ClientQuery,
    FoundClient,
    between_clients,
    not_found,
)
from halo_sdn.controller.protocol.requests import Request
from halo_sdn.controller.rules.clients import is_wire
from halo_sdn.controller.rules.control import discovery_flows

from ..discovery.finder import Finder
from ..discovery.found import Reach, reach_of
from ..discovery.hosts import Host, Hosts
from ..discovery.traffic import HostTraffic
from ..rate_limit import RateLimit
from .api import Endpoint, Role
from .bodies import LightpathSummary, Notification
from .config import DomainConfig
from .domain import DomainService
from .inventory import Inventory, ListedHost, ListedPort
from .proxy import route_of

_LOOK_SECONDS = 0.05
_ANNOUNCE_SECONDS = 2
#: A request waits this long for what is being discovered to be taken in.
_SETTLE_SECONDS = 3.0


def _demand_for(order: messages.SegmentOrder) -> ClientDemand:
    """What asks anew for the lightpath between two hosts that an order is part of."""
    source, target = (str(client.mac) for client in order.clients or ())
    return ClientDemand(Request(source, target, order.units or 1, gbps=order.gbps))


class DiscoveringDomain(DomainService):
    """A domain's controller that is told nothing of its network."""

    holds_frames = True

    def __init__(self, path: Path, config: DomainConfig) -> None:
        assert config.discovery
        #: Where each client is, by name. Every `Domain` that this process makes reads it.
        self._client_ports: dict[str, ClientPort] = {}
        super().__init__(path, config)
        #: The abstract topology that the parent last fetched.
        self._shown: messages.AbstractTopology | None = None
        self._abstract_topology = self.domain.abstract_topology()
        self._finder = Finder(
            deepcopy(self._stored.found),
            self.switches,
            self._greeter,
            described=self.files.folder / config.discovery.described,
            wavelengths=config.discovery.wavelengths,
        )
        self._drops = RateLimit(1)
        self._hosts = hosts = Hosts(self.switches, self._client_ports)
        connect = self.demand if config.discovery.on_demand else None
        traffic = HostTraffic(self.switches, hosts, self._reach_of, self._parent.search, connect)
        storms = traffic.storms
        self.switches.control_flows = lambda node: [*discovery_flows(), *storms.flows(node)]
        self._join_parts()
        self._recall_clients()
        self.run_periodically(self._look)
        self.run_periodically(self._announce)

    def _join_parts(self) -> None:
        hosts, finder, neighbours = self._hosts, self._finder, self.switches.neighbours
        assert neighbours
        hosts.wire_ports, hosts.in_use = self._wire_ports, self._hosts_in_use
        hosts.on_arrived, hosts.on_left = self._on_host_arrived, self._on_host_left
        finder.on_replaced, finder.on_port_taken = self._on_replaced, hosts.clear_port
        finder.has_hosts = hosts.has_hosts
        neighbours.ports_of = self._lldp_ports
        neighbours.on_forged = lambda node, port: hosts.report_forged_lldp(ClientPort(node, port))

    def _endpoints(self) -> list[Endpoint]:
        for_the_parent: dict[Call, Any] = {
            Call.FIND_CLIENT: self.find_client,
            Call.CHECK_HOST: self.check_host,
            Call.FORGET_IF_GONE: self.forget_if_gone,
        }
        return super()._endpoints() + [
            Endpoint("POST", route_of(call), call.value, answer, Role.PEER)
            for call, answer in for_the_parent.items()
        ]

    # For the operator.

    def inventory(self) -> Inventory:
        """The domain's topology, its switches' ports, its clients, and what the probe has found."""
        ports = [
            ListedPort(node, number, port.name)
            for node, switch in self._stored.found.switches.items()
            for number, port in sorted(switch.ports.items())
            if self.wiring[node].is_client_port(number)
        ]
        hosts = [ListedHost(h.mac, tuple(h.ips), *h.at) for h in self._hosts.by_mac.values()]
        return replace(super().inventory(), client_ports=tuple(ports), hosts=tuple(hosts))

    def connect(self, request: Request) -> LightpathSummary:
        """Join two hosts or two ports of the domain, without the parent."""
        source, target = map(self._require_client, (request.source, request.target))
        name = self._join(request, source, target)
        return next(each for each in self.lightpaths() if each.id == name)

    # For the user's Ryu apps, and for hosts' first frames.

    def demand(self, demand: ClientDemand) -> str:
        """Set up a lightpath that starts here: without the parent if it can be. Returns its id."""
        request = demand.request
        source = self._require_client(request.source)
        target = self.find_client(ClientQuery(request.target))
        if target and (self._leading_away_to(source.name) or self._leading_away_to(target.name)):
            return self._parent.demand(demand)  # It has the other domain look for the host.
        if name := self._joining(request, source.name, target.name if target else request.target):
            return name
        if target and target.answered and self._zone_of(source) == self._zone_of(target):
            return self._join(request, source, target)
        try:
            return self._parent.demand(demand)
        except Unreachable:
            # The target may be a silent host of this domain, which needs no parent.
            target = self.find_client(ClientQuery(request.target, True, demand.target_ip))
            if target is None:
                raise
            return self._join(request, source, target)

    # For the parent.

    def abstract_topology(self) -> messages.AbstractTopology:
        """The domain's gates, trunks and zones."""
        self._shown = self._abstract_topology
        return self._shown

    def find_client(self, query: ClientQuery) -> FoundClient | None:
        """The host or client port that an address names, if it is here."""
        self._wait_until_settled()
        found = self._hosts.find(query)
        return found if found and self._zone_of(found) else None

    def check_host(self, mac: str) -> bool:
        """Another domain has seen a host. Whether it is here too; if not, its lightpaths go."""
        return self._hosts.check(mac)

    def forget_if_gone(self) -> None:
        """Another domain's switches were replaced. If none of this one's is there, so were they."""
        self._finder.forget_if_gone()

    def reserve(self, message: messages.Reserve) -> messages.ReserveReply:
        """Hold channels for some orders, until they are committed or expire."""
        if message.orders and self._shown != self._abstract_topology:
            refusal = message.orders[0].key, Reason.UNREACHABLE, "its topology has just changed"
            return messages.ReserveReply(messages.Refusal(*refusal))
        return super().reserve(message)

    # Clients.

    def _require_client(self, address: str) -> FoundClient:
        if found := self.find_client(ClientQuery(address, search=True)):
            return found
        if not self._is_settled():
            raise Blocked(Reason.UNREACHABLE, f"{self.who} is still finding its network")
        raise not_found(address)

    def _reach_of(self, node: str) -> Reach:
        self._wait_until_settled()
        return reach_of(node, self.domain.topology)

    def _zone_of(self, found: FoundClient) -> str | None:
        at = self._client_ports.get(found.name)
        return self.domain.abstraction.zone_of.get(at.node) if at else None

    def _join(self, request: Request, source: FoundClient, target: FoundClient) -> str:
        """Set up a lightpath between two clients of this domain, unless two hosts have theirs."""
        units = self.domain.topology.units if self.domain.circuits else None
        request = between_clients(request, source, target, units)
        if self._client_ports[source.name] == self._client_ports[target.name]:
            raise BadInput("both hosts are at one port, and so need no lightpath")
        try:
            return self._joining(request, source.name, target.name) or self._connect(request).id
        except Blocked:
            # Both hosts' first frames may have come at once.
            if name := self._joining(request, source.name, target.name):
                return name
            raise

    def _joining(self, request: Request, *macs: str) -> str | None:
        """The id of the lightpath that ends here, and already joins two hosts as asked."""
        for segment in self._client_segments():
            order = segment.order
            has_size = not order.units or order.units == request.units
            if has_size and {client.mac for client in order.clients or ()} == set(macs):
                return order.lightpath
        return None

    def _client_segments(self) -> list[ServiceSegment]:
        """The domain's parts of the lightpaths that have an end here."""
        return [segment for segment in self.domain.services() if client_ports(segment.order)]

    def _leading_away_to(self, mac: str) -> list[messages.SegmentOrder]:
        """The lightpaths from here that expect a host to be in another domain."""
        orders = (segment.order for segment in self._client_segments())
        return [o for o in orders if any(c.mac == mac and not c.port for c in o.clients or ())]

    def _wire_ports(self) -> set[ClientPort]:
        wires = (each.order for each in self._client_segments() if is_wire(each.order.clients))
        return {ClientPort(node, port) for o in wires for node, port in client_ports(o) if port}

    def _hosts_in_use(self) -> set[str]:
        clients = (c for each in self._client_segments() for c in each.order.clients or ())
        return {client.mac for client in clients if client.mac and client.port}

    def _lldp_ports(self, node: str) -> list[int]:
        """All of a node's ports but the ends of wires, on which a client gets only its peer's."""
        connection, wires = self.switches.app.connections.get(node), self._wires
        return (
            [port for port in connection.ports if (node, port) not in wires] if connection else []
        )

    def _recall_clients(self) -> None:
        """After a start, the stored lightpaths say where their clients are."""
        for order in (segment.order for segment in self._client_segments()):
            for client, end in zip(order.clients or (), (order.entry, order.exit), strict=True):
                at = ClientPort(end.node, client.port or 0)
                if client.port and client.mac:
                    self._hosts.add(client.mac, at, client.ip)
                elif client.port:
                    self._client_ports[str(at)] = at

    def _on_host_arrived(self, mac: str) -> None:
        """If it comes from another domain, frames for it would still go there, and never here."""

        def ask_again(order: messages.SegmentOrder) -> None:
            with suppress(HaloError):
                self._parent.demand(_demand_for(order))

        for order in self._leading_away_to(mac)[:1]:  # The rest then follow the host.
            eventlet.spawn_n(ask_again, order)

    def _on_host_left(self, host: Host) -> None:
        """Release a host's lightpaths at once, as its port may be another's. Then ask anew."""
        with suppress(HaloError), self._changing():
            released = self.domain.release_host(host.mac)
            orders = {segment.order.lightpath: segment.order for segment in released}
            eventlet.spawn_n(self._follow_host, host.mac, list(orders.values()))

    def _follow_host(self, mac: str, orders: list[messages.SegmentOrder]) -> None:
        try:
            self._parent.tell_now(Notification(resync=True))  # The parent must drop its part first.
        except HaloError:
            self._parent.tell(Notification(resync=True))
        for order in orders:
            demand = _demand_for(order)
            try:
                is_here = demand.request.source in self._client_ports
                name = self.demand(demand) if is_here else self._parent.demand(demand)
                outcome = f"follows it as lightpath {name}"
            except HaloError as error:
                outcome = f"is released ({error})"
            self.events.report("moved", f"lightpath {order.lightpath} of host {mac} {outcome}")

    # The topology.

    def _take(self, domain: Domain, wiring: Wiring) -> None:
        domain.abstraction.client_ports = self._client_ports
        super()._take(domain, wiring)
        self._abstract_topology, self._wires = domain.abstract_topology(), self._wire_ports()

    def _publish(self, keys: list[str]) -> None:
        self._wires = self._wire_ports()
        super()._publish(keys)

    def _waiting(self) -> dict[str, str]:
        waiting = super()._waiting()
        absent = waiting.keys() - self.switches.refused().keys()
        for node in absent.intersection(self._finder.gone_nodes()):
            waiting[node] = (
                "its switch has gone; start it again, or release the domain's lightpaths so that "
                "it is forgotten"
            )
        if not self._is_settled():
            waiting["discovery"] = "switches or fibres are still being found"
        elif self._shown != self._abstract_topology:
            waiting["parent"] = "it has yet to learn the topology"
        elif untested := self._probe.report(self.domain).untested:
            waiting["probe"] = f"test frames have yet to cross {some(untested)}"
        return waiting

    def _is_settled(self) -> bool:
        found, stored = self._finder.found, self._stored.found
        is_taken = (found.switches, found.fibres) == (stored.switches, stored.fibres)
        return self._finder.is_still and is_taken

    def _wait_until_settled(self) -> None:
        """A lightpath that was set up on half a network would stay without its protection."""
        deadline = time.monotonic() + _SETTLE_SECONDS
        while not self._is_settled() and time.monotonic() < deadline:
            eventlet.sleep(_LOOK_SECONDS)

    def _look(self) -> float:
        finder = self._finder
        finder.look()
        # A switch that has gone can be dropped only once no lightpath relies on it.
        may_drop = bool(finder.gone_nodes()) and self._drops.admits()
        is_due = finder.is_urgent or may_drop or not self._is_settled()
        if is_due and (finder.is_urgent or finder.is_still):
            with self._changing():
                if not self.domain.lightpaths.reserved:  # Those could not be carried over.
                    self._take_in_topology()
        return _LOOK_SECONDS

    def _take_in_topology(self) -> None:
        """Carry the domain over to what has been found, store that, and tell the parent."""
        finder, old = self._finder, self.domain
        finder.is_urgent = False
        finder.remove_idle(zoning_in_use(old))
        found, stored = deepcopy(finder.found), self._stored.found
        if (found.switches, found.fibres) == (stored.switches, stored.fibres):
            return
        topology = found.topology(old.name, old.topology.units)
        domain = old if topology == old.topology else grown(old, topology)
        found.zoning = domain.abstraction.zoning
        self._take(domain, found.wiring())
        for name, fibre in found.fibres.items():
            if fibre != stored.fibres.get(name):
                self._probe.forget_link(name)
        # In the same write, or after a crash a new fibre would count as having passed.
        probe = replace(self._probe.report(domain), untested=())
        changed = {key: domain.lightpaths.record(key) for key in domain.resources.changed}
        self.store.write({FOUND_KEY: found, PROBE_KEY: probe, **changed})
        domain.resources.changed.clear()
        self._stored = self._stored._replace(found=found, probe=probe)
        self._install_all()
        self._parent.tell(Notification(topology=True))
        self._on_failures(self._down_links())

    def _on_replaced(self) -> None:
        """Drop all that rested on switches that have gone. The counters stay, so ids are new."""
        with self._changing():
            keys = self.store.read().keys() - {COUNTERS_KEY, IDENTITY_KEY}
            self.store.write(dict.fromkeys(keys) | {COUNTERS_KEY: self.domain.lightpaths.counters})
            self._hosts.clear()
            self._probe.forget()
            self._load()
            self.switches.rewire({})
        self._parent.tell(Notification(resync=True, cuts=True, topology=True, replaced=True))

    def _announce(self) -> float:
        self._finder.announce()
        return _ANNOUNCE_SECONDS
