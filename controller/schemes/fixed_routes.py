"""Fixed-alternate routing, the baseline of the field: each pair's k shortest routes, in order."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import islice
from math import inf

from ..model.graph import Graph, Path
from ..model.network import Link
from ..model.paths import length, simple_paths

#: What the other measure counts for, so that it only breaks ties: a hop, and a kilometre.
_HOP_IN_KM, _KM_IN_HOPS = 1e-6, 1e-7
#: How many routes beyond the last are looked at for ties. In a large grid there are millions.
_MOST_TIES = 20


def metric_costs(metric: str, links: Iterable[Link]) -> dict[str, float]:
    """Each link's length under `--metric hops` or `km`. Ties go by the other of the two."""
    if metric == "hops":
        return {link.id: 1 + (link.km or 0) * _KM_IN_HOPS for link in links}
    return {link.id: inf if link.km is None else link.km + _HOP_IN_KM for link in links}


class FixedRoutes:
    """The k shortest routes of a domain. They depend on the links that are up, and not on load.

    Routes of the same length and hops go by their nodes' names, so that the order in which a file
    lists its links has no effect.
    """

    def __init__(self, graph: Graph, lengths: dict[str, float], k: int) -> None:
        self.lengths = lengths
        self._graph, self._k = graph, k
        #: Given two nodes and a frozenset of links to avoid, the routes, the shortest first.
        self.between = lru_cache(maxsize=1 << 16)(self._find)

    def _find(self, a: str, b: str, avoid: frozenset[str]) -> list[Path]:
        if b < a:  # A lightpath runs both ways, so a pair has one list of routes.
            return [path.reverse() for path in self.between(b, a, avoid)]
        costs = self.lengths | dict.fromkeys(avoid, inf)
        ranked: list[tuple[float, Path]] = []
        for path in islice(simple_paths(self._graph, costs, a, b), self._k + _MOST_TIES):
            its_length = round(length(path, costs), 9)  # Sums of floats depend on their order.
            if len(ranked) >= self._k and its_length > ranked[-1][0]:
                break
            ranked.append((its_length, path))
        return [path for _, path in sorted(ranked)[: self._k]]
