"""What an operator does with a running deployment."""

import json
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from halo_sdn.controller.errors import BadInput, Blocked, HaloError, Reason, Unreachable, unknown
from halo_sdn.controller.model.network import Json, link_named
from halo_sdn.controller.protocol.messages import Request
from halo_sdn.controller.rules.clients import Service
from halo_sdn.emulation import processes
from halo_sdn.emulation.testbed import Addresses, Testbed

from ..schemas import Codec
from ..services.events import EventLog
from .folder import PAGE, PARENT, DeployedProcess, DeploymentFolder, PageServer

if TYPE_CHECKING:
    from halo_sdn.controller.planning.plan import Plan


class Operator:
    def __init__(self, path: Path) -> None:
        self.folder = DeploymentFolder(path)
        self.testbed = Testbed(self.folder.path)
        self._events = EventLog(self.folder.events, "testbed")

    def process(self, name: str) -> DeployedProcess:
        domains = self.folder.domains
        if name == PARENT:
            return self.folder.parent
        if name == PAGE:
            return self.folder.page
        if name not in domains and name.removeprefix("domains/") not in domains:
            raise unknown("process", name, [PARENT, PAGE, *domains])
        return domains.get(name) or domains[name.removeprefix("domains/")]

    def status(self) -> Json:
        folder, running = self.folder, self.testbed.running
        parent, domains = _status(folder.parent), {n: _status(m) for n, m in folder.domains.items()}
        if not (running or any(member["pid"] for member in (parent, *domains.values()))):
            raise HaloError(f"nothing is up in {folder.path}; run `halo up` first")
        return {
            "network": folder.description["network"]["name"],
            "scheme": folder.description["scheme"],
            "testbed": {"up": running},
            "parent": parent,
            "domains": domains,
            "page": _page_status(folder.page) if folder.page_files.token.exists() else None,
            "cut": self.testbed.cut_links() if running else [],
        }

    def connect(self, request: Request) -> tuple[str, Addresses]:
        """Ask the parent; or, if it is dead, the domain that has both ends."""
        network = self.folder.network
        domains = {
            network.domain_of[network.require_node(n)] for n in (request.source, request.target)
        }
        self._require_up()
        member = self.folder.parent
        if len(domains) == 1 and not _status(member)["up"]:
            member = self.folder.domains[domains.pop()]
        name = self._call(member, "POST", "lightpaths", _as_json(request))["id"]
        service = Service(name, request.source, request.target, vlan=request.vlan)
        return name, self.testbed.attach([service])[name]

    def connect_all(self, requests: Sequence[Request]) -> list[str | Blocked]:
        """Each request's id, or why it is blocked."""
        results: list[str | Blocked] = []
        for start in range(0, len(requests), 200):
            batch = [_as_json(request) for request in requests[start : start + 200]]
            for outcome in self._call(self.folder.parent, "POST", "batches", batch):
                if not (outcome["id"] or outcome["reason"]):
                    raise BadInput(outcome["error"])
                detail = (outcome["error"] or "").partition(": ")[2]
                results.append(outcome["id"] or Blocked(Reason(outcome["reason"]), detail))
        self.attach_clients()
        return results

    def disconnect(self, name: str) -> None:
        self._require_up()
        lists = self._lists()
        holders = [m for m, listed in lists if any(p["id"] == name and p["whole"] for p in listed)]
        if not holders:
            if not any(member.domain is None for member, _ in lists):
                self._call(self.folder.parent, "GET", "status")
            raise unknown("lightpath", name, (path["id"] for _, listed in lists for path in listed))
        self._call(holders[0], "DELETE", f"lightpaths/{quote(name, safe='')}")
        self.testbed.detach([name])

    def attach_clients(self) -> dict[str, Addresses]:
        """Give addresses to lightpaths that came back from the store, or were made by the API."""
        known = {p["id"]: p for _, listed in self._lists() for p in listed if p["whole"]}
        return self.testbed.attach(
            Service(name, p["source"], p["target"]) for name, p in known.items()
        )

    def plan(self) -> "Plan":
        """The live plan, put together from the domains."""
        from .live_plan import live_plan

        self._require_up()
        return live_plan(self.folder, self.testbed)

    def find_link(self, words: Sequence[str]) -> str:
        return link_named(self.folder.network, words)

    def cut(self, links: Sequence[str], *, silent: bool = False) -> None:
        self._events.note("cut", f"{'silently ' * silent}cutting {', '.join(links)}")
        self.testbed.cut(links, silent)

    def repair(self, links: Sequence[str] | None = None) -> list[str]:
        """Repair these links, or all. Returns those that were cut."""
        cut = [link for link in self.testbed.cut_links() if links is None or link in links]
        if cut:
            self._events.note("repair", f"repairing {', '.join(cut)}")
            self.testbed.repair(cut)
        return cut

    def _require_up(self) -> None:
        if not self.testbed.running:
            raise HaloError(f"nothing is up in {self.folder.path}; run `halo up` first")

    def _lists(self) -> list[tuple[DeployedProcess, list[Json]]]:
        """The lightpaths of each process that answers, the parent's first."""
        lists = []
        for member in (self.folder.parent, *self.folder.domains.values()):
            with suppress(Unreachable):
                lists.append((member, self._call(member, "GET", "lightpaths", seconds=2)))
        return lists

    def _call(
        self,
        member: DeployedProcess,
        method: str,
        path: str,
        body: object = None,
        seconds: float = 120,
    ) -> Any:
        with closing(member.client(seconds)) as client:
            try:
                return client.json(method, path, body)
            except Unreachable as error:
                if processes.running(member.files.process):
                    raise
                remedy = f"`halo restart {member.domain or PARENT}` starts it again"
                raise Unreachable(f"{error}; {remedy}") from None


def _page_status(page: PageServer) -> Json:
    return _status(page) | {"url": page.address, "api": page.url}


def _status(member: DeployedProcess) -> Json:
    process, status = processes.running(member.files.process), None
    if process:
        with suppress(Unreachable), closing(member.client(2)) as client:
            status = client.json("GET", "status")
    return {
        "url": member.url,
        "up": status is not None,
        "pid": process.pid if process else None,
        "waiting": status["waiting"] if status else {},
    }


_REQUEST = Codec[Request](Request)


def _as_json(request: Request) -> object:
    return json.loads(_REQUEST.write(request))
