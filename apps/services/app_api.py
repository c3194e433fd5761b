"""What the user's own Ryu app may ask of the domain's controller that it runs in: `self.halo`."""

from typing import Any, Protocol

from halo_sdn.controller.domain.domain import Domain
from halo_sdn.controller.protocol.clients import ClientDemand
from halo_sdn.controller.protocol.requests import Request
from halo_sdn.controller.rules.numbering import APP_COOKIE, APP_TABLES, FIRST_APP_GROUP, cookie

from ..openflow.switches import Switches
from .bodies import LightpathSummary


class _Controller(Protocol):
    domain: Domain
    switches: Switches

    def lightpaths(self) -> list[LightpathSummary]: ...
    def demand(self, demand: ClientDemand) -> str: ...
    def withdraw(self, name: str) -> None: ...


class AppApi:
    """An app may call these from a handler, or from a thread of `hub.spawn`."""

    #: HALO leaves alone each flow whose cookie has this bit, each flow in these tables, and each
    #: group from this id up.
    COOKIE, TABLES, FIRST_GROUP = APP_COOKIE, APP_TABLES, FIRST_APP_GROUP

    def __init__(self, controller: _Controller) -> None:
        self._controller = controller
        #: The name of the domain.
        self.domain = controller.domain.name

    def node(self, dpid: int) -> str | None:
        """The node whose switch has this datapath id, or None if HALO does not have it yet."""
        wiring = self._controller.switches.app.wiring
        return next((node for node, switch in wiring.items() if switch.dpid == dpid), None)

    def link(self, dpid: int, port: int) -> str | None:
        """The id of the link at a switch's port, or None if the port has no fibre."""
        switch = self._controller.switches.app.wiring.get(self.node(dpid) or "")
        ports = switch.ports.items() if switch else ()
        return next((link for link, number in ports if number == port), None)

    def lightpaths(self) -> list[dict[str, Any]]:
        """Those in or across the domain, each with `id`, its ends here, and its flows' `cookie`."""
        return [
            {"id": each.id, "source": each.source, "target": each.target, "cookie": cookie(each.id)}
            for each in self._controller.lightpaths()
        ]

    def connect(self, source: str, target: str, units: int = 1) -> str:
        """As `halo connect`, from a source in this domain. Returns the id, or raises HaloError."""
        return self._controller.demand(ClientDemand(Request(source, target, units)))

    def disconnect(self, name: str) -> None:
        """Release a lightpath that has an end in this domain."""
        self._controller.withdraw(name)
