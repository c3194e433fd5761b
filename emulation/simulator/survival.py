"""What outlives two cuts at once, and the availability that follows.

Spare is shared on the promise of one cut, so under two, two detours may want one channel. Packet
switches carry both. A wavelength carries one: the lightpath that was switched first keeps it.

What is counted is services: lightpaths, or under grooming circuits, which need all their carriers.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import comb
from random import Random
from statistics import fmean
from typing import NamedTuple

from halo_sdn.controller.model.channels import Channel
from halo_sdn.controller.model.network import Json, Link
from halo_sdn.controller.model.values import number
from halo_sdn.controller.planning.lightpaths import Lightpath
from halo_sdn.controller.planning.plan import Plan

#: A network with more pairs of links than this has a sample of them tried.
MAX_PAIRS = 5000
_HOURS_A_YEAR = 8766


@dataclass(frozen=True, slots=True)
class FailureRates:
    """Links fail and are repaired independently. The defaults are assumptions."""

    #: Cuts a year, for each 1,000 km.
    cut_rate: float = 2
    repair_hours: float = 12
    #: The length of a link whose own is not known.
    default_km: float = 100

    def __post_init__(self) -> None:
        for name in ("cut_rate", "repair_hours", "default_km"):
            number(getattr(self, name), f"--{name.replace('_', '-')}", 0, 1e9)

    def unavailability(self, link: Link) -> float:
        """MTTR / (MTTF + MTTR)."""
        km = self.default_km if link.km is None else link.km
        down_over_up = self.cut_rate * km / 1000 * self.repair_hours / _HOURS_A_YEAR
        return down_over_up / (1 + down_over_up)


class DoubleCut(NamedTuple):
    links: tuple[str, str]
    #: The share of services that outlive both cuts, with one signal on a channel.
    survive: float
    #: The share whose light finds a way, if channels can be shared as on the testbed.
    connected: float


@dataclass(frozen=True, slots=True)
class Survival:
    #: The mean share of services that outlive one cut.
    one_cut: float
    pairs: Sequence[DoubleCut]
    sampled: bool
    #: Of all the times that a service passes a node, the share with a way round its death.
    transit_node: float | None
    #: A service's share of time down: the mean, and unless pairs were sampled the worst.
    unavailability: float
    worst_unavailability: float | None

    def figures(self) -> dict[str, float | None]:
        pairs, worst = self.pairs, self.worst_unavailability
        figures = {
            "one_cut": self.one_cut,
            "two_cuts": fmean(pair.survive for pair in pairs) if pairs else None,
            "two_cuts_worst": min((pair.survive for pair in pairs), default=None),
            "two_cuts_connected": fmean(pair.connected for pair in pairs) if pairs else None,
            "transit_node": self.transit_node,
            "availability": 1 - self.unavailability,
            "availability_worst": None if worst is None else 1 - worst,
            "minutes_down_a_year": self.unavailability * _HOURS_A_YEAR * 60,
        }
        return {name: value and round(value, 10) for name, value in figures.items()}

    def document(self) -> Json:
        pairs = [pair._asdict() for pair in self.pairs]
        return {**self.figures(), "sampled": self.sampled, "pairs": pairs}


def survival(plan: Plan, failure_rates: FailureRates) -> Survival | None:
    """None if there is no service. Availability leaves out what only three cuts would do.

    With u a link's unavailability and f 1 for a loss, a service is down for a share of time
    sum of u(a) f(a) + sum of u(a) u(b) (f(a, b) - f(a) - f(b)).
    """
    if not (services := list(plan.lightpaths_by_service().values())):
        return None
    cuts, count = _Cuts(plan.lightpaths, services), len(services)
    risk = {link.id: failure_rates.unavailability(link) for link in plan.network.links}
    lost = {link: cuts.lost_to(link) for link in risk}
    down = [0.0] * count
    for link, victims in lost.items():
        for victim in victims:
            down[victim] += risk[link]
    tried, pairs = _pairs(list(risk), plan.options.seed), []
    stands_for = comb(len(risk), 2) / max(len(tried), 1)
    for a, b in tried:
        dark, crowded = cuts.lost_to_both(a, b)
        both = stands_for * risk[a] * risk[b]
        for fallen, share in ((dark, 1), (crowded, 0.5), (lost[a], -1), (lost[b], -1)):
            for victim in fallen:
                down[victim] += both * share
        connected = 1 - len(dark) / count
        pairs.append(DoubleCut((a, b), connected - len(crowded) / 2 / count, connected))
    down = [min(max(share, 0), 1) for share in down]
    one_cut, sampled = 1 - fmean(map(len, lost.values())) / count, stands_for > 1
    nodes = _transit_nodes(plan)
    return Survival(one_cut, pairs, sampled, nodes, fmean(down), None if sampled else max(down))


def _pairs(links: list[str], seed: int) -> list[tuple[str, str]]:
    if comb(len(links), 2) <= MAX_PAIRS:
        return list(combinations(links, 2))
    random, chosen = Random(f"cuts {seed}"), set[tuple[int, ...]]()
    while len(chosen) < MAX_PAIRS:
        chosen.add(tuple(sorted(random.sample(range(len(links)), 2))))
    return [(links[a], links[b]) for a, b in sorted(chosen)]


def _transit_nodes(plan: Plan) -> float | None:
    around, under = plan.network.graph.around, plan.lightpaths_by_service()
    dark = {node: {link for link, _ in links} for node, links in around.items()}
    fates = []
    for service in plan.services():
        paths = under[service.id]
        passed = {node for path in paths for node in path.nodes} - {service.source, service.target}
        fates += [all(path.survives(dark[node]) for path in paths) for node in passed]
    return fmean(fates) if fates else None


class _Way(NamedTuple):
    """Where a lightpath's light goes, both ways, under some cuts."""

    arrives: bool
    links: frozenset[str]
    spare: frozenset[Channel]


def _way(lightpath: Lightpath, dark: tuple[str, ...]) -> _Way:
    there, arrives = lightpath.light(dark)
    back, returns = lightpath.light(dark, onward=False) if arrives else ([], False)
    hops = frozenset(there + back)
    return _Way(returns, frozenset(hop.link for hop in hops), hops.difference(lightpath.working))


class _Cuts:
    """Lightpaths and services go by their positions. A second cut matters where it meets light."""

    def __init__(
        self, lightpaths: Sequence[Lightpath], services: Sequence[Sequence[Lightpath]]
    ) -> None:
        self._lightpaths = lightpaths
        self._riders: dict[str, list[int]] = defaultdict(list)
        for at, paths in enumerate(services):
            for path in paths:
                self._riders[path.id].append(at)
        self._ways: dict[str, dict[int, _Way]] = defaultdict(dict)
        for at, lightpath in enumerate(lightpaths):
            for link in (hop.link for hop in lightpath.working):
                self._ways[link][at] = _way(lightpath, (link,))

    def lost_to(self, link: str) -> set[int]:
        return self._riding(at for at, way in self._ways[link].items() if not way.arrives)

    def lost_to_both(self, a: str, b: str) -> tuple[set[int], list[int]]:
        """Those with no way left, and those crowded out: once for each order of the cuts."""
        ways = {}
        for cut, other in ((a, b), (b, a)):
            for at, way in self._ways[cut].items():
                if at not in ways:
                    met = other in way.links or at in self._ways[other]
                    ways[at] = _way(self._lightpaths[at], (a, b)) if met else way
        dark = self._riding(at for at, way in ways.items() if not way.arrives)
        orders = (self._riding(self._crowded_out(ways, first)) for first in (a, b))
        return dark, [service for crowded in orders for service in crowded - dark]

    def _riding(self, positions: Iterable[int]) -> set[int]:
        return {service for at in positions for service in self._riders[self._lightpaths[at].id]}

    def _crowded_out(self, ways: dict[int, _Way], first: str) -> Iterator[int]:
        taken: set[Channel] = set()
        for at in dict.fromkeys([*self._ways[first], *ways]):
            if not ways[at].arrives:
                continue
            if taken.isdisjoint(ways[at].spare):
                taken |= ways[at].spare
            else:
                yield at
