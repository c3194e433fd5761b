"""The Hamiltonian cycles of a multi-domain network, as `halo cycles` lists them.

Guo, Wang, Cao, Hou, Li and Wang, "A New Survivable Heuristic Algorithm Based on Hamiltonian Cycle
Protection in Multi-Domain Optical Networks".

Each domain has a local cycle (the paper's LHC) through all its nodes, which protects its own links.
The global cycle (GHC) passes every border node of the virtual topology, and protects the
inter-domain links.

This is the paper's construction, on the whole network. The controllers lay out their own global
cycles, from what the domains show of themselves: see parent/protection/global_cycle.py.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations

from ...errors import Infeasible
from ...model.graph import Graph
from ...model.network import Network
from ...model.paths import Costs, distances, hop_costs
from ...model.wording import some
from ..cycle import Cycle
from .search import hamiltonian_cycle


@dataclass(frozen=True)
class ScopedCycle:
    """A local or global cycle, with the part of the network that it protects."""

    #: The domain of a local cycle, or None for the global cycle.
    domain: str | None
    cycle: Cycle
    #: The cycle's own links and the fibres that straddle it, from which its efficiency is counted.
    graph: Graph


def local_and_global_cycles(
    network: Network, steps: int, stop: Callable[[], bool]
) -> list[ScopedCycle]:
    """Each domain's local cycle, and then the global cycle if there are several domains.

    Raises Infeasible, naming each place that has no cycle and whether that is proven.
    """
    found, missing = [], []
    for domain, graph, costs in _graphs_to_search(network):
        result = hamiltonian_cycle(graph, costs)
        if not (result.cycle or result.complete):
            # The long search ignores costs, so that it ends at the first cycle.
            result = hamiltonian_cycle(graph, steps=steps, stop=stop)
        if result.cycle:
            kept = {*network.link, *result.cycle.links}
            found.append(ScopedCycle(domain, result.cycle, graph.keeping(kept.__contains__)))
        else:
            missing.append(f"{_place(network, domain)} ({_certainty(result.complete, stop())})")
    if missing:
        raise Infeasible(
            f"no Hamiltonian cycle in {some(missing)}; "
            "halo plan protects such a network with several cycles"
        )
    return found


def virtual_topology(network: Network) -> tuple[Graph, Costs]:
    """The paper's virtual topology, and the length in hops of each of its links.

    It has the border nodes, the inter-domain links, and a virtual link between each two borders
    that a path within their domain joins.
    """
    domain_of = network.domain_of
    ends = {
        link: (a, b) for link, (a, b) in network.graph.ends.items() if domain_of[a] != domain_of[b]
    }
    costs = dict.fromkeys(ends, 1.0)
    all_borders = dict.fromkeys(end for pair in ends.values() for end in pair)
    for domain, nodes in network.domains.items():
        inside = network.graph.within(nodes)
        borders = [border for border in all_borders if domain_of[border] == domain]
        hops = {border: distances(inside, hop_costs(inside), border) for border in borders}
        for a, b in combinations(borders, 2):
            if b in hops[a]:
                name = f"virtual:{a}-{b}"
                while name in ends or name in network.link:  # A user's link may have any name.
                    name += "'"
                ends[name], costs[name] = (a, b), hops[a][b]
    return Graph(ends), costs


def _graphs_to_search(network: Network) -> Iterator[tuple[str | None, Graph, Costs]]:
    """Each domain's graph and link costs, then the virtual topology's under the name None."""
    multi_domain = len(network.domains) > 1
    for domain, nodes in network.domains.items():
        if multi_domain and len(nodes) <= 1:
            continue  # It has no links of its own to protect.
        graph = network.graph.within(nodes)
        yield domain, graph, hop_costs(graph)
    if multi_domain:
        yield None, *virtual_topology(network)


def _place(network: Network, domain: str | None) -> str:
    if len(network.domains) <= 1:
        return "the network"
    return "the virtual topology" if domain is None else f"domain {domain!r}"


def _certainty(proven: bool, timed_out: bool) -> str:
    if proven:
        return "proven"
    cause = "ran out of time" if timed_out else "gave up"
    return f"the search {cause}, so one may exist: raise --time-limit"
