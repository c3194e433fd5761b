"""The paper's abstract links: K hop-shortest paths, reduced to their mean hops and mean load."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from itertools import islice

from ..model.graph import Graph
from ..model.paths import hop_costs, simple_paths


def share_in_use(units: int, capacity: int) -> float:
    """An idle link counts as one unit's worth, so that no cost is infinite."""
    return max(units, 1) / capacity


def paper_cost(alpha: float, load: float, hops: float) -> float:
    """α / VLT + (1 − α) / VLH."""
    return alpha / load + (1 - alpha) / hops


class AbstractLinks:
    def __init__(self, graph: Graph, capacity: Mapping[str, int], k: int) -> None:
        self._graph, self._capacity, self._k = graph, capacity, k
        self._weights = cache(self._weigh)

    def means(self, a: str, b: str, used: Mapping[str, int]) -> tuple[float, float]:
        """VLT and VLH between two different nodes that are joined, given each link's units."""
        hops, weights = self._weights(*sorted((a, b)))
        capacity = self._capacity
        return sum(w * share_in_use(used[link], capacity[link]) for link, w in weights), hops

    def _weigh(self, a: str, b: str) -> tuple[float, list[tuple[str, float]]]:
        """The mean hops, and what each link counts for in a mean of the paths' means."""
        paths = list(islice(simple_paths(self._graph, hop_costs(self._graph), a, b), self._k))
        weights = defaultdict[str, float](float)
        for path in paths:
            for link in path.links:
                weights[link] += 1 / len(path.links) / len(paths)
        return sum(len(path.links) for path in paths) / len(paths), list(weights.items())
