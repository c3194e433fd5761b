"""The Ryu app: it knows which switches are connected, and passes on what they say.

Its handlers never wait, for replies come through the same queue as the events that they handle.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from halo_sdn.controller.model.wiring import Wiring

from .connection import Connection, error_name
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
]
_MAIN, _DEAD = handler.MAIN_DISPATCHER, handler.DEAD_DISPATCHER


def _on(events: Any, states: Any = _MAIN) -> Callable[[Callable[..., None]], Any]:
    return handler.set_ev_cls(events, states)  # type: ignore[no-any-return]


class HaloApp(App):  # type: ignore[misc]
    OFP_VERSIONS = (ofp.OFP_VERSION,)

    def __init__(self, wiring: Wiring, emit: Callable[[SwitchEvent], None]) -> None:
        super().__init__()
        self._wiring = wiring
        self._emit = emit
        self._node_of = {switch.dpid: node for node, switch in wiring.items()}
        self.connections: dict[str, Connection] = {}
        #: For each link that is down, the nodes that last said so.
        self.dark: dict[str, set[str]] = {}
        #: Called with a node whose switch has just connected.
        self.on_connect: Callable[[str], object] = lambda node: None
        #: Called with a node, a port, and a frame that came in there.
        self.on_packet: Callable[[str, int, bytes], None] = lambda node, port, frame: None

    @_on(ofp_event.EventOFPStateChange, _MAIN)
    def _connected(self, event: Any) -> None:
        datapath = event.datapath
        node = self._node_of.get(datapath.id)
        if node is None:
            text = f"datapath id {datapath.id:#x} is not in this domain, and was turned away"
            self._emit(SwitchEvent(SwitchEventKind.TURNED_AWAY, None, text))
            datapath.socket.hang_up()
            return
        datapath.socket.known = True
        if node in self.connections:
            self._forget(node, "connected anew")
        self.connections[node] = Connection(datapath)
        self._emit(SwitchEvent(SwitchEventKind.CONNECTED, node, f"switch {node} connected"))
        for link, port in self._wiring[node].ports.items():
            self._note_port(node, link, datapath.ports.get(port))
        self.on_connect(node)

    @_on(ofp_event.EventOFPStateChange, _DEAD)
    def _disconnected(self, event: Any) -> None:
        if (node := self._speaker(event.datapath)) is not None:
            self._forget(node, "lost its connection")

    @_on(_REPLIES)
    def _replied(self, event: Any) -> None:
        node = self._speaker(event.msg.datapath)
        if node is None or self.connections[node].receive(event.msg):
            return
        if isinstance(event, ofp_event.EventOFPErrorMsg):
            self._emit(
                SwitchEvent(
                    SwitchEventKind.ERROR, node, f"switch {node} reports {error_name(event.msg)}"
                )
            )

    @_on(ofp_event.EventOFPPortStatus)
    def _port_changed(self, event: Any) -> None:
        message = event.msg
        if (node := self._speaker(message.datapath)) is None:
            return
        port = None if message.reason == ofp.OFPPR_DELETE else message.desc
        for link, number in self._wiring[node].ports.items():
            if number == message.desc.port_no:
                self._note_port(node, link, port)

    @_on(ofp_event.EventOFPPacketIn)
    def _packet_in(self, event: Any) -> None:
        if (node := self._speaker(event.msg.datapath)) is not None:
            self.on_packet(node, event.msg.match["in_port"], bytes(event.msg.data))

    def _speaker(self, datapath: Any) -> str | None:
        """The node, if this is its present connection: an earlier one may linger."""
        node = self._node_of.get(datapath.id)
        current = node in self.connections and self.connections[node].datapath is datapath
        return node if current else None

    def _forget(self, node: str, why: str) -> None:
        self.connections.pop(node).close(why)
        self._emit(SwitchEvent(SwitchEventKind.LOST, node, f"switch {node} {why}"))

    def _note_port(self, node: str, link: str, port: Message | None) -> None:
        """A link is down while either end says so."""
        if not _is_live(port):
            if link not in self.dark:
                self._emit(
                    SwitchEvent(
                        SwitchEventKind.LINK_DOWN, node, f"link {link} is down at {node}", link
                    )
                )
            self.dark.setdefault(link, set()).add(node)
        elif link in self.dark:
            self.dark[link].discard(node)
            if not self.dark[link]:
                del self.dark[link]
                self._emit(SwitchEvent(SwitchEventKind.LINK_UP, node, f"link {link} is up", link))


def _is_live(port: Message | None) -> bool:
    """BFD clears LIVE and leaves the rest alone."""
    return (
        port is not None
        and port.state & (ofp.OFPPS_LIVE | ofp.OFPPS_LINK_DOWN) == ofp.OFPPS_LIVE
        and not port.config & ofp.OFPPC_PORT_DOWN
    )
