"""A scheme's searches for working paths and backups, under whatever limits light has.

With the default options each is a plain search for the cheapest path. Otherwise it finds only
paths that can be lit, so a scheme that searches here needs no code of its own for continuity, reach
or a flexible grid.
"""

from collections.abc import Callable, Collection, Iterator
from copy import copy
from math import inf
from typing import Self

from ..cycles.within_reach import shortest_detours
from ..model.graph import Path
from ..model.lit_paths import Budget, LitPaths
from ..model.paths import Costs, distances, hop_costs, shortest, shortest_within, simple_paths
from ..model.transmission import Transmission
from ..resources.domain_resources import DomainResources
from ..resources.shared_spare import Risks
from .fixed_routes import FixedRoutes
from .options import Options

#: A link that is down now is a backup's last resort. It is not barred, as it will be repaired.
FAILED_LINK_COST = 1000.0

#: Given costs and two nodes, the cheapest path, whether or not it can be lit.
PlainSearch = Callable[[Costs, str, str], Path | None]


class PathFinder:
    """Searches one domain's resources, and changes none of them."""

    def __init__(
        self, resources: DomainResources, options: Options, plain_search: PlainSearch
    ) -> None:
        """`plain_search` is the scheme's `shortest`, which a plug-in may have overridden."""
        self.resources = resources
        self._plain_search = plain_search
        self.graph = resources.graph
        self.transmission = resources.transmission
        #: On a flexible grid, the rate of the request in hand. The domain sets it.
        self.gbps = options.rates.low
        #: The routes of `--metric hops` or `km`, which the domain sets. None means routing by load.
        self.fixed_routes: FixedRoutes | None = None
        #: The links that no working path may take, as no detour round them would be within reach.
        self.barred_links: frozenset[str] = frozenset()
        #: How many shortest-path searches it has run.
        self.searches = 0

    def copied_for(self, resources: DomainResources, plain_search: PlainSearch) -> Self:
        """A finder with the same routes and barred links, for another scheme object."""
        finder = copy(self)
        finder.resources, finder._plain_search = resources, plain_search
        return finder

    def working_costs(self) -> dict[str, float]:
        """What each link costs a working path now. Copy it to change it."""
        costs = self.resources.spectrum.costs
        return costs | dict.fromkeys(self.barred_links, inf) if self.barred_links else costs

    def working_path(self, costs: Costs, a: str, b: str) -> Path | None:
        """The cheapest path that has continuous spectrum and is within reach, if there is one."""
        path, transmission = self._plain_search(costs, a, b), self.transmission
        if not (path and transmission) or self.resources.spectrum.can_light(path, self.gbps):
            return path
        self.searches += 1
        return self._lit_paths(transmission).cheapest(costs, a, b)

    def working_paths(self, a: str, b: str) -> Iterator[Path]:
        """The working paths that could be lit now, the best by `--metric` first."""
        if self.fixed_routes:
            can_light = self.resources.spectrum.can_light
            return (path for path in self.shortest_routes(a, b) if can_light(path, self.gbps))
        if self.transmission:
            return self._lit_paths(self.transmission).in_order(self.working_costs(), a, b)
        return simple_paths(self.graph, self.working_costs(), a, b)

    def working_distances(self, costs: Costs, node: str) -> Costs:
        """The cost of a working path from a node to each gate, and perhaps to other nodes."""
        transmission = self.transmission
        if not transmission or self.resources.spectrum.lights_any_path(self.gbps):
            return distances(self.graph, costs, node)
        return self._lit_paths(transmission).costs_to(costs, node, transmission.gates)

    def shortest_routes(self, a: str, b: str) -> list[Path]:
        """The `--k` shortest routes by `--metric`, over the links that are up and of any use."""
        assert self.fixed_routes
        avoid = self.resources.spectrum.failed_links
        if reach := self.resources.limited_reach:
            avoid = avoid | self.barred_links | reach.too_long
        return self.fixed_routes.between(a, b, avoid)

    def backup_path(
        self,
        costs: Costs,
        a: str,
        b: str,
        risks: Risks,
        budget: Budget | None = None,
        *,
        quick: bool = False,
    ) -> Path | None:
        """The cheapest path on which a backup with these risks could be lit."""
        graph, shared_spare = self.graph, self.resources.shared_spare
        if not self.transmission:
            if not budget:
                return self._plain_search(costs, a, b)
            self.searches += 1
            return shortest_within(graph, costs, (a, b), *budget)

        def usable(link: str, sender: str) -> int:
            return shared_spare.usable(link, sender, graph.across(link, sender), risks)

        self.searches += 1
        paths = LitPaths(graph, self.transmission, usable, self.gbps)
        path = paths.cheapest(costs, a, b, budget)
        if not path or quick:
            return path
        price, narrowest = self.spare_price(path, risks), self.transmission.widths(self.gbps)[0]
        if price <= narrowest * sum(costs[link] >= 1 for link in path.links):
            return path
        # The costs know what each link could share, but not whether it is the same wavelength all
        # along. So a long way round may share less than it seemed to, and a short one do better.
        self.searches += 1
        hops = {link: inf if cost >= FAILED_LINK_COST else 1.0 for link, cost in costs.items()}
        direct = paths.cheapest(hops, a, b, budget)
        return direct if direct and self.spare_price(direct, risks) < price else path

    def spare_price(self, backup: Path, risks: Risks) -> float:
        """How many spare channels, or slots, a backup would add; `inf` if it cannot be lit."""
        return self.resources.shared_spare.price(backup, risks, self.gbps)

    def bar_links_without_detours(self) -> None:
        """Keep working paths off the links that have no detour of their own within reach."""
        if reach := self.resources.limited_reach:
            without = self.graph.ends.keys() - shortest_detours(self.graph, reach).keys()
            self.barred_links = frozenset(without - self.graph.bridges)

    def is_out_of_reach(self, a: str, b: str, avoid: Collection[str]) -> bool:
        """Whether two nodes are joined without these links, but by no path within reach."""
        reach, hops = self.resources.limited_reach, hop_costs(self.graph, avoid)
        if not (reach and shortest(self.graph, hops, a, b)):
            return False
        return not LitPaths(self.graph, reach).cheapest(hops, a, b)

    def _lit_paths(self, transmission: Transmission) -> LitPaths:
        return LitPaths(self.graph, transmission, self.resources.spectrum.free_slots, self.gbps)
