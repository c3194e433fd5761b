"""Keeps one client port from flooding the controller.

Frames that no lightpath takes go to the controller. If a port sends too many, its switch drops them
itself for a while, so that other hosts are still served. The port's lightpaths go on working.
"""

from collections import defaultdict
from contextlib import suppress

from halo_sdn.controller.domain.abstraction import ClientPort
from halo_sdn.controller.errors import HaloError
from halo_sdn.controller.rules.control import storm_flows
from halo_sdn.controller.rules.model import Flow

from ..openflow.events import SwitchEvent, SwitchEventKind
from ..openflow.framework import hub
from ..openflow.switches import Switches
from ..rate_limit import RateLimit
from . import limits


class StormControl:
    """Counts each client port's frames, and mutes a port that is over the limit."""

    def __init__(self, switches: Switches) -> None:
        self._switches = switches
        self._limits: defaultdict[ClientPort, RateLimit] = defaultdict(
            lambda: RateLimit(limits.FRAME_RATE)
        )
        self._muted: set[ClientPort] = set()

    def flows(self, node: str) -> list[Flow]:
        """The flows that a node's switch is to hold now."""
        return [flow for at, port in self._muted if at == node for flow in storm_flows(port)]

    def is_muted(self, port: ClientPort) -> bool:
        return port in self._muted

    def admits(self, port: ClientPort) -> bool:
        """Count a frame, and say whether it may be handled. This does not wait."""
        if port in self._muted:
            return False
        if self._limits[port].admits():
            return True
        self._muted.add(port)
        hub.spawn(self._mute_for_a_while, port)
        return False

    def _mute_for_a_while(self, port: ClientPort) -> None:
        text = (
            f"a storm: {port} sends over {limits.FRAME_RATE} frames a second that no lightpath "
            f"takes, so they and its broadcasts are dropped for {limits.STORM_SECONDS} s"
        )
        self._switches.emit(SwitchEvent(SwitchEventKind.CLIENT, port.node, text))
        flows = {port.node: storm_flows(port.port)}
        with suppress(HaloError):  # A switch that is away is put right when it is back.
            self._switches.update(add=flows)
        hub.sleep(limits.STORM_SECONDS)
        self._muted.remove(port)
        with suppress(HaloError):
            self._switches.update(remove=flows)
