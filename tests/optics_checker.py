"""Holds a plan's JSON to its `optics`, with none of HALO's code: continuity, reach and width."""

from itertools import groupby, pairwise
from math import ceil, exp, inf, log, log10


def check_optics(plan):
    """Require every signal to be lit, with no more regenerators or spare slots than it needs."""
    light, total = Light(plan), 0
    for path in plan["lightpaths"]:
        name, gbps, listed = f"lightpath {path['id']}", path.get("gbps"), path["regenerators"]
        nodes = light.nodes(path["source"], path["working"])
        assert set(listed) <= light.sites.intersection(nodes[1:-1]), f"{name} regenerates off site"
        for hops in split(nodes, path["working"], listed):
            assert light.can_light(hops, gbps), f"{name} cannot be lit along {hops}"
        for node in set(listed) - light.gates:
            without = split(nodes, path["working"], set(listed) - {node})
            assert not all(light.can_light(hops, gbps) for hops in without), (
                f"{name} needs no {node}"
            )
        total += len(listed)
        for detour in path["detours"]:
            start, regenerators = detour["from"], detour["regenerators"]
            assert (regenerators[0], regenerators[-1]) == (start, detour["to"])
            for is_own, run in groupby(detour["hops"], path["working"].__contains__):
                hops = list(run)
                passed = light.nodes(start, hops)
                start = passed[-1]
                for part in () if is_own else split(passed, hops, light.sites):
                    assert light.can_light(part, gbps), f"a detour of {name} is unlit along {part}"
    assert plan["summary"]["working_regenerators"] == total


def split(nodes, hops, regenerators):
    inner = [at for at in range(1, len(hops)) if nodes[at] in regenerators]
    return [hops[first:last] for first, last in pairwise([0, *inner, len(hops)])]


class Light:
    def __init__(self, plan):
        self.optics = plan["optics"]
        self.links = {link["id"]: link for link in plan["network"]["links"]}
        self.sites = set(self.optics["sites"])
        domain_of = {n: d for d, nodes in plan["network"]["domains"].items() for n in nodes}
        ends = [link["ends"] for link in self.links.values()]
        borders = {end for a, b in ends if domain_of[a] != domain_of[b] for end in (a, b)}
        assert borders <= self.sites, "a border is no site"
        # A plan does not say which inner nodes are gates, so in a hierarchy any site may be one.
        self.gates = self.sites if borders else set()

    def nodes(self, start, hops):
        nodes = [start]
        for hop in hops:
            a, b = self.links[hop["link"]]["ends"]
            nodes.append(b if nodes[-1] == a else a)
        return nodes

    def can_light(self, hops, gbps):
        spectra = {(hop["wavelength"], hop.get("width", 1)) for hop in hops}
        needed = slots_needed(self.optics, [self.links[hop["link"]] for hop in hops], gbps)
        return len(spectra) == 1 and spectra.pop()[1] >= needed


def slots_needed(optics, links, gbps):
    """The width of a signal that crosses these links unregenerated; `inf` if it is out of reach."""
    km = sum(link.get("km", 0) for link in links) - 1e-6
    rates = [
        each["gbps_per_slot"]
        for each in optics["formats"] or [{"gbps_per_slot": 1}]
        if km <= (each.get("reach_km") or inf)
        and ("min_gsnr_db" not in each or gsnr_db(links) >= each["min_gsnr_db"] - 1e-9)
    ]
    if not rates or km > (optics["reach_km"] or inf):
        return inf
    return ceil(gbps / max(rates) - 1e-9) + optics["guard"] if optics["grid"] == "flex" else 1


def gsnr_db(links):
    total = sum(log(1 + 10 ** (-link["gsnr_db"] / 10)) for link in links)
    return -10 * log10(exp(total) - 1)
