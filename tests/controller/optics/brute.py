"""Real light by brute force: every simple path, every set of regenerators, every first slot."""

from itertools import combinations, groupby, pairwise
from math import inf

import networkx as nx

from tests.optics_checker import slots_needed


class Brute:
    """It knows a network only by a plan's JSON."""

    def __init__(self, plan):
        self.optics, self.sites = plan["optics"], set(plan["optics"]["sites"])
        self.links = {link["id"]: link for link in plan["network"]["links"]}
        self.domain_of = {n: d for d, nodes in plan["network"]["domains"].items() for n in nodes}
        self.graph = nx.MultiGraph()
        self.graph.add_nodes_from(self.domain_of)
        self.graph.add_edges_from((*link["ends"], name) for name, link in self.links.items())
        self.empty = {n: set(range(1, link["wavelengths"] + 1)) for n, link in self.links.items()}
        self.free = {
            name: slots - set(plan["spare"].get(name, ())) for name, slots in self.empty.items()
        }
        for hop in (hop for path in plan["lightpaths"] for hop in path["working"]):
            first = hop["wavelength"]
            self.free[hop["link"]] -= set(range(first, first + hop.get("width", 1)))

    def paths(self, a, b, without=()):
        """Each simple path as its nodes and its links."""
        for edges in nx.all_simple_edge_paths(self.graph, a, b):
            links = [link for _, _, link in edges]
            if set(links).isdisjoint(without):
                yield [a, *(head for _, head, _ in edges)], links

    def fewest_regenerators(self, path, free, gbps):
        """`inf` if the path cannot be lit. `free` has each link's slots; None is all there are."""
        nodes, links = path
        sites = [at for at in range(1, len(links)) if nodes[at] in self.sites]
        for count in range(len(sites) + 1):
            for chosen in combinations(sites, count):
                ends = pairwise([0, *chosen, len(links)])
                if all(self._has_slots(links[a:b], free, gbps) for a, b in ends):
                    return count
        return inf

    def reaches(self, path):
        return self.fewest_regenerators(path, None, 1) < inf

    def enters_each_domain_once(self, path):
        domains = [domain for domain, _ in groupby(path[0], self.domain_of.get)]
        return len(domains) == len(set(domains))

    def has_link_protection(self, path):
        return self.reaches(path) and all(map(self.has_detour, path[1]))

    def has_detour(self, link):
        """Whether a link is a bridge, or has a detour within reach that a controller could find."""
        detours = list(self.paths(*self.links[link]["ends"], without=[link]))
        return not detours or any(map(self.reaches, filter(self.enters_each_domain_once, detours)))

    def _has_slots(self, links, free, gbps):
        width = slots_needed(self.optics, [self.links[link] for link in links], gbps)
        if width == inf or free is None:
            return width < inf
        common = set.intersection(*(free[link] for link in links))
        return any(common.issuperset(range(first, first + width)) for first in common)
