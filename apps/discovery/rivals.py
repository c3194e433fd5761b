"""Notices a switch that calls two domains' controllers, as Mininet's `net.start()` has all do.

A frame that a controller tells a switch to send "to the controller" goes to every controller that
the switch has called. So each domain announces itself that way, and hears the other. That changes
nothing in the switch, and needs no word between the domains.
"""

import time
from collections.abc import Callable
from weakref import WeakKeyDictionary

from halo_sdn.controller.rules.model import CONTROLLER, Output

from ..openflow.app import HaloApp
from ..openflow.connection import Connection
from ..openflow.encode import packet_out
from ..openflow.greeting import Greeter, Greeting

#: A rival that has not announced itself for this long is no longer called by the switch.
_SILENCE_SECONDS = 5.0


class Rivals:
    """Knows, for each connection, the other domains that the same switch has called."""

    def __init__(self, app: HaloApp, greeter: Greeter, on_rival: Callable[[], None]) -> None:
        self._greeter, self._on_rival = greeter, on_rival
        self._heard: WeakKeyDictionary[Connection, dict[str, float]] = WeakKeyDictionary()
        app.on_packet.append(self._receive)

    def announce(self, connection: Connection) -> None:
        frame = self._greeter.frame(Greeting(self._greeter.domain, connection.dpid, CONTROLLER))
        connection.send([packet_out(frame, Output(CONTROLLER))])

    def of(self, connection: Connection) -> list[str]:
        """The other domains whose controllers the switch has called too."""
        recently = time.monotonic() - _SILENCE_SECONDS
        return [name for name, at in self._heard.get(connection, {}).items() if at > recently]

    def _receive(self, connection: Connection, port: int, frame: bytes) -> bool:
        greeting = self._greeter.read(frame) if port == CONTROLLER else None
        if greeting and greeting.domain != self._greeter.domain:
            is_news = greeting.domain not in self.of(connection)
            self._heard.setdefault(connection, {})[greeting.domain] = time.monotonic()
            if is_news:
                self.announce(connection)  # It must hear of us before it touches the tables.
                self._on_rival()
        return port == CONTROLLER
