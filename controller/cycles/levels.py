"""The Hamiltonian cycles of both levels: each domain's local cycle, and the global one."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

from ..errors import Infeasible
from ..model.graph import Graph
from ..model.network import Network
from ..model.paths import Costs, distances, hop_costs
from .cycle import Cycle
from .hamiltonian import hamiltonian_cycle


@dataclass(frozen=True)
class Level:
    #: None for the global cycle.
    domain: str | None
    cycle: Cycle
    #: The cycle's links and those that it protects.
    graph: Graph


def hamiltonian_levels(network: Network, steps: int, stop: Callable[[], bool]) -> list[Level]:
    """Raises Infeasible where one is missing. Among others, a domain of one node needs none."""
    several = len(network.domains) > 1
    levels, missing = [], []
    areas: list[tuple[str | None, Graph, Costs]] = [
        (name, graph, hop_costs(graph))
        for name, nodes in network.domains.items()
        if len((graph := network.graph.within(nodes)).around) > 1 or not several
    ]
    if several:
        areas.append((None, *virtual_topology(network)))
    for domain, graph, costs in areas:
        search = hamiltonian_cycle(graph, costs)
        if not (search.cycle or search.complete):
            search = hamiltonian_cycle(graph, steps=steps, stop=stop)
        if cycle := search.cycle:
            kept = {*network.link, *cycle.links}
            levels.append(Level(domain, cycle, graph.keeping(kept.__contains__)))
            continue
        place = "the virtual topology" if domain is None else f"domain {domain!r}"
        doubt = f"the search {'ran out of time' if stop() else 'gave up'}, so one may exist"
        verdict = "proven" if search.complete else f"{doubt}: raise --time-limit"
        missing.append(f"{place if several else 'the network'} ({verdict})")
    if missing:
        more = f" and {len(missing) - 5} more" if len(missing) > 5 else ""
        raise Infeasible(
            f"no Hamiltonian cycle in {', '.join(missing[:5])}{more}; "
            "halo plan protects such a network with several cycles"
        )
    return levels


def virtual_topology(network: Network) -> tuple[Graph, Costs]:
    """Borders, inter-domain links, and a virtual link for each two borders that a domain joins."""
    domain_of = network.domain_of
    ends = {k: (a, b) for k, (a, b) in network.graph.ends.items() if domain_of[a] != domain_of[b]}
    costs = dict.fromkeys(ends, 1.0)
    borders = dict.fromkeys(end for pair in ends.values() for end in pair)
    for domain, nodes in network.domains.items():
        inside, own = network.graph.within(nodes), [n for n in borders if domain_of[n] == domain]
        hops = {border: distances(inside, hop_costs(inside), border) for border in own}
        for a, b in combinations(own, 2):
            if b in hops[a]:
                name = f"virtual:{a}-{b}"
                while name in ends or name in network.link:
                    name += "'"
                ends[name], costs[name] = (a, b), hops[a][b]
    return Graph(ends), costs
