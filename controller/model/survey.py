"""Counts each domain's nodes, links and bridges, which show how well it can protect itself."""

from collections import Counter
from dataclasses import dataclass

from .network import Network


@dataclass(frozen=True)
class DomainSurvey:
    """One domain's size and connectivity, as `halo info` reports them."""

    name: str
    nodes: int
    #: The number of links with both ends in the domain.
    links: int
    #: The number of nodes that have a link to another domain.
    borders: int
    #: The number of connected components that the domain's own links leave it in.
    components: int
    #: The links whose every detour leaves the domain. Links with no detour at all are not listed.
    inner_bridges: tuple[str, ...]


def survey(network: Network) -> list[DomainSurvey]:
    """A survey of each domain, in the network's order."""
    graph, domain_of = network.graph, network.domain_of

    def is_intra_domain(link: str) -> bool:
        a, b = graph.ends[link]
        return domain_of[a] == domain_of[b]

    inside = graph.keeping(is_intra_domain)
    links = Counter(domain_of[a] for a, _ in inside.ends.values())
    components = Counter(domain_of[component[0]] for component in inside.components())
    border_nodes = [node for node in network.nodes if graph.around[node] != inside.around[node]]
    borders = Counter(domain_of[node] for node in border_nodes)
    bridges: dict[str, list[str]] = {domain: [] for domain in network.domains}
    for link, (a, _) in inside.ends.items():
        if link in inside.bridges and link not in graph.bridges:
            bridges[domain_of[a]].append(link)
    return [
        DomainSurvey(
            name, len(nodes), links[name], borders[name], components[name], tuple(bridges[name])
        )
        for name, nodes in network.domains.items()
    ]
