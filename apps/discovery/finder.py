"""Keeps a domain's `FoundNetwork` up to date: with the switches that call, and what LLDP hears.

The OpenFlow app's handlers must not wait, so they only leave notes here. One thread calls `look`,
which acts on them.

A switch that calls again is the same one if any of its interfaces is. When all the switches have
gone and a different one calls, that is a new Mininet, and all that was found is forgotten.
"""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from math import inf
from pathlib import Path

from halo_sdn.controller.domain.abstraction import ClientPort
from halo_sdn.controller.domain.zoning import Zoning
from halo_sdn.controller.model.network import Link
from halo_sdn.controller.model.wiring import MAX_PORT

from ..openflow.connection import Connection, is_live, port_name
from ..openflow.events import SwitchEvent, SwitchEventKind
from ..openflow.greeting import Greeter, Greeting
from ..openflow.listener import LONGEST_BACKOFF_SECONDS
from ..openflow.switches import Switches
from .described import described_links
from .found import FoundFibre, FoundNetwork, FoundPort, FoundSwitch, natural_order, ordered_ends
from .frames import NO_MAC
from .rivals import Rivals

#: What was found counts as still once it has not changed for this long.
STILL_SECONDS = 1.0
#: A switch is left alone for this long after it calls, so that a rival controller can speak up.
_RIVAL_SECONDS = 0.25


class Finder:
    """Admits switches, names fibres, and tells the OpenFlow app their wiring."""

    def __init__(
        self,
        found: FoundNetwork,
        switches: Switches,
        greeter: Greeter,
        *,
        described: Path,
        wavelengths: int,
    ) -> None:
        """A fibre that is not in the folder `described` gets so many `wavelengths`."""
        assert switches.neighbours
        self.found = found
        #: Called when the whole network has been replaced, to drop all that relied on the old one.
        self.on_replaced: Callable[[], None] = lambda: None
        #: Called with a port that is a fibre's from now on, or has another interface than before.
        self.on_port_taken: Callable[[ClientPort], None] = lambda port: None
        #: Says whether hosts are at a port, so that its LLDP can only have been passed on by one.
        self.has_hosts: Callable[[ClientPort], bool] = lambda port: False
        #: Whether a fibre has been unplugged. Its rules must change before anything else is still.
        self.is_urgent = False
        self._switches, self._app, self._neighbours = switches, switches.app, switches.neighbours
        self._domain, self._described, self._wavelengths = greeter.domain, described, wavelengths
        self._started_at, self._changed_at = time.monotonic(), -inf
        self._rivals = Rivals(self._app, greeter, self._touch)
        #: The switches that have called and are not driven yet, each with the time of its call.
        self._waiting: dict[Connection, float] = {}
        #: The notes: nodes whose ports have changed, and ports that have a new neighbour.
        self._changed_nodes: set[str] = set()
        self._answers: dict[ClientPort, Greeting] = {}
        #: When each node's switch was last seen connected by this process.
        self._seen_at: dict[str, float] = {}
        #: The nodes that have had a port deleted, as all do when Mininet exits.
        self._stripped: set[str] = set()
        self._is_replaced_elsewhere = False
        self._app.on_call = self._on_call
        self._app.on_port = self._on_port
        self._neighbours.on_heard = lambda *_: None
        self._neighbours.on_neighbour = self._on_neighbour
        self._neighbours.names_of = lambda node, port: (node, self._link_at(node, port))

    @property
    def is_still(self) -> bool:
        has_notes = self._changed_nodes or self._answers
        is_deciding = any(not connection.refusal for connection in self._waiting)
        is_quiet = time.monotonic() - self._changed_at > STILL_SECONDS
        return is_quiet and not (has_notes or is_deciding)

    def look(self) -> None:
        """Act on all that has happened since the last call."""
        self._seen_at |= dict.fromkeys(self._app.connections, time.monotonic())
        if not all(map(self._switches.is_in_step, self._app.connections)) and not self.is_still:
            self._touch()  # A switch hears no LLDP until it has its flows.
        if self._is_dismantled():
            self._forget()
        self._withdraw_shared_switches()
        admitted = self._decide_on_callers()
        while self._changed_nodes:
            if connection := self._app.connections.get(node := self._changed_nodes.pop()):
                self._update_ports(node, connection)
        while self._answers:
            self._plug(*self._answers.popitem())
        self._rewire()
        for node, connection in admitted.items():
            if connection.is_open:
                self._app.admit(node, connection)
                self._changed_nodes.add(node)  # Ports may have changed while this waited.

    def announce(self) -> None:
        """Tell any other controller of each switch that this one is still called too."""
        for connection in list(self._app.callers.values()):
            self._rivals.announce(connection)

    def remove_idle(self, in_use: Zoning) -> None:
        """Drop the switches and fibres that have gone, as far as no lightpath relies on them."""
        if self.found.remove_idle(self.gone_nodes(), in_use):
            self._rewire()

    def forget_if_gone(self) -> None:
        """Hear that another domain's network was replaced. If ours is away too, so was that."""
        self._is_replaced_elsewhere = not self._app.connections

    # The notes.

    def _touch(self) -> None:
        self._changed_at = time.monotonic()

    def _on_call(self, connection: Connection) -> None:
        self._waiting[connection] = time.monotonic()
        self._rivals.announce(connection)
        self._touch()

    def _on_port(self, node: str, port: int) -> None:
        self._changed_nodes.add(node)
        self._neighbours.ask_soon(node, port)
        if port <= MAX_PORT and port not in _interfaces(self._app.connections[node]):
            self._stripped.add(node)

    def _on_neighbour(self, node: str, port: int, far: Greeting) -> None:
        if not self._is_plugged(ClientPort(node, port), far):
            self._answers[ClientPort(node, port)] = far

    # Switches.

    def _absent(self) -> list[str]:
        return [node for node in self.found.switches if node not in self._app.connections]

    def gone_nodes(self) -> list[str]:
        """The absent nodes that are not merely about to call again."""
        shared = {
            self.found.node_with(each.dpid) for each in self._waiting if self._rivals.of(each)
        }
        long_ago = time.monotonic() - LONGEST_BACKOFF_SECONDS
        return [
            node
            for node in self._absent()
            if node in shared or self._seen_at.get(node, self._started_at) < long_ago
        ]

    def _all_have_left(self) -> bool:
        """Whether every switch is away. Just after a start, they may only be yet to call."""
        absent = self._absent()
        has_waited = time.monotonic() - self._started_at > LONGEST_BACKOFF_SECONDS
        is_sure = has_waited or all(node in self._seen_at for node in absent)
        return bool(absent) and not self._app.connections and is_sure

    def _is_dismantled(self) -> bool:
        is_stripped = self._stripped.issuperset(self.found.switches)
        is_calling = any(self._is_known(connection) for connection in self._waiting)
        has_sign = is_stripped or self._is_replaced_elsewhere
        return has_sign and self._all_have_left() and not is_calling

    def _is_known(self, connection: Connection) -> bool:
        """Whether this very switch has been found before, and not only its name or datapath id."""
        return self._node_by_interfaces(connection) is not None

    def _node_by_interfaces(self, connection: Connection) -> str | None:
        """The node that has had any of a switch's interfaces, or one like it if either has none."""
        now = set(_interfaces(connection).values())
        for node, switch in self.found.switches.items():
            before = set(switch.ports.values())
            is_alike = (node, switch.dpid) == (connection.name, connection.dpid)
            if any(port.mac != NO_MAC for port in before & now) or (is_alike and before <= now):
                return node
            if is_alike and not now:
                return node
        return None

    def _node_of(self, connection: Connection) -> str | None:
        """The node that a switch is, or takes the place of. None if it is a new one."""
        node = self._node_by_interfaces(connection) or self.found.node_with(connection.dpid)
        return node or next((node for node in self._absent() if node == connection.name), None)

    def _forget(self) -> None:
        self._report(None, "the switches have gone, so their network and lightpaths are forgotten")
        self.found.switches.clear()
        self.found.fibres.clear()
        self._stripped.clear()
        self._is_replaced_elsewhere = False
        self._neighbours.findings.clear()
        self._switches.tag_probe.reads_two_tags.clear()
        self.on_replaced()

    def _withdraw_shared_switches(self) -> None:
        for node, connection in list(self._app.connections.items()):
            if self._rivals.of(connection):
                self._app.withdraw(node, "calls another controller too")
                self._waiting[connection] = 0

    def _decide_on_callers(self) -> dict[str, Connection]:
        """Enter the switches that may now be driven in what was found, and return them by node."""
        self._waiting = {each: at for each, at in self._waiting.items() if each.is_open}
        heard_out = time.monotonic() - _RIVAL_SECONDS
        callers = [each for each, at in self._waiting.items() if at < heard_out]
        callers = [each for each in callers if not self._refuses(each)]
        if callers and self.found.switches and not self._app.connections:
            if any(map(self._is_known, self._waiting)):
                callers = list(filter(self._is_known, callers))  # The others wait a turn.
            elif self._all_have_left() or any(each.name in self.found.switches for each in callers):
                self._forget()
            else:
                return {}
        return {self._enter(connection): connection for connection in callers}

    def _refuses(self, connection: Connection) -> bool:
        """Refuse a switch for as long as it has a rival controller, or the place of another."""
        why, node = None, self.found.node_with(connection.dpid)
        if rivals := self._rivals.of(connection):
            domains = ", ".join(sorted([self._domain, *rivals], key=natural_order))
            why = (
                f"switch {connection.name} calls the controllers of {domains}, so none drives it; "
                f"start it with one, as in {connection.name}.start([c1])"
            )
        elif (
            node not in (None, connection.name)
            and self._app.connections
            and not self._is_known(connection)
        ):
            why = (
                f"switch {connection.name} has the datapath id {connection.dpid:#x}, which is "
                f"that of {node}, and is not driven; give it its own"
            )
        if why and why != connection.refusal:
            self._app.refuse(connection, why)
        connection.refusal = why
        return why is not None

    def _enter(self, connection: Connection) -> str:
        del self._waiting[connection]
        node = self._node_of(connection)
        if node is None:
            is_taken = connection.name in self.found.switches
            node = f"{connection.dpid:016x}" if is_taken else connection.name
            self.found.switches[node] = FoundSwitch(connection.dpid)
            self._report(node, f"switch {node}, with datapath id {connection.dpid:#x}")
        self.found.switches[node].dpid = connection.dpid
        self._update_ports(node, connection)
        self._stripped.discard(node)
        self._is_replaced_elsewhere = False
        self._touch()
        return node

    def _update_ports(self, node: str, connection: Connection) -> None:
        """Take a switch's ports as they are now. A fibre whose interface has gone is unplugged."""
        known = self.found.switches[node].ports
        present = _interfaces(connection)
        for number in {*known, *present}:
            before, now = known.get(number), present.get(number)
            if before and now and before.mac == now.mac:
                continue
            self._touch()
            self._neighbours.findings.pop((node, number), None)
            self._unplug([ClientPort(node, number)])
            if now:
                self.on_port_taken(ClientPort(node, number))
        self.found.switches[node].ports = present

    # Fibres.

    def _link_at(self, node: str, port: int) -> str | None:
        ports = self._app.wiring[node].ports.items()
        return next((link for link, number in ports if number == port), None)

    def _names_links_to(self, domain: str) -> bool:
        """Of two domains, the first names the links between them, and tells the other by LLDP."""
        return natural_order(self._domain) <= natural_order(domain)

    def _is_plugged(self, here: ClientPort, far: Greeting) -> bool:
        """Whether an answer tells nothing new, or nothing that could be a link."""
        if far.node is None or (far.node in self.found.switches) != (far.domain == self._domain):
            return True
        if far.node == here.node or not (far.link or self._names_links_to(far.domain)):
            return True
        ends, named = ordered_ends(here.node, far.node), self.found.fibres.get(far.link or "")
        if named and named.link.ends != ends and not self._names_links_to(far.domain):
            return True  # The other domain has yet to notice that the fibre leads elsewhere now.
        fibre = self.found.fibres.get(self._link_at(*here) or "")
        if fibre is None or fibre.link.ends != ends:
            return False
        if far.domain == self._domain:
            return fibre.ports.get(far.node) == far.port
        return self._names_links_to(far.domain) or fibre.link.id == far.link

    def _plug(self, here: ClientPort, far: Greeting) -> None:
        if here.node not in self.found.switches or self._is_plugged(here, far):
            return
        assert far.node
        ends = [here, ClientPort(far.node, far.port)] if far.domain == self._domain else [here]
        if (fibre := self.found.fibre_at(*here)) and len(ends) == 2 and fibre.ports == dict(ends):
            return  # Its other end has just been plugged.
        if any(map(self.has_hosts, ends)):
            return
        self._unplug(ends)
        link = self._link_for(here.node, far.node, far)
        if link.id in self.found.fibres:
            self.is_urgent = True
        self.found.fibres[link.id] = FoundFibre(link, dict(ends))
        for end in ends:
            self.on_port_taken(end)
            self._neighbours.ask_soon(*end)
        self._report(here.node, f"fibre {link.id}, from {here} to {far.node}:{far.port}")
        self._touch()

    def _link_for(self, node: str, far_node: str, far: Greeting) -> Link:
        described = described_links(self._described, node, far_node)
        if self._names_links_to(far.domain):
            return self.found.link_between(node, far_node, described, self._wavelengths)
        assert far.link
        ends = ordered_ends(node, far_node)
        same = (replace(link, ends=ends) for link in described if link.id == far.link)
        return next(same, Link(far.link, ends, self._wavelengths))

    def _unplug(self, ports: Iterable[ClientPort]) -> None:
        for port in ports:
            if fibre := self.found.fibre_at(*port):
                fibre.ports = {}
                self.is_urgent = True

    def _rewire(self) -> None:
        if (wiring := self.found.wiring()) != self._app.wiring:
            self._switches.rewire(wiring)

    def _report(self, node: str | None, text: str) -> None:
        self._switches.emit(SwitchEvent(SwitchEventKind.FOUND, node, text))


def _interfaces(connection: Connection) -> dict[int, FoundPort]:
    """A switch's ports. Open vSwitch goes on listing one whose interface is gone, with no MAC."""
    ports = connection.ports.items()
    return {
        number: FoundPort(port_name(port), port.hw_addr)
        for number, port in ports
        if port.hw_addr != NO_MAC or is_live(port)
    }
