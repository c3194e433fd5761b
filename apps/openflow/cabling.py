"""Send LLDP out of every fibre port, again and again, and keep what is heard."""

import time
from collections.abc import Callable

from halo_sdn.controller.model.wiring import Wiring

from .app import HaloApp
from .events import SwitchEvent, SwitchEventKind
from .framework import OPENFLOW_13, Message, hub, ofp, parser
from .lldp import Cabling, Peer, announcement, miswiring, sender_of


class CablingCheck:
    def __init__(
        self, app: HaloApp, wiring: Wiring, period: float, emit: Callable[[SwitchEvent], None]
    ) -> None:
        self._app, self._wiring, self._period, self._emit = app, wiring, period, emit
        self._ports = [(node, port) for node in wiring for port in wiring[node].ports.values()]
        self._heard: dict[tuple[str, int], tuple[float, Peer]] = {}
        self._news = hub.Event()
        app.on_packet = self._hear
        self._thread = hub.spawn(self._repeat)

    def check(self) -> Cabling:
        """Listen until every port has heard someone, or other domains have had their turn."""
        start = time.monotonic()
        self._announce()
        while True:
            fresh = {port: peer for port, (at, peer) in self._heard.items() if at >= start}
            left = start + 1.5 * self._period - time.monotonic()
            if len(fresh) == len(self._ports) or left <= 0:
                return {port: fresh.get(port) for port in self._ports}
            self._news.clear()
            self._news.wait(left)

    def close(self) -> None:
        hub.kill(self._thread)

    def _repeat(self) -> None:
        while True:
            hub.sleep(self._period)
            self._announce()

    def _announce(self) -> None:
        for node, connection in list(self._app.connections.items()):
            switch = self._wiring[node]
            connection.tell([_packet_out(Peer(switch.dpid, p)) for p in switch.ports.values()])

    def _hear(self, node: str, port: int, frame: bytes) -> None:
        peer = sender_of(frame)
        if peer is None or port not in self._wiring[node].ports.values():
            return
        _, before = self._heard.get((node, port), (0, None))
        self._heard[node, port] = time.monotonic(), peer
        self._news.set()
        if peer != before and (text := miswiring(self._wiring, node, port, peer)):
            self._emit(SwitchEvent(SwitchEventKind.MISWIRED, node, text))


def _packet_out(sender: Peer) -> Message:
    actions = [parser.OFPActionOutput(sender.port)]
    return parser.OFPPacketOut(
        OPENFLOW_13, ofp.OFP_NO_BUFFER, ofp.OFPP_CONTROLLER, actions, announcement(sender)
    )
