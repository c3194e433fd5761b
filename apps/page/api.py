"""What the live page may ask of a deployment."""

import time
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from hashlib import blake2b
from pathlib import Path
from threading import Lock

from halo_sdn.controller.model.layout import Point
from halo_sdn.controller.model.network import Json
from halo_sdn.controller.model.wiring import wire
from halo_sdn.controller.protocol.messages import Request
from halo_sdn.emulation import processes

from ..deployment.inspection import live_rules
from ..deployment.live_plan import parent_topology_of
from ..deployment.operator import Operator
from ..deployment.switch_state import links_seen_down, read_switches
from ..schemas import freeze
from ..services.api import Endpoint
from ..services.bodies import Readiness
from .outage import Outage, cut_and_measure
from .scene import places_on_page, scene_of

#: A controller notes an event before it acts on it, so the page looks again this much later.
_SETTLING_SECONDS = 1.0


@dataclass(frozen=True, slots=True)
class AtNode:
    node: str


@dataclass(frozen=True, slots=True)
class Cut:
    link: str


@dataclass(frozen=True, slots=True)
class Repair:
    links: tuple[str, ...]


freeze(AtNode, "AtNode", node="node")
freeze(Cut, "Cut", link="link")
freeze(Repair, "Repair", links="links")


class PageApi:
    def __init__(self, operator: Operator) -> None:
        self._operator = operator
        #: One change at a time, so that an outage is that of one cut.
        self._turn = Lock()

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
        """The page waits for nobody."""
        return Readiness(True, {})

    def stamp(self) -> str:
        """Changes whenever the scene may have. It troubles no controller."""
        homes = self._operator.folder.controller_files()
        files = [path for home in homes for path in (home.events, Path(f"{home.store}-wal"))]
        written = [_last_written(path) for path in files]
        signs = (
            written,
            time.time() - max(written) < _SETTLING_SECONDS,
            [processes.running(home.process) for home in homes],
            self._operator.testbed.cut_links(),
        )
        return blake2b(repr(signs).encode(), digest_size=8).hexdigest()

    def scene(self) -> Json:
        """The live plan as the page draws it, and the cuts of the moment."""
        folder, cut = self._operator.folder, self._operator.testbed.cut_links()
        plan = self._operator.plan()
        scene = scene_of(plan, parent_topology_of(folder), self._places)
        if not processes.running(folder.parent.files.process):
            scene["warnings"].append("The parent is dead; `halo restart parent` starts it again.")
        unnoticed = self._unnoticed([link for link in cut if link not in plan.failed_links])
        return scene | {"live": True, "cut": cut, "unnoticed": unnoticed}

    def rules(self, at: AtNode) -> list[Json]:
        """A switch's real rules, explained, with their counters."""
        return live_rules(self._operator, self._operator.folder.network.require_node(at.node))

    def connect(self, request: Request) -> str:
        """Set up a lightpath or circuit, and give its id."""
        with self._turn:
            return self._operator.connect(request)[0]

    def disconnect(self, name: str) -> None:
        """Release a lightpath or circuit."""
        with self._turn:
            self._operator.disconnect(name)

    def cut(self, cut: Cut) -> Outage:
        """Cut a fibre, and measure the outages with real frames."""
        with self._turn:
            return cut_and_measure(self._operator, self._operator.find_link([cut.link]))

    def repair(self, repair: Repair) -> None:
        """Repair some fibres."""
        with self._turn:
            self._operator.repair([self._operator.find_link([link]) for link in repair.links])

    def _unnoticed(self, links: list[str]) -> list[str]:
        """The cuts that the switches do not see. A controller may merely be late to hear of one."""
        network = self._operator.folder.network
        ends = [network.link[link].ends[0] for link in links]
        seen = links_seen_down(read_switches(self._operator, ends), wire(network)) if links else []
        return [link for link in links if link not in seen]

    @cached_property
    def _places(self) -> dict[str, Point]:
        return places_on_page(self._operator.folder.network)


def _last_written(path: Path) -> float:
    with suppress(FileNotFoundError):
        return path.stat().st_mtime
    return 0
