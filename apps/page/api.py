"""The HTTP API behind the live page: it reads the deployment's state, and acts as an operator."""

import time
from contextlib import suppress
from dataclasses import dataclass
from hashlib import blake2b
from pathlib import Path
from threading import Lock

from halo_sdn.controller.errors import HaloError
from halo_sdn.controller.model.layout import Point
from halo_sdn.controller.model.network import Json, Network
from halo_sdn.controller.model.wiring import wire
from halo_sdn.controller.protocol.requests import Request
from halo_sdn.emulation import processes

from ..deployment.folder import StartedBy
from ..deployment.inspection import live_rules
from ..deployment.live_plan import parent_topology_of
from ..deployment.operator import Operator
from ..deployment.switch_state import links_seen_down, read_switches
from ..schemas import freeze
from ..services.api import Endpoint
from ..services.bodies import Readiness
from .outage import Outage, cut_and_measure
from .scene import places_on_page, scene_of

#: A controller logs an event before it acts on it. So the stamp changes once more, this long after
#: the last write, and the page then fetches the result of that action.
_SETTLING_SECONDS = 1.0
#: How often the page looks again at services whose files are not on this machine.
_REMOTE_SECONDS = 3


@dataclass(frozen=True, slots=True)
class RulesRequest:
    """The switch whose rules are wanted."""

    node: str


@dataclass(frozen=True, slots=True)
class CutRequest:
    """The link to cut."""

    link: str


@dataclass(frozen=True, slots=True)
class RepairRequest:
    """The links to repair."""

    links: tuple[str, ...]


freeze(RulesRequest, "AtNode", node="node")
freeze(CutRequest, "Cut", link="link")
freeze(RepairRequest, "Repair", links="links")


class PageApi:
    """The functions behind the page's routes. `static/live.js` calls them."""

    def __init__(self, operator: Operator) -> None:
        self._operator = operator
        #: One change at a time, so that a measured outage is that of one cut alone.
        self._lock = Lock()
        self._laid_out: Network | None = None
        self._places: dict[str, Point] = {}

    def endpoints(self) -> list[Endpoint]:
        return [
            Endpoint("GET", "status", "status", self.status),
            Endpoint("GET", "stamp", "stamp", self.stamp),
            Endpoint("GET", "scene", "scene", self.scene),
            Endpoint("POST", "rules", "rules", self.rules),
            Endpoint("POST", "lightpaths", "connect", self.connect, status=201),
            Endpoint("DELETE", "lightpaths/{name}", "disconnect", self.disconnect, status=204),
            Endpoint("POST", "cuts", "cut", self.cut),
            Endpoint("POST", "repairs", "repair", self.repair, status=204),
        ]

    def status(self) -> Readiness:
        """Always ready, because the page can be served while any controller is down."""
        return Readiness(True, {})

    def stamp(self) -> str:
        """A short hash that changes whenever the scene may have changed.

        The page polls this. It is made from files and process ids, and calls no controller.
        """
        controllers = self._operator.folder.controller_files()
        write_times = []
        for files in controllers:
            write_times += [_last_written(files.events), _last_written(Path(f"{files.store}-wal"))]
        state = (
            write_times,
            time.time() - max(write_times) < _SETTLING_SECONDS,
            [processes.running(files.process) for files in controllers],
            self._cuts_that_no_event_tells(),
        )
        return blake2b(repr(state).encode(), digest_size=8).hexdigest()

    def scene(self) -> Json:
        """The live plan as the page draws it, with the links that are cut now."""
        operator, folder = self._operator, self._operator.folder
        cut = operator.cut_links()
        plan, equipment = operator.plan_and_equipment()
        if not plan.network.nodes:
            raise HaloError("No switch has called yet. Start your Mininet.")
        scene = scene_of(plan, parent_topology_of(folder), self._places_of(plan.network))
        if folder.parent.files.process.exists() and not processes.running(
            folder.parent.files.process
        ):
            scene["warnings"].append("The parent is dead; `halo restart parent` starts it again.")
        unnoticed = self._unnoticed([link for link in cut if link not in plan.failed_links])
        if folder.started_by is StartedBy.ATTACH:
            scene["clients"] = equipment.client_names()
        return scene | {"live": True, "cut": cut, "unnoticed": unnoticed}

    def rules(self, request: RulesRequest) -> list[Json]:
        """The rules that a switch holds now, explained, with their counters."""
        return live_rules(self._operator, request.node)

    def connect(self, request: Request) -> str:
        """Set up a lightpath or circuit, and return its id."""
        with self._lock:
            return self._operator.connect(request)[0]

    def disconnect(self, name: str) -> None:
        """Release a lightpath or circuit."""
        with self._lock:
            self._operator.disconnect(name)

    def cut(self, request: CutRequest) -> Outage:
        """Cut a fibre, and measure the outages with real frames."""
        with self._lock:
            return cut_and_measure(self._operator, self._operator.find_link([request.link]))

    def repair(self, request: RepairRequest) -> None:
        """Repair some fibres."""
        with self._lock:
            self._operator.repair([self._operator.find_link([link]) for link in request.links])

    def _unnoticed(self, links: list[str]) -> list[str]:
        """Those of these cut links that the switches take for live: silent cuts without BFD.

        The switches are asked, because their controller may be dead, or merely late.
        """
        if not (links and self._operator.has_testbed):
            return []
        network = self._operator.folder.network
        ends = (network.link[link].ends[0] for link in links)
        dumps = read_switches(self._operator.folder, {end: network.domain_of[end] for end in ends})
        seen = links_seen_down(dumps, wire(network))
        return [link for link in links if link not in seen]

    def _cuts_that_no_event_tells(self) -> object:
        """Those of the testbed. Of services on another machine nothing tells, so the time does."""
        if self._operator.has_testbed:
            return self._operator.testbed.cut_links()
        domains = self._operator.folder.domains.values()
        are_here = all(domain.files.events.exists() for domain in domains)
        return None if are_here else time.time() // _REMOTE_SECONDS

    def _places_of(self, network: Network) -> dict[str, Point]:
        """The nodes' positions. They are slow to work out, so those of one network are kept."""
        if self._laid_out != network:
            self._places, self._laid_out = places_on_page(network), network
        return self._places


def _last_written(path: Path) -> float:
    with suppress(FileNotFoundError):
        return path.stat().st_mtime
    return 0
