"""What an operator does with a running deployment: connect, disconnect, cut, repair and look."""

import json
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from halo_sdn.controller.errors import BadInput, Blocked, HaloError, Reason, Unreachable, unknown
from halo_sdn.controller.model.network import Json, Network, link_named
from halo_sdn.controller.protocol.requests import Request
from halo_sdn.controller.rules.clients import Service
from halo_sdn.emulation.system import require_linux
from halo_sdn.emulation.testbed import Addresses, Testbed

from ..schemas import Codec
from ..services.events import EventLog
from .folder import PAGE, PARENT, DeployedProcess, DeploymentFolder, StartedBy

if TYPE_CHECKING:
    from halo_sdn.controller.planning.plan import Plan

    from .equipment import NetworkEquipment

#: Requests go to the parent in batches of this many.
_BATCH_SIZE = 200
_REQUEST = Codec[Request](Request)


class Operator:
    """A handle on the deployment in a folder.

    All goes to the controllers' HTTP APIs, whoever has started them. Where HALO has built the
    network too, cuts and clients' addresses go to that testbed, as no controller has a part in it.
    """

    def __init__(self, path: Path) -> None:
        require_linux()
        self.folder = DeploymentFolder(path)
        self.testbed = Testbed(self.folder.path)
        self._events = EventLog(self.folder.events, "testbed")

    def process(self, name: str) -> DeployedProcess:
        """The process of this name: "parent", "page", or a domain's name."""
        domains = self.folder.domains
        if name == PARENT:
            return self.folder.parent
        if name == PAGE:
            return self.folder.page
        for domain in (name, name.removeprefix("domains/")):
            if domain in domains:
                return domains[domain]
        raise unknown("process", name, [PARENT, PAGE, *domains])

    @property
    def has_testbed(self) -> bool:
        """Whether the switches are HALO's own. Otherwise the user cuts fibres, and runs hosts."""
        return self.folder.started_by is StartedBy.UP

    def status(self) -> Json:
        """The document of `halo status --json`."""
        from .status import status_of

        return status_of(self.folder, self.testbed)

    def equipment(self) -> "NetworkEquipment":
        """The network as the domains have it, with its wiring and its clients."""
        from .equipment import equipment_of

        return equipment_of(self.folder)

    def connect(self, request: Request) -> tuple[str, tuple[str | None, str | None]]:
        """Set up a lightpath, and return its id and its two clients' IPv4 addresses, if any.

        The parent is asked. If that is down, a domain that has both ends is asked instead.
        """
        if self.folder.started_by is StartedBy.ATTACH:
            return self._connect_clients(request)
        network = self.network()
        ends = request.source, request.target
        domains = {network.domain_of[network.require_node(end)] for end in ends}
        self.require_up()
        if request.gbps:
            self._require_fits(request.gbps, network)
        process = self.folder.parent
        if len(domains) == 1 and not process.answers():
            process = self.folder.domains[domains.pop()]
        name = self._call(process, "POST", "lightpaths", _as_json(request))["id"]
        if not self.has_testbed:
            return name, (None, None)
        service = Service(name, request.source, request.target, vlan=request.vlan)
        return name, self.testbed.attach([service])[name]

    def _require_fits(self, gbps: float, network: Network) -> None:
        """Refuse a rate that no fibre holds. The parent cannot: it knows no domain's fibres."""
        from halo_sdn.controller.schemes.optics import require_fits

        from ..services.config import ParentConfig, read_config

        options = read_config(self.folder.parent.files.config, ParentConfig).options
        require_fits(options, gbps, network.fibre_sizes)

    def _connect_clients(self, request: Request) -> tuple[str, tuple[str | None, str | None]]:
        """Join two hosts or two ports. Their own domain is asked first, if they share one."""
        self.require_up()
        equipment, ends = self.equipment(), (request.source, request.target)
        source_domain, target_domain = map(equipment.domain_of_client, ends)
        asked = [self.folder.parent]
        if source_domain and source_domain == target_domain:
            asked.insert(0, self.folder.domains[source_domain])
        elif not self.folder.parent.answers():
            asked = [*self.folder.domains.values(), *asked]  # Hosts that have never spoken.
        for process in asked:
            try:
                name = self._call(process, "POST", "lightpaths", _as_json(request))["id"]
                break
            except (BadInput, Blocked) as error:
                needs_others = not isinstance(error, Blocked) or error.reason is Reason.NO_ROUTE
                if process.domain is None or not needs_others:
                    raise
        source_ip, target_ip = map(self.equipment().ip_of_client, ends)
        return name, (source_ip, target_ip)

    def connect_all(self, requests: Sequence[Request]) -> list[str | Blocked]:
        """Set up many lightpaths. For each request, return its id or why it was blocked."""
        results: list[str | Blocked] = []
        for start in range(0, len(requests), _BATCH_SIZE):
            batch = [_as_json(request) for request in requests[start : start + _BATCH_SIZE]]
            results += map(_id_or_blocked, self._call(self.folder.parent, "POST", "batches", batch))
        self.attach_clients()
        return results

    def disconnect(self, name: str) -> None:
        """Release a lightpath, and take its addresses from the clients."""
        self.require_up()
        self._call(self._owner_of(name), "DELETE", f"lightpaths/{quote(name, safe='')}")
        if self.has_testbed:
            self.testbed.detach([name])

    def attach_clients(self) -> dict[str, Addresses]:
        """Give addresses to lightpaths that came back from the store, or were made by the API."""
        if not self.has_testbed:
            return {}
        services = {}
        for _, lightpaths in self._lightpath_lists():
            for path in lightpaths:
                if path["whole"]:  # A domain also lists its segments of longer lightpaths.
                    services[path["id"]] = Service(path["id"], path["source"], path["target"])
        return self.testbed.attach(services.values())

    def plan(self) -> "Plan":
        """The live plan, put together from the domains."""
        return self.plan_and_equipment()[0]

    def plan_and_equipment(self) -> "tuple[Plan, NetworkEquipment]":
        """The live plan, and the equipment that it was made for."""
        from .live_plan import live_plan

        self.require_up()
        return live_plan(self.folder, self.testbed)

    def network(self) -> Network:
        return self.folder.network if self.has_testbed else self.equipment().network

    def cut_links(self) -> list[str]:
        """The links that are cut. Only a testbed knows of those that no switch has noticed."""
        return self.testbed.cut_links() if self.has_testbed else self.equipment().failed_links

    def find_link(self, words: Sequence[str]) -> str:
        """The id of the link that is named by its id, or by its two ends."""
        return link_named(self.network(), words)

    def cut(self, links: Sequence[str], *, silent: bool = False) -> None:
        """Cut links. A `silent` cut drops frames but keeps the carrier, so only BFD notices it."""
        self._require_own_fibres(links, "down")
        # Logged first, so that in the timeline the cut comes before the controllers' reactions.
        verb = "silently cutting" if silent else "cutting"
        self._events.note("cut", f"{verb} {', '.join(links)}")
        self.testbed.cut(links, silent)

    def repair(self, links: Sequence[str] | None = None) -> list[str]:
        """Repair these links, or all. Returns those that were cut."""
        if not self.has_testbed:
            self._require_own_fibres(self.cut_links() if links is None else links, "up")
        cut = [link for link in self.testbed.cut_links() if links is None or link in links]
        if cut:
            self._events.note("repair", f"repairing {', '.join(cut)}")
            self.testbed.repair(cut)
        return cut

    def require_up(self) -> None:
        if not self.folder.is_up(self.testbed):
            raise self.folder.nothing_is_up()

    def require_testbed(self, instead: str) -> None:
        """Raise unless the switches are HALO's own. `instead` is what to type in Mininet."""
        if not self.has_testbed:
            raise HaloError(f"the network is your own, so type this in Mininet instead: {instead}")

    def _require_own_fibres(self, links: Sequence[str], state: str) -> None:
        if not self.has_testbed:
            ends = map(self.network().graph.ends.__getitem__, links)
            lines = [f"`link {a} {b} {state}`" for a, b in dict.fromkeys(ends)]
            self.require_testbed(", ".join(lines) or f"`link A B {state}`")

    def _owner_of(self, name: str) -> DeployedProcess:
        """The controller that can release a lightpath: the first that knows it from end to end."""
        lists = self._lightpath_lists()
        for process, lightpaths in lists:
            if any(path["id"] == name and path["whole"] for path in lightpaths):
                return process
        if not any(process.domain is None for process, _ in lists):
            # The lightpath may well be the parent's. This call raises the error that says that
            # the parent is down, which is truer than "unknown lightpath".
            self._call(self.folder.parent, "GET", "status")
        raise unknown("lightpath", name, (path["id"] for _, paths in lists for path in paths))

    def _lightpath_lists(self) -> list[tuple[DeployedProcess, list[Json]]]:
        """The lightpaths of each process that answers, the parent's first."""
        lists = []
        for process in (self.folder.parent, *self.folder.domains.values()):
            with suppress(Unreachable):
                lists.append((process, self._call(process, "GET", "lightpaths", seconds=2)))
        return lists

    def _call(
        self,
        process: DeployedProcess,
        method: str,
        path: str,
        body: object = None,
        seconds: float = 120,
    ) -> Any:
        """Call a controller's API. If its process is dead, the error says how to restart it."""
        with closing(process.client(seconds)) as client:
            try:
                return client.json(method, path, body)
            except Unreachable as error:
                raise process.with_remedy(error) from None


def _id_or_blocked(result: Json) -> str | Blocked:
    """Read the parent's answer to one request of a batch. Any error but blocking is raised."""
    if result["id"]:
        return str(result["id"])
    if not result["reason"]:
        raise BadInput(result["error"])
    # The error's text is "REASON: DETAIL".
    detail = (result["error"] or "").partition(": ")[2]
    return Blocked(Reason(result["reason"]), detail)


def _as_json(request: Request) -> object:
    return json.loads(_REQUEST.write(request, exclude_defaults=True))
