"""Checks the cabling: sends LLDP out of every fibre port periodically, and records what arrives."""

import time
from collections.abc import Callable
from typing import NamedTuple

from halo_sdn.controller.model.wiring import Wiring

from .app import HaloApp
from .events import SwitchEvent, SwitchEventKind
from .framework import OPENFLOW_13, Message, hub, ofp, parser
from .lldp import DatapathPort, LldpNeighbours, lldp_frame, miswiring, sender_of

#: A check listens for this many periods. Another domain's controller sends on its own timer, so
#: its next frame may be a whole period away.
_PERIODS_PER_CHECK = 1.5


class _Received(NamedTuple):
    """The latest LLDP frame on one port."""

    time: float
    sender: DatapathPort


class CablingCheck:
    """Sends LLDP every `period` seconds, and emits an event for each newly miswired port."""

    def __init__(
        self, app: HaloApp, wiring: Wiring, period: float, emit: Callable[[SwitchEvent], None]
    ) -> None:
        self._app, self._wiring, self._period, self._emit = app, wiring, period, emit
        self._ports = [(node, port) for node in wiring for port in wiring[node].ports.values()]
        self._latest: dict[tuple[str, int], _Received] = {}
        self._frame_arrived = hub.Event()
        app.on_packet = self._receive
        self._thread = hub.spawn(self._send_periodically)

    def check(self) -> LldpNeighbours:
        """Send LLDP now, and return each port's neighbour once all have one or time is up."""
        start = time.monotonic()
        deadline = start + _PERIODS_PER_CHECK * self._period
        self._send()
        while True:
            fresh = {
                port: frame.sender for port, frame in self._latest.items() if frame.time >= start
            }
            seconds_left = deadline - time.monotonic()
            if len(fresh) == len(self._ports) or seconds_left <= 0:
                return {port: fresh.get(port) for port in self._ports}
            self._frame_arrived.clear()
            self._frame_arrived.wait(seconds_left)

    def close(self) -> None:
        hub.kill(self._thread)

    def _send_periodically(self) -> None:
        while True:
            hub.sleep(self._period)
            self._send()

    def _send(self) -> None:
        # A copy, because sending may yield to a thread that adds or drops a connection.
        for node, connection in list(self._app.connections.items()):
            switch = self._wiring[node]
            senders = [DatapathPort(switch.dpid, port) for port in switch.ports.values()]
            connection.send([_packet_out(sender) for sender in senders])

    def _receive(self, node: str, port: int, frame: bytes) -> None:
        sender = sender_of(frame)
        if sender is None or port not in self._wiring[node].ports.values():
            return
        previous = self._latest.get((node, port))
        self._latest[node, port] = _Received(time.monotonic(), sender)
        self._frame_arrived.set()
        if previous and previous.sender == sender:
            return  # Report a miswired port once, and not in every period.
        if fault := miswiring(self._wiring, node, port, sender):
            self._emit(SwitchEvent(SwitchEventKind.MISWIRED, node, fault))


def _packet_out(sender: DatapathPort) -> Message:
    actions = [parser.OFPActionOutput(sender.port)]
    return parser.OFPPacketOut(
        OPENFLOW_13, ofp.OFP_NO_BUFFER, ofp.OFPP_CONTROLLER, actions, lldp_frame(sender)
    )
