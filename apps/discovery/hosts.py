"""Where a domain's hosts are. They are learnt from their frames, and asked for by ARP.

Nothing here is trusted for long. Before a host is named in an answer it is asked whether it still
has its address, and before it counts as moved it is asked for at its old port.
"""

import time
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, field
from ipaddress import IPv4Address

from halo_sdn.controller.domain.abstraction import ClientPort
from halo_sdn.controller.protocol.clients import ClientQuery, FoundClient, as_ipv4, as_mac
from halo_sdn.controller.rules.clients import Client
from halo_sdn.controller.rules.model import Output

from ..openflow.connection import is_live, port_name
from ..openflow.encode import packet_out
from ..openflow.events import SwitchEvent, SwitchEventKind
from ..openflow.framework import hub
from ..openflow.switches import Switches
from .frames import HostFrame, arp_probe

#: How long a host has to answer a probe. One that is to count as gone gets several.
_ANSWER_SECONDS, _PROBES_BEFORE_GONE = 0.4, 3
#: A host that has used an address this recently is not asked whether it has it.
_FRESH_SECONDS = 0.5
#: What a client could make the controller remember, by sending from ever new addresses.
_HOSTS_PER_PORT, _IPS_PER_HOST = 256, 16


@dataclass(slots=True)
class Host:
    mac: str
    at: ClientPort
    #: Its IPv4 addresses, the oldest first, each with when it last showed by ARP that it has it.
    ips: dict[str, float] = field(default_factory=dict)

    #: The source of its latest IPv4 packet. It is only a guess, as a router forwards others'.
    likely_ip: str | None = None

    def found(self, ip: str | None = None, *, answered: bool = True) -> FoundClient:
        return FoundClient(self.mac, Client(self.mac, ip or next(iter(self.ips), None)), answered)


class Hosts:
    """The hosts and the client ports of one domain. Its methods may wait for answers."""

    def __init__(self, switches: Switches, client_ports: dict[str, ClientPort]) -> None:
        """It enters in `client_ports` where each client is, by the name that requests give it."""
        self.by_mac: dict[str, Host] = {}
        self.client_ports = client_ports
        #: Gives the ports that are ends of wires. The controller sends nothing out of those.
        self.wire_ports: Callable[[], set[ClientPort]] = set
        #: Gives the MAC addresses of the hosts here that have lightpaths.
        self.in_use: Callable[[], set[str]] = set
        #: Says whether a port's frames are kept from the controller, for a storm.
        self.is_muted: Callable[[ClientPort], bool] = lambda port: False
        #: Called with the MAC address of a host that is new to the domain.
        self.on_arrived: Callable[[str], None] = lambda mac: None
        #: Called with a host that has left its port, so that its lightpaths lead nowhere.
        self.on_left: Callable[[Host], None] = lambda host: None
        self._switches, self._app = switches, switches.app
        self._heard = hub.Event()
        self._reported: set[str] = set()

    def add(self, mac: str, at: ClientPort, ip: str | None = None) -> Host:
        """Enter a host without asking it anything."""
        if mac not in self.by_mac:
            self.by_mac[mac], self.client_ports[mac] = Host(mac, at), at
        if ip:
            self.by_mac[mac].ips.setdefault(ip, 0)
        return self.by_mac[mac]

    def clear(self) -> None:
        self.by_mac.clear()
        self.client_ports.clear()

    def on(self, port: ClientPort) -> list[Host]:
        return [host for host in self.by_mac.values() if host.at == port]

    def clear_port(self, port: ClientPort) -> None:
        """Remove the hosts of a port that is a fibre's by now, or has another interface."""
        for host in self.on(port):
            self.remove(host, f"is no longer at {port}")

    def is_client_port(self, port: ClientPort) -> bool:
        connection = self._app.connections.get(port.node)
        exists = connection is not None and port.port in connection.ports
        return exists and self._app.wiring[port.node].is_client_port(port.port)

    def learn(self, at: ClientPort, frame: HostFrame) -> bool:
        """Note that a frame came from a host. False if the address is that of a host elsewhere."""
        mac, ip = frame.source, frame.sender_ip
        host = self.by_mac.get(mac)
        if host and host.at != at:
            if self._answers_where_it_was(host):
                self.report_once(f"{at} sends as {mac}, which is the host at {host.at}; ignored")
                return False
            self.remove(host, f"has moved from {host.at} to {at}", to=at)
        elif host is None:
            self._make_room(at)
            self.on_arrived(mac)
        host = self.add(mac, at)
        host.likely_ip = frame.source_ip or host.likely_ip
        if ip and (ip in host.ips or len(host.ips) < _IPS_PER_HOST):
            if ip not in host.ips:
                self._report_address(host, ip)
            host.ips[ip] = time.monotonic()
        # Everyone who waits for an answer looks whether this was it.
        heard, self._heard = self._heard, hub.Event()
        heard.set()
        return host.at == at

    def remove(self, host: Host, why: str, to: ClientPort | None = None) -> None:
        """Take a host from its port, and with `to` put it at another."""
        if self.by_mac.get(host.mac) is not host:
            return
        del self.by_mac[host.mac], self.client_ports[host.mac]
        if to:
            self.add(host.mac, to).ips |= host.ips
        if host.ips or host.mac in self.in_use():
            self._report(SwitchEventKind.FOUND, f"host {host.mac} {why}")
            self.on_left(host)

    def check(self, mac: str) -> bool:
        """Hear that another domain has seen a host. Returns whether it is here all the same."""
        host = self.by_mac.get(mac)
        if host and self._answers_where_it_was(host):
            self.report_once(f"another domain has a host with {mac}, as {host.at} has")
            return True
        if host:
            self.remove(host, f"has left {host.at} for another domain")
        return False

    def has_hosts(self, port: ClientPort) -> bool:
        """Whether a host answers at a port that LLDP shows as a fibre's. It is then reported."""
        if any(self._answers_where_it_was(host) for host in self.on(port)):
            self.report_forged_lldp(port)
            return True
        return False

    def report_forged_lldp(self, port: ClientPort) -> None:
        self.report_once(f"{port} has sent LLDP that is not a controller's own; it is ignored")

    def find(self, query: ClientQuery, among: Container[str] | None = None) -> FoundClient | None:
        """The host or the client port that an address names, if it is in this domain.

        An IPv4 address is looked for only `among` some nodes, if those are given.
        """
        if ip := as_ipv4(query.address):
            nodes = self._app.wiring if among is None else among
            return self._with_ip(ip, nodes, search=query.search)
        if mac := as_mac(query.address):
            return self._with_mac(mac, query)
        if port := self._port_named(query.address):
            self.client_ports[str(port)] = port
            return FoundClient(str(port), Client())
        return None

    def report_once(self, text: str) -> None:
        """Report a client's fault, which it may well repeat with every frame."""
        if len(self._reported) > _HOSTS_PER_PORT:
            self._reported.clear()
        if text not in self._reported:
            self._reported.add(text)
            self._report(SwitchEventKind.CLIENT, text)

    def _with_ip(self, ip: str, nodes: Container[str], *, search: bool) -> FoundClient | None:
        def claimants() -> list[Host]:
            return [
                host for host in self.by_mac.values() if ip in host.ips and host.at.node in nodes
            ]

        # The first to have had an address keeps it for as long as it answers.
        holders = claimants()
        for host in holders:
            if self._still_has(host, ip):
                return host.found(ip)

        def holder() -> Host | None:
            return next((host for host in claimants() if self._has(host, ip)), None)

        ports = (port for port in self._open_ports() if port.node in nodes)
        if (holders or search) and self._ask(ip, ports, lambda: bool(holder())):
            answerer = holder()
            for host in holders:
                if host is not answerer:
                    host.ips.pop(ip, None)
            return answerer.found(ip) if answerer else None
        # A host may have ARP turned off.
        return holders[0].found(ip, answered=False) if holders else None

    def _with_mac(self, mac: str, query: ClientQuery) -> FoundClient | None:
        host = self.by_mac.get(mac)
        if host and host.ips:
            ip = max(host.ips, key=host.ips.__getitem__)
            return host.found(ip, answered=self._still_has(host, ip))
        likely = as_ipv4(query.ip or "") or (host and host.likely_ip) or _mininets_ip(mac)
        if host or query.search:
            ports = [host.at] if host else self._open_ports()
            self._ask(likely, ports, lambda: mac in self.by_mac)
        return self.by_mac[mac].found() if mac in self.by_mac else None

    def _port_named(self, name: str) -> ClientPort | None:
        """The client port that is called `s1:1`, or whose interface is called `s1-eth1`."""
        for node, connection in self._app.connections.items():
            for number, port in connection.ports.items():
                is_named = name in (f"{node}:{number}", port_name(port))
                if is_named and self.is_client_port(ClientPort(node, number)):
                    return ClientPort(node, number)
        return None

    def _has(self, host: Host, ip: str) -> bool:
        return time.monotonic() - host.ips.get(ip, 0) < _FRESH_SECONDS

    def _still_has(self, host: Host, ip: str) -> bool:
        return self._has(host, ip) or self._ask(ip, [host.at], lambda: self._has(host, ip))

    def _answers_where_it_was(self, host: Host) -> bool:
        connection = self._app.connections.get(host.at.node)
        if connection is None or self.is_muted(host.at):
            return True  # Nobody can ask, and its switch may well go on carrying its frames.
        if not ((host.ips or host.likely_ip) and is_live(connection.ports.get(host.at.port))):
            return False
        start = time.monotonic()
        for _ in range(_PROBES_BEFORE_GONE):
            ip = max(host.ips, key=host.ips.__getitem__, default=host.likely_ip)
            if ip and self._ask(ip, [host.at], lambda: max(host.ips.values(), default=0) > start):
                return True
        return False

    def _open_ports(self) -> list[ClientPort]:
        """The ports at which a host that has never spoken could be."""
        wiring, wires = self._app.wiring, self.wire_ports()
        return [
            ClientPort(node, port)
            for node, connection in self._app.connections.items()
            for port in connection.ports
            if wiring[node].is_client_port(port) and (node, port) not in wires
        ]

    def _ask(self, ip: str, ports: Iterable[ClientPort], is_answered: Callable[[], bool]) -> bool:
        """Send an ARP probe out of some ports, and wait for `is_answered` to hold."""
        outputs: dict[str, list[Output]] = {}
        for node, port in ports:
            outputs.setdefault(node, []).append(Output(port))
        frame = arp_probe(ip)
        for node, actions in outputs.items():
            if connection := self._app.connections.get(node):
                connection.send([packet_out(frame, *actions)])
        deadline = time.monotonic() + _ANSWER_SECONDS
        while not is_answered():
            seconds_left = deadline - time.monotonic()
            if seconds_left <= 0:
                return False
            self._heard.wait(seconds_left)
        return True

    def _make_room(self, at: ClientPort) -> None:
        """Forget a port's oldest host that has no lightpath, if the port has too many."""
        here = self.on(at)
        if len(here) >= _HOSTS_PER_PORT:
            self.report_once(f"{at} has sent from over {_HOSTS_PER_PORT} MAC addresses")
            in_use = self.in_use()
            if idle := next((host for host in here if host.mac not in in_use), None):
                del self.by_mac[idle.mac], self.client_ports[idle.mac]

    def _report_address(self, host: Host, ip: str) -> None:
        text = f"host {ip}, with {host.mac}, at {host.at}"
        if host.ips:
            text += f"; it had {', '.join(host.ips)} before"
        if other := next((each for each in self.by_mac.values() if ip in each.ips), None):
            text += f"; {other.mac} at {other.at} had that address before"
        self._report(SwitchEventKind.FOUND, text)

    def _report(self, kind: SwitchEventKind, text: str) -> None:
        self._switches.emit(SwitchEvent(kind, None, text))


def _mininets_ip(mac: str) -> str:
    """An address worth asking for, as ARP cannot ask for a MAC: `mn --mac` gives N to 10.0.0.N."""
    return str(IPv4Address("10.0.0.0") + int(mac.replace(":", "")[-6:], 16))
