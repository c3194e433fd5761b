"""Runs the method that `halo cycles` was asked for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from time import monotonic
from typing import TYPE_CHECKING, Any, NamedTuple

from halo_sdn.controller.cycles.cycle import Cycle
from halo_sdn.controller.errors import BadInput, unknown
from halo_sdn.controller.model.network import Json, Network

from .output import warn

if TYPE_CHECKING:
    from halo_sdn.controller.cycles.ldccl.design import Design

_SECONDS = 60.0
_HAMILTONIAN_STEPS = 50_000


class Request(NamedTuple):
    """The flags, by their names. None is one not given."""

    method: str
    around: str | None
    through: str | None
    steps: int | None
    level: int | None
    radius_km: float | None
    maps: int | None
    max_hops: int | None
    max_backup_links: int | None
    min_protected: int | None
    minimise: str | None
    best_effort: bool | None
    time_limit: float | None

    def flags(self) -> dict[str, object]:
        given = {name: value for name, value in self._asdict().items() if value is not None}
        return {"--" + name.replace("_", "-"): given[name] for name in given if name != "method"}


class Entry(NamedTuple):
    cycle: Cycle
    efficiency: float
    #: More keys for its JSON.
    extra: Json


@dataclass(frozen=True)
class Found:
    network: Network
    method: str
    entries: list[Entry]
    #: What the cycles were to do, such as "around 7", and the nodes that this names.
    aim: str = ""
    marked: list[str] = field(default_factory=list)
    design: Design | None = None
    optimal: bool | None = None
    timed_out: bool = False


def find(network: Network, request: Request) -> Found:
    if request.method == "hamiltonian":
        return _hamiltonian(network, request)
    if request.method in ("lfca", "wdcs", "enumerate"):
        return _targeted(network, request)
    return _designed(network, request)


def _countdown(request: Request) -> Callable[[], float]:
    end = monotonic() + (_SECONDS if request.time_limit is None else request.time_limit)
    return lambda: end - monotonic()


def _entries(network: Network, cycles: list[Cycle]) -> list[Entry]:
    return [Entry(cycle, cycle.efficiency(network.graph), {}) for cycle in cycles]


def _hamiltonian(network: Network, request: Request) -> Found:
    from halo_sdn.controller.cycles.hamiltonian.multi_domain import local_and_global_cycles

    left, entries = _countdown(request), []
    steps = _HAMILTONIAN_STEPS if request.time_limit is None else 10**12
    for level in local_and_global_cycles(network, steps, lambda: left() <= 0):
        virtual = [link for link in level.cycle.links if link not in network.link]
        extra = {"domain": level.domain, "virtual": virtual}
        entries.append(Entry(level.cycle, level.cycle.efficiency(level.graph), extra))
    return Found(network, request.method, entries)


def _targeted(network: Network, request: Request) -> Found:
    from halo_sdn.controller.cycles import enumeration, lfca, wdcs

    module = {"lfca": lfca, "wdcs": wdcs, "enumerate": enumeration}[request.method]
    if request.around is not None:
        marked = [network.require_node(request.around)]
        aim, search = f"around {marked[0]}", partial(module.around, network.graph, marked[0])
    else:
        marked = _named(network, request.through or "")
        aim, search = f"through {', '.join(marked)}", partial(module.through, network.graph, marked)
    options: dict[str, Any] = {} if request.steps is None else {"steps": request.steps}
    if module is lfca:
        by_km = request.radius_km is not None
        asked = {"radius": request.radius_km if by_km else request.level, "maps": request.maps}
        options |= {name: value for name, value in asked.items() if value is not None}
        settings = replace(lfca.THOROUGH, by_cost=by_km, **options)
        options = {"settings": settings, "costs": _kilometres(network) if by_km else None}
    return Found(network, request.method, _entries(network, search(**options)), aim, marked)


def _named(network: Network, text: str) -> list[str]:
    """The nodes in a list with commas. A name may hold commas too: the longest match is taken."""
    pieces, nodes = text.split(","), []
    while pieces:
        for count in range(len(pieces), 0, -1):
            typed = ",".join(pieces[:count])
            if (
                name := typed if typed in network.domain_of else typed.strip()
            ) in network.domain_of:
                break
        if name:
            nodes.append(network.require_node(name))
        pieces = pieces[count:]
    return list(dict.fromkeys(nodes))


def _kilometres(network: Network) -> dict[str, float]:
    if link := next((link for link in network.links if link.km is None), None):
        raise BadInput(f"--radius-km needs lengths, and link {link.id!r} has none; use --level")
    return {link.id: link.km or 0.0 for link in network.links}


def _designed(network: Network, request: Request) -> Found:
    from halo_sdn.controller.cycles.ldccl.baselines import double_cover, loopback
    from halo_sdn.controller.cycles.ldccl.design import Goal, Minimise
    from halo_sdn.controller.cycles.ldccl.search import best_design

    minimise = "links" if request.minimise is None else request.minimise
    if minimise not in list(Minimise):
        raise unknown("--minimise", minimise, map(str, Minimise))
    limits = request.max_hops, request.max_backup_links, request.min_protected or 0
    goal = Goal(*limits, Minimise(minimise), connected=not request.best_effort)
    optimal, timed_out = None, False
    if request.method == "ldccl":
        left = _countdown(request)
        design, optimal = best_design(network.graph, goal, left)
        if timed_out := not optimal and left() <= 0:
            warn("the time limit stopped the search: this is its best design so far")
    else:
        design = (loopback if request.method == "loopback" else double_cover)(network.graph, goal)
    entries = _entries(network, list(design.cycles))
    return Found(
        network, request.method, entries, design=design, optimal=optimal, timed_out=timed_out
    )
