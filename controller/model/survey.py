"""What each domain's shape means for protection."""

from collections import Counter
from dataclasses import dataclass

from .network import Network


@dataclass(frozen=True)
class DomainSurvey:
    name: str
    nodes: int
    links: int
    borders: int
    components: int
    #: Links whose every detour leaves the domain. Those with no detour at all are not among them.
    inner_bridges: tuple[str, ...]


def survey(network: Network) -> list[DomainSurvey]:
    home, whole = network.domain_of, network.graph
    inside = whole.keeping(lambda link: home[whole.ends[link][0]] == home[whole.ends[link][1]])
    links = Counter(home[a] for a, _ in inside.ends.values())
    components = Counter(home[part[0]] for part in inside.components())
    borders = Counter(home[node] for node in home if whole.around[node] != inside.around[node])
    bridges: dict[str, list[str]] = {domain: [] for domain in network.domains}
    for link, (a, _) in inside.ends.items():
        if link in inside.bridges and link not in whole.bridges:
            bridges[home[a]].append(link)
    return [
        DomainSurvey(
            name, len(nodes), links[name], borders[name], components[name], tuple(bridges[name])
        )
        for name, nodes in network.domains.items()
    ]
