"""Checks the cabling of a domain whose wiring is configured, against what LLDP hears."""

import time
from collections.abc import Callable

from .app import HaloApp
from .events import SwitchEvent, SwitchEventKind
from .lldp import DatapathPort, LldpNeighbours, miswiring
from .neighbours import Neighbours

#: A check listens for this many periods. Another domain's controller may not answer questions, and
#: its own next frame may be a whole period away.
_PERIODS_PER_CHECK = 1.5


class CablingCheck:
    """Emits an event for each newly miswired port."""

    def __init__(
        self, app: HaloApp, neighbours: Neighbours, emit: Callable[[SwitchEvent], None]
    ) -> None:
        self._app, self._neighbours, self._emit = app, neighbours, emit
        neighbours.on_heard = self._on_heard

    def check(self) -> LldpNeighbours:
        """Send LLDP now, and return each port's neighbour once all have one or time is up."""
        neighbours, wiring, start = self._neighbours, self._app.wiring, time.monotonic()
        deadline = start + _PERIODS_PER_CHECK * neighbours.period
        ports = [(node, port) for node in wiring for port in wiring[node].ports.values()]
        neighbours.ask(ports)
        while True:
            findings = ((port, neighbours.findings[port]) for port in ports)
            fresh = {port: found.heard for port, found in findings if found.heard_at >= start}
            seconds_left = deadline - time.monotonic()
            if len(fresh) == len(ports) or seconds_left <= 0:
                return {port: fresh.get(port) for port in ports}
            neighbours.frame_arrived.clear()
            neighbours.frame_arrived.wait(seconds_left)

    def _on_heard(self, node: str, port: int, sender: DatapathPort) -> None:
        if fault := miswiring(self._app.wiring, node, port, sender):
            self._emit(SwitchEvent(SwitchEventKind.MISWIRED, node, fault))
