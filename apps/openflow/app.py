"""The Ryu app: it tracks which switches are connected, their ports, and which links are down.

No handler here may wait for a switch's reply. Replies come through the same queue as the event
that is being handled, so such a handler would deadlock. Work that waits runs in other green
threads (see `switches.py`).
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from halo_sdn.controller.model.wiring import Wiring

from .connection import Connection, error_name, is_live
from .events import SwitchEvent, SwitchEventKind
from .framework import App, Message, handler, ofp, ofp_event

_REPLIES = [
    ofp_event.EventOFPBarrierReply,
    ofp_event.EventOFPErrorMsg,
    ofp_event.EventOFPFlowStatsReply,
    ofp_event.EventOFPGroupDescStatsReply,
    ofp_event.EventOFPGroupStatsReply,
    ofp_event.EventOFPMeterConfigStatsReply,
    ofp_event.EventOFPMeterStatsReply,
    ofp_event.EventOFPPortDescStatsReply,
]
_CONFIG, _MAIN, _DEAD = handler.CONFIG_DISPATCHER, handler.MAIN_DISPATCHER, handler.DEAD_DISPATCHER


def _handles(events: Any, states: Any = _MAIN) -> Callable[[Callable[..., None]], Any]:
    """Ryu's `set_ev_cls` decorator, with a type."""
    return handler.set_ev_cls(events, states)  # type: ignore[no-any-return]


class HaloApp(App):  # type: ignore[misc]
    """Admits switches as nodes, routes their replies, and reports their events to `emit`.

    None of the functions that it calls back may wait.
    """

    OFP_VERSIONS = (ofp.OFP_VERSION,)

    def __init__(self, wiring: Wiring, emit: Callable[[SwitchEvent], None]) -> None:
        super().__init__()
        self.wiring = wiring
        self._emit = emit
        #: The connection of every switch that has called, driven or not, by Ryu's datapath. A
        #: switch that reconnects appears twice for a moment, so its datapath id would not do.
        self.callers: dict[Any, Connection] = {}
        #: The connection of each node whose switch is driven.
        self.connections: dict[str, Connection] = {}
        #: The switches' auxiliary connections, by datapath id and auxiliary id.
        self._auxiliaries: dict[tuple[int, int], Any] = {}
        #: The connections that wait because another switch has their datapath id.
        self._twins: list[Connection] = []
        #: For each link that is down, the nodes whose port on it was last reported dead.
        self.down_links: dict[str, set[str]] = {}
        #: Decides on a switch that has called. By default it must be one of those in the wiring.
        self.on_call: Callable[[Connection], object] = self._admit_by_id
        #: Called with a node whose switch has just been admitted.
        self.on_connect: Callable[[str], object] = lambda node: None
        #: Called with a node, and the number of a port of it that has come, gone or changed.
        self.on_port: Callable[[str, int], object] = lambda node, port: None
        #: Each is offered the ingress port and the frame of a packet-in, until one returns True.
        self.on_packet: list[Callable[[Connection, int, bytes], bool]] = []

    def admit(self, node: str, connection: Connection) -> None:
        """Drive a switch as a node of the wiring, in place of any earlier connection."""
        if node in self.connections:
            self.connections[node].close("reconnected")
            self.withdraw(node, "reconnected")
        connection.node, self.connections[node] = node, connection
        self._emit(SwitchEvent(SwitchEventKind.CONNECTED, node, f"switch {node} connected"))
        # A port that changed while the switch was disconnected sends no port-status message.
        self._update_links(node)
        for port, use in self.missing_ports(node).items():
            self._report_missing(node, port, use)
        self.on_connect(node)

    def withdraw(self, node: str, reason: str) -> None:
        """Stop driving a node's switch. The reason continues the sentence "switch NODE ..."."""
        self.connections.pop(node).node = None
        self._emit(SwitchEvent(SwitchEventKind.LOST, node, f"switch {node} {reason}"))

    def refuse(self, connection: Connection, why: str) -> None:
        """Report a switch that stays connected, and is not driven."""
        connection.refusal = why
        self._emit(SwitchEvent(SwitchEventKind.TURNED_AWAY, None, why))

    def rewire(self, wiring: Wiring) -> None:
        """Take another wiring. It must have each node that is driven."""
        self.wiring = wiring
        links = {link for switch in wiring.values() for link in switch.ports}
        self.down_links = {link: ends for link, ends in self.down_links.items() if link in links}
        for node in self.connections:
            self._update_links(node)

    def missing_ports(self, node: str) -> dict[int, str]:
        """The ports in a configured wiring that a connected switch lacks, and what each is for."""
        switch = self.wiring.get(node)
        if node not in self.connections or switch is None or switch.client_port is None:
            return {}
        uses = {switch.client_port: "the client"}
        uses |= {port: f"link {link}" for link, port in switch.ports.items()}
        present = self.connections[node].ports
        return {port: use for port, use in uses.items() if port not in present}

    @_handles(ofp_event.EventOFPSwitchFeatures, _CONFIG)
    def _features(self, event: Any) -> None:
        event.msg.datapath.socket.auxiliary_id = event.msg.auxiliary_id

    @_handles(ofp_event.EventOFPStateChange, _MAIN)
    def _connected(self, event: Any) -> None:
        datapath = event.datapath
        datapath.socket.admitted = True  # This lifts the listener's deadline for the handshake.
        if datapath.socket.auxiliary_id:
            self._keep_auxiliary(datapath)
        else:
            self.callers[datapath] = Connection(datapath)
            self._offer(self.callers[datapath])

    @_handles(ofp_event.EventOFPStateChange, _DEAD)
    def _disconnected(self, event: Any) -> None:
        self._auxiliaries = {
            key: kept for key, kept in self._auxiliaries.items() if kept is not event.datapath
        }
        connection = self.callers.pop(event.datapath, None)
        if connection is None:
            return
        connection.close()
        if connection.node:
            self.withdraw(connection.node, "lost its connection")
        if connection in self._twins:
            self._twins.remove(connection)
        elif twin := next((each for each in self._twins if each.dpid == connection.dpid), None):
            self._twins.remove(twin)
            twin.refusal = None
            self._offer(twin)

    @_handles(_REPLIES)
    def _replied(self, event: Any) -> None:
        connection = self.callers.get(event.msg.datapath)
        if connection is None:
            return
        was_awaited, node = connection.receive(event.msg), connection.node
        # Ryu logs a switch's errors at DEBUG only, so one that nobody awaits would go unseen.
        if node and not was_awaited and isinstance(event, ofp_event.EventOFPErrorMsg):
            text = f"switch {node} reports {error_name(event.msg)}"
            self._emit(SwitchEvent(SwitchEventKind.ERROR, node, text))

    @_handles(ofp_event.EventOFPPortStatus)
    def _port_changed(self, event: Any) -> None:
        message, connection = event.msg, self.callers.get(event.msg.datapath)
        if not (connection and connection.node):
            return
        node, changed = connection.node, message.desc.port_no
        port = None if message.reason == ofp.OFPPR_DELETE else message.desc
        for link, number in self.wiring[node].ports.items():
            if number == changed:
                self._update_link(node, link, port)
        if port is None and (use := self.missing_ports(node).get(changed)):
            self._report_missing(node, changed, use)
        self.on_port(node, changed)

    @_handles(ofp_event.EventOFPPacketIn)
    def _packet_in(self, event: Any) -> None:
        datapath = event.msg.datapath
        connection = self.callers.get(datapath)
        if datapath in self._auxiliaries.values():  # A switch may send packet-ins on those too.
            connection = next((c for c in self.connections.values() if c.dpid == datapath.id), None)
        if connection:
            port, frame = event.msg.match["in_port"], bytes(event.msg.data)
            for take in self.on_packet:
                if take(connection, port, frame):
                    return

    def _offer(self, connection: Connection) -> None:
        """Pass a switch on to `on_call`, unless another one has called with its datapath id."""
        for other in self.callers.values():
            is_rival = other.dpid == connection.dpid and other.is_open and other not in self._twins
            if is_rival and _are_different_switches(connection, other):
                self._twins.append(connection)
                why = (
                    f"switch {connection.name} has the datapath id {connection.dpid:#x}, as "
                    f"{other.name} has, and is not driven; give it its own, as in "
                    f"addSwitch({connection.name!r}, dpid=...)"
                )
                self.refuse(connection, why)
                return
        self.on_call(connection)

    def _admit_by_id(self, connection: Connection) -> None:
        for node, switch in self.wiring.items():
            if switch.dpid == connection.dpid:
                self.admit(node, connection)
                return
        text = f"datapath id {connection.dpid:#x} is not in this domain, and was turned away"
        self._emit(SwitchEvent(SwitchEventKind.TURNED_AWAY, None, text))
        connection.close()

    def _keep_auxiliary(self, datapath: Any) -> None:
        """Leave an auxiliary connection open beside the main one, whose datapath id it shares.

        If it were closed, the switch would keep opening it again.
        """
        key = datapath.id, datapath.socket.auxiliary_id
        if key in self._auxiliaries:
            self._auxiliaries[key].socket.disconnect()
        self._auxiliaries[key] = datapath

    def _report_missing(self, node: str, port: int, use: str) -> None:
        text = (
            f"switch {node} has no port {port}, for {use}; add it, "
            "or correct `switches` in the domain's file"
        )
        self._emit(SwitchEvent(SwitchEventKind.MISWIRED, node, text))

    def _update_links(self, node: str) -> None:
        ports = self.connections[node].ports
        for link, port in self.wiring[node].ports.items():
            self._update_link(node, link, ports.get(port))

    def _update_link(self, node: str, link: str, port: Message | None) -> None:
        """Record the state of one end of a link. The link is down while either end is dead."""
        if not is_live(port):
            if link not in self.down_links:
                text = f"link {link} is down at {node}"
                self._emit(SwitchEvent(SwitchEventKind.LINK_DOWN, node, text, link))
            self.down_links.setdefault(link, set()).add(node)
        elif link in self.down_links:
            self.down_links[link].discard(node)
            if not self.down_links[link]:
                del self.down_links[link]
                self._emit(SwitchEvent(SwitchEventKind.LINK_UP, node, f"link {link} is up", link))


def _are_different_switches(one: Connection, other: Connection) -> bool:
    """Whether two connections are not those of one switch that has called again."""
    addresses = [{port.hw_addr for port in each.ports.values()} for each in (one, other)]
    return one.name != other.name or (all(addresses) and addresses[0].isdisjoint(addresses[1]))
