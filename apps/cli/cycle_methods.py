"""Runs the method that `halo cycles` was asked for, and gives every method's result one form.

Each method is imported only when it runs, so that none waits for another's solver to load.
"""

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
    from halo_sdn.controller.cycles.lfca import LfcaSettings

_DEFAULT_TIME_LIMIT_SECONDS = 60.0
#: Without --time-limit the search is bounded by steps, so that its result repeats.
_HAMILTONIAN_STEPS = 50_000
_UNLIMITED_STEPS = 10**12


class CycleFlags(NamedTuple):
    """The flags of `halo cycles` that steer the search. A flag that was not given is None."""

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

    def given(self) -> dict[str, object]:
        """The flags that were given, apart from --method, as in `{"--max-hops": 5}`."""
        return {
            "--" + name.replace("_", "-"): value
            for name, value in self._asdict().items()
            if value is not None and name != "method"
        }


class FoundCycle(NamedTuple):
    """One cycle of a result."""

    cycle: Cycle
    #: (Links on the cycle + 2 × straddling links) / links on the cycle.
    efficiency: float
    #: More keys for its JSON. A Hamiltonian cycle has `domain` and `virtual`.
    extra: Json


@dataclass(frozen=True)
class CycleResult:
    """What a method found. The fields with defaults are set by some methods only."""

    network: Network
    method: str
    entries: list[FoundCycle]
    #: For candidate cycles: what was asked of them, such as "around 7".
    aim: str = ""
    #: The nodes that `aim` names, which a plot highlights.
    marked: list[str] = field(default_factory=list)
    #: For LDCCL and its baselines: each link's backup, and the metrics.
    design: Design | None = None
    #: For LDCCL: whether the design is proven optimal.
    optimal: bool | None = None
    timed_out: bool = False


def find(network: Network, flags: CycleFlags) -> CycleResult:
    """Run the method. The caller has checked that the flags go with it."""
    if flags.method == "hamiltonian":
        return _hamiltonian(network, flags)
    if flags.method in ("lfca", "wdcs", "enumerate"):
        return _candidates(network, flags)
    return _link_protection(network, flags)


def _countdown(flags: CycleFlags) -> Callable[[], float]:
    """Start the time limit. Returns a function that gives the seconds left."""
    limit = _DEFAULT_TIME_LIMIT_SECONDS if flags.time_limit is None else flags.time_limit
    end = monotonic() + limit
    return lambda: end - monotonic()


def _entries(network: Network, cycles: list[Cycle]) -> list[FoundCycle]:
    return [FoundCycle(cycle, cycle.efficiency(network.graph), {}) for cycle in cycles]


def _hamiltonian(network: Network, flags: CycleFlags) -> CycleResult:
    """A cycle through all nodes of each domain, and the global cycle through the borders."""
    from halo_sdn.controller.cycles.hamiltonian.multi_domain import local_and_global_cycles

    seconds_left = _countdown(flags)
    steps = _HAMILTONIAN_STEPS if flags.time_limit is None else _UNLIMITED_STEPS
    entries = []
    for level in local_and_global_cycles(network, steps, lambda: seconds_left() <= 0):
        virtual = [link for link in level.cycle.links if link not in network.link]
        extra = {"domain": level.domain, "virtual": virtual}
        entries.append(FoundCycle(level.cycle, level.cycle.efficiency(level.graph), extra))
    return CycleResult(network, flags.method, entries)


def _candidates(network: Network, flags: CycleFlags) -> CycleResult:
    """Cycles that encircle the node of --around, or pass the nodes of --through."""
    from halo_sdn.controller.cycles import enumeration, lfca, wdcs

    module = {"lfca": lfca, "wdcs": wdcs, "enumerate": enumeration}[flags.method]
    if flags.around is not None:
        marked = [network.require_node(flags.around)]
        aim = f"around {marked[0]}"
        search = partial(module.around, network.graph, marked[0])
    else:
        marked = _parse_nodes(network, flags.through or "")
        aim = f"through {', '.join(marked)}"
        search = partial(module.through, network.graph, marked)
    if module is lfca:
        costs = None if flags.radius_km is None else _kilometres(network)
        cycles = search(settings=_lfca_settings(flags), costs=costs)
    elif flags.steps is None:
        cycles = search()
    else:
        cycles = search(steps=flags.steps)
    return CycleResult(network, flags.method, _entries(network, cycles), aim, marked)


def _lfca_settings(flags: CycleFlags) -> LfcaSettings:
    """LFCA's thorough settings, overridden by the flags that were given."""
    from halo_sdn.controller.cycles.lfca import THOROUGH

    by_km = flags.radius_km is not None
    radius = flags.radius_km if by_km else flags.level
    asked: dict[str, Any] = {"radius": radius, "maps": flags.maps, "steps": flags.steps}
    given = {name: value for name, value in asked.items() if value is not None}
    return replace(THOROUGH, by_cost=by_km, **given)


def _parse_nodes(network: Network, text: str) -> list[str]:
    """The nodes in a list with commas, each once. A name may hold commas, as "Washington, DC"."""
    pieces = text.split(",")
    nodes = []
    while pieces:
        name, count = _first_name(network, pieces)
        if name:
            nodes.append(network.require_node(name))
        pieces = pieces[count:]
    return list(dict.fromkeys(nodes))


def _first_name(network: Network, pieces: list[str]) -> tuple[str, int]:
    """The longest node name that the pieces start with, and how many pieces it takes.

    If there is none, the first piece is returned, so that the error can name it.
    """
    for count in range(len(pieces), 0, -1):
        typed = ",".join(pieces[:count])
        for name in (typed, typed.strip()):
            if name in network.domain_of:
                return name, count
    return pieces[0].strip(), 1


def _kilometres(network: Network) -> dict[str, float]:
    """Each link's length. Raises BadInput if one has none."""
    if link := next((link for link in network.links if link.km is None), None):
        raise BadInput(f"--radius-km needs lengths, and link {link.id!r} has none; use --level")
    return {link.id: link.km or 0.0 for link in network.links}


def _link_protection(network: Network, flags: CycleFlags) -> CycleResult:
    """A backup for each link, by LDCCL or by one of its two baselines."""
    from halo_sdn.controller.cycles.ldccl.baselines import double_cover, loopback
    from halo_sdn.controller.cycles.ldccl.design import Goal, Minimise
    from halo_sdn.controller.cycles.ldccl.search import best_design

    minimise = "links" if flags.minimise is None else flags.minimise
    if minimise not in list(Minimise):
        raise unknown("--minimise", minimise, map(str, Minimise))
    goal = Goal(
        flags.max_hops,
        flags.max_backup_links,
        flags.min_protected or 0,
        Minimise(minimise),
        connected=not flags.best_effort,
    )
    optimal, timed_out = None, False
    if flags.method == "ldccl":
        seconds_left = _countdown(flags)
        design, optimal = best_design(network.graph, goal, seconds_left)
        timed_out = not optimal and seconds_left() <= 0
        if timed_out:
            warn("the time limit stopped the search: this is its best design so far")
    elif flags.method == "loopback":
        design = loopback(network.graph, goal)
    else:
        design = double_cover(network.graph, goal)
    entries = _entries(network, list(design.cycles))
    return CycleResult(
        network, flags.method, entries, design=design, optimal=optimal, timed_out=timed_out
    )
