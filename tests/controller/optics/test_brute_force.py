"""What is accepted, on which route, and why the rest is blocked, against brute force."""

import os
import random
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations
from math import inf

import pytest

from halo_sdn.controller.errors import Blocked, Reason
from halo_sdn.controller.model.network import Demand
from halo_sdn.controller.planning.planner import Planner
from tests.controller.optics.brute import Brute
from tests.controller.optics.cases import KINDS, case

SEEDS = range(int(os.environ.get("HALO_TEST_SEEDS", 12)))


def true_reason(brute, paths, gbps):
    """None if one of the paths can be lit now."""
    packed = {link: set(range(1, len(free) + 1)) for link, free in brute.free.items()}
    if not paths:
        return Reason.NO_ROUTE
    for free, reason in (
        (None, Reason.REACH),
        (packed, Reason.WORKING),
        (brute.free, Reason.CONTINUITY),
    ):
        if all(brute.fewest_regenerators(path, free, gbps) == inf for path in paths):
            return reason
    return None


def zones_of(planner):
    return {n: zone for d in planner.domains.values() for n, zone in d.abstraction.zone_of.items()}


def requests_on_a_busy_network(planner, seed):
    """Yield the network as it was, a demand, and its lightpath's JSON or why it was blocked."""
    dice, live = random.Random(seed), []
    gbps = [20, 50, 100] if planner.options.grid == "flex" else [None]
    for _ in range(60):
        if live and dice.random() < 0.3:
            planner.disconnect(live.pop(dice.randrange(len(live))))
        before = planner.plan().document()
        demand = Demand(*dice.sample(planner.network.nodes, 2), gbps=dice.choice(gbps))
        try:
            live.append(planner.connect(demand))
        except Blocked as blocked:
            after = planner.plan().document()
            assert after["lightpaths"] == before["lightpaths"]
            yield Brute(before), demand, blocked.reason
        else:
            yield Brute(before), demand, planner.plan().document()["lightpaths"][-1]


@pytest.mark.parametrize("kind", KINDS)
def test_a_domain_finds_the_cheapest_path_that_can_be_lit_or_gives_the_true_reason(kind):
    outcomes = Counter()
    for seed in SEEDS:
        print("seed", seed)
        network, options = case(kind, seed, one_domain=True)
        planner = Planner(network, "none", replace(options, metric="load"))
        for brute, (a, b, _, gbps), outcome in requests_on_a_busy_network(planner, seed):
            paths = list(brute.paths(a, b))
            reason = true_reason(brute, paths, gbps)
            outcomes[reason] += 1
            if reason:
                assert outcome == reason
                continue
            load = {n: 1 - (len(brute.free[n]) - 1) / len(brute.empty[n]) for n in brute.links}
            needs = {tuple(p[1]): brute.fewest_regenerators(p, brute.free, gbps) for p in paths}
            costs = {links: sum(map(load.get, links)) for links in needs if needs[links] < inf}
            taken = tuple(hop["link"] for hop in outcome["working"])
            assert costs[taken] == pytest.approx(min(costs.values()))
            assert len(outcome["regenerators"]) == needs[taken]
    assert outcomes[None] and outcomes[Reason.CONTINUITY] and outcomes[Reason.WORKING]
    assert outcomes[Reason.REACH] or kind in ("continuity", "flex")


@pytest.mark.parametrize("metric", ["hops", "km"])
@pytest.mark.parametrize("kind", ["continuity", "flex"])
def test_a_metric_takes_the_first_of_the_k_shortest_routes_that_fits(kind, metric):
    for seed in SEEDS:
        print("seed", seed)
        network, options = case(kind, seed, one_domain=True)
        planner = Planner(network, "none", replace(options, metric=metric, k=3))
        for brute, (a, b, _, gbps), outcome in requests_on_a_busy_network(planner, seed):

            def rank(path, brute=brute):
                lengths = len(path[1]), sum(brute.links[link]["km"] for link in path[1])
                return (lengths if metric == "hops" else lengths[::-1]), path

            routes = sorted(brute.paths(min(a, b), max(a, b)), key=rank)[:3]
            if reason := true_reason(brute, routes, gbps):
                assert outcome == reason
            else:
                first = next(p for p in routes if not true_reason(brute, [p], gbps))
                assert {hop["link"] for hop in outcome["working"]} == set(first[1])


@pytest.mark.parametrize("kind", KINDS)
def test_the_hierarchy_finds_a_path_wherever_one_can_be_lit(kind):
    for seed in SEEDS:
        print("seed", seed)
        network, options = case(kind, seed)
        planner = Planner(network, "none", replace(options, metric="load"))
        for brute, (a, b, _, gbps), outcome in requests_on_a_busy_network(planner, seed):
            brute.domain_of = zones_of(planner)
            paths = list(filter(brute.enters_each_domain_once, brute.paths(a, b)))
            reason = outcome if isinstance(outcome, Reason) else None
            assert reason == true_reason(brute, paths, gbps)


def on_an_empty_network(scheme, seed, *, one_domain):
    """Yield each pair of nodes, and why it is blocked with ample spectrum, if it is."""
    network, options = case("reach", seed, one_domain=one_domain)
    network = replace(network, links=tuple(replace(each, wavelengths=20) for each in network.links))
    planner = Planner(network, scheme, replace(options, metric="load", max_switch_us=10**6))
    brute = Brute(planner.plan().document())
    brute.domain_of = zones_of(planner)
    brute.has_detour = cache(brute.has_detour)
    for a, b in combinations(network.nodes, 2):
        try:
            planner.disconnect(planner.connect(Demand(a, b)))
            yield brute, a, b, None
        except Blocked as blocked:
            yield brute, a, b, blocked.reason


@pytest.mark.parametrize("scheme", ["mhcp", "pcycle", "ldccl", "spavt", "ssp"])
def test_link_protection_blocks_only_where_some_link_has_no_detour_within_reach(scheme):
    outcomes = Counter()
    for seed in SEEDS:
        print("seed", seed)
        for brute, a, b, reason in on_an_empty_network(scheme, seed, one_domain=True):
            paths = list(brute.paths(a, b))
            if any(map(brute.has_link_protection, paths)):
                assert reason is None
            elif reason:  # A sub-path of several links may have a backup where its links have none.
                assert reason is (Reason.REACH if paths else Reason.NO_ROUTE)
            outcomes[reason] += 1
    assert outcomes[None] and outcomes[Reason.REACH]


@pytest.mark.parametrize("scheme", ["msp", "dedicated"])
def test_path_protection_blocks_only_where_no_disjoint_pair_is_within_reach(scheme):
    outcomes = Counter()
    for seed in SEEDS:
        print("seed", seed)
        for brute, a, b, reason in on_an_empty_network(scheme, seed, one_domain=True):
            paths = list(brute.paths(a, b))
            within = [set(path[1]) for path in paths if brute.reaches(path)]
            if any(one.isdisjoint(other) for one, other in combinations(within, 2)):
                assert reason is None
            elif reason:  # A path with a bridge has a backup on each side of it.
                assert reason is (Reason.REACH if paths else Reason.NO_ROUTE)
            outcomes[reason] += 1
    assert outcomes[None] and outcomes[Reason.REACH]


@pytest.mark.parametrize(
    "scheme", ["mhcp", "pcycle", "nepc", "ldccl", "spavt", "ssp", "spp", "msp"]
)
def test_an_empty_hierarchy_blocks_only_for_reach_and_only_where_it_must(scheme):
    outcomes = Counter()
    for seed in SEEDS:
        print("seed", seed)
        for brute, a, b, reason in on_an_empty_network(scheme, seed, one_domain=False):
            assert reason in (None, Reason.REACH, Reason.NO_ROUTE)
            outcomes[reason] += 1
            # These three ask more of a path than a detour for each link.
            if reason and scheme not in ("nepc", "spp", "msp"):
                paths = filter(brute.enters_each_domain_once, brute.paths(a, b))
                assert not any(map(brute.has_link_protection, paths)), (a, b)
    assert outcomes[None] and outcomes[Reason.REACH]
