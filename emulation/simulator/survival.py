"""The share of services that survive one cut, two cuts or a node's failure, and their availability.

A service is a lightpath or, under grooming, a circuit, which needs all of its carriers. Only the
switches' own protection counts, not restoration by the controllers.

Availability is expanded to the second order, so it leaves out what only three cuts would do. Let
u(a) be the share of time for which link a is cut, and f be 1 if some cuts take a service down and
else 0. The service is then down for this share of the time:

    sum over links of u(a) f(a)  +  sum over pairs of u(a) u(b) (f(a, b) - f(a) - f(b))
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import comb
from random import Random
from statistics import fmean
from typing import NamedTuple

from halo_sdn.controller.model.network import Json, Link
from halo_sdn.controller.model.values import number
from halo_sdn.controller.planning.plan import Plan

from .double_cuts import CutAnalysis

#: In a network with more pairs of links than this, a random sample of this many is tried.
MAX_PAIRS = 5000
_HOURS_A_YEAR = 8766


@dataclass(frozen=True, slots=True)
class FailureRates:
    """How often links are cut, and for how long, each independently. The defaults are assumed."""

    #: Cuts a year, for each 1,000 km.
    cut_rate: float = 2
    repair_hours: float = 12
    #: The length taken for a link whose own is not known.
    default_km: float = 100

    def __post_init__(self) -> None:
        for name in ("cut_rate", "repair_hours", "default_km"):
            number(getattr(self, name), f"--{name.replace('_', '-')}", 0, 1e9)

    def unavailability(self, link: Link) -> float:
        """The share of time for which the link is cut: MTTR / (MTTF + MTTR)."""
        km = self.default_km if link.km is None else link.km
        mttr_over_mttf = self.cut_rate * km / 1000 * self.repair_hours / _HOURS_A_YEAR
        return mttr_over_mttf / (1 + mttr_over_mttf)


class DoubleCut(NamedTuple):
    """What is left when two links are cut at once. The fields' names are keys in the JSON."""

    links: tuple[str, str]
    #: The share of services that survive, if a channel carries one signal.
    survive: float
    #: The share that survive if detours can share a channel, as on the testbed's packet switches.
    connected: float


@dataclass(frozen=True, slots=True)
class Survival:
    #: The share of services that survive a single cut, averaged over all links.
    one_cut: float
    pairs: Sequence[DoubleCut]
    #: Whether `pairs` is only a sample of the network's pairs of links.
    sampled: bool
    #: Of all pairs of a service and a node in its middle, the share in which the service survives
    #: the node's failure. None if no service has such a node.
    transit_node: float | None
    #: The share of time for which a service is down, averaged over the services.
    unavailability: float
    #: The same for the worst service. None if pairs were sampled, as its worst pair may be missed.
    worst_unavailability: float | None

    def figures(self) -> dict[str, float | None]:
        """The figures that are single numbers, by their JSON keys."""
        survive = [pair.survive for pair in self.pairs]
        worst = self.worst_unavailability
        figures = {
            "one_cut": self.one_cut,
            "two_cuts": _mean(survive),
            "two_cuts_worst": min(survive, default=None),
            "two_cuts_connected": _mean([pair.connected for pair in self.pairs]),
            "transit_node": self.transit_node,
            "availability": 1 - self.unavailability,
            "availability_worst": None if worst is None else 1 - worst,
            "minutes_down_a_year": self.unavailability * _HOURS_A_YEAR * 60,
        }
        return {name: value and round(value, 10) for name, value in figures.items()}

    def document(self) -> Json:
        pairs = [pair._asdict() for pair in self.pairs]
        return {**self.figures(), "sampled": self.sampled, "pairs": pairs}


def survival(plan: Plan, rates: FailureRates) -> Survival | None:
    """Try the plan's services against every cut and pair of cuts. None if it has no service."""
    services = list(plan.lightpaths_by_service().values())
    if not services:
        return None
    count = len(services)
    cuts = CutAnalysis(plan.lightpaths, services)
    time_cut = {link.id: rates.unavailability(link) for link in plan.network.links}
    time_down = [0.0] * count

    def add_time_down(victims: Iterable[int], time: float) -> None:
        for service in victims:
            time_down[service] += time

    # The formula's first sum.
    lost = {link: cuts.lost_to(link) for link in time_cut}
    for link, victims in lost.items():
        add_time_down(victims, time_cut[link])

    # Its second sum. In a sample, each pair stands for `weight` pairs.
    tried = _pairs_to_try(list(time_cut), plan.options.seed)
    weight = comb(len(time_cut), 2) / max(len(tried), 1)
    pairs = []
    for a, b in tried:
        disconnected, contended = cuts.lost_to_both(a, b)
        both_cut = weight * time_cut[a] * time_cut[b]
        add_time_down(disconnected, both_cut)
        add_time_down(contended, both_cut / 2)  # Each of the two orders of the cuts counts half.
        add_time_down(lost[a], -both_cut)
        add_time_down(lost[b], -both_cut)
        connected = 1 - len(disconnected) / count
        pairs.append(DoubleCut((a, b), connected - len(contended) / 2 / count, connected))

    # At very high cut rates the truncated expansion can stray beyond 0 or 1.
    unavailability = [min(max(time, 0), 1) for time in time_down]
    sampled = weight > 1
    return Survival(
        one_cut=1 - fmean(map(len, lost.values())) / count,
        pairs=pairs,
        sampled=sampled,
        transit_node=_transit_node_survival(plan),
        unavailability=fmean(unavailability),
        worst_unavailability=None if sampled else max(unavailability),
    )


def _pairs_to_try(links: list[str], seed: int) -> list[tuple[str, str]]:
    if comb(len(links), 2) <= MAX_PAIRS:
        return list(combinations(links, 2))
    random = Random(f"cuts {seed}")
    chosen: set[tuple[int, ...]] = set()
    while len(chosen) < MAX_PAIRS:
        chosen.add(tuple(sorted(random.sample(range(len(links)), 2))))
    return [(links[a], links[b]) for a, b in sorted(chosen)]


def _transit_node_survival(plan: Plan) -> float | None:
    """See `Survival.transit_node`. A node fails with all its links; contention is not counted."""
    around = plan.network.graph.around
    links_at = {node: {link for link, _ in neighbours} for node, neighbours in around.items()}
    lightpaths_of = plan.lightpaths_by_service()
    survived = []
    for service in plan.services():
        paths = lightpaths_of[service.id]
        nodes = {node for path in paths for node in path.nodes}
        for node in nodes - {service.source, service.target}:
            survived.append(all(path.survives(links_at[node]) for path in paths))
    return _mean(survived)


def _mean(values: Sequence[float]) -> float | None:
    return fmean(values) if values else None
