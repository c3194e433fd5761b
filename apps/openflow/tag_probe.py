"""Finds out whether a switch reads two VLAN tags, by sending a frame through it.

A frame on a detour has two: the wavelength, and beneath it the label. Open vSwitch reads only one
unless `vlan-limit` is raised. It then takes every rule and carries every working path, and the
first cut loses every frame.

The probe hands the switch a frame with two tags, to pop both and send it back. That needs no flow
and no fibre. A switch that reads one tag refuses the second pop, or leaves the tag on.
"""

import time
from collections.abc import Iterable

from halo_sdn.controller.rules.model import CONTROLLER, Output, PopVlan

from .app import HaloApp
from .connection import Connection
from .encode import packet_out
from .framework import hub
from .greeting import Greeter, Greeting
from .lldp import with_tags, without_tags

_WAIT_SECONDS = 1.0
_POLL_SECONDS = 0.005


class TagProbe:
    """Keeps each switch's latest verdict."""

    def __init__(self, app: HaloApp, greeter: Greeter) -> None:
        #: By node, whether its switch reads two tags. One that has never answered is left out.
        self.reads_two_tags: dict[str, bool] = {}
        self._app, self._greeter = app, greeter
        #: By node, when its latest frame was sent that has come back.
        self._answered: dict[str, float] = {}
        app.on_packet.append(self._receive)

    def run(self, nodes: Iterable[str]) -> None:
        """Probe those of these switches that are connected, and wait for their verdicts."""
        start, asked = time.monotonic(), {}
        for node in nodes:
            if connection := self._app.connections.get(node):
                greeting = Greeting(self._greeter.domain, connection.dpid, CONTROLLER, sent=start)
                frame = with_tags(self._greeter.frame(greeting), 2)
                message = packet_out(frame, PopVlan(), PopVlan(), Output(CONTROLLER))
                asked[node] = connection, connection.request([message])
        for node, (connection, exchange) in asked.items():
            # The frame may come back after the barrier's reply.
            while self._answered.get(node, 0) < start and not exchange.errors:
                if not connection.is_open or time.monotonic() > start + _WAIT_SECONDS:
                    break
                hub.sleep(_POLL_SECONDS)
            if exchange.errors:
                self.reads_two_tags[node] = False
            connection.abandon(exchange)

    def _receive(self, connection: Connection, port: int, frame: bytes) -> bool:
        if port != CONTROLLER or not connection.node:
            return False
        frame, tags_left = without_tags(frame)
        greeting = self._greeter.read(frame)
        if not greeting or greeting.sent is None or greeting.domain != self._greeter.domain:
            return False
        self.reads_two_tags[connection.node] = not tags_left
        self._answered[connection.node] = greeting.sent
        return True
