from math import ceil

import pytest

from halo_sdn.controller.errors import Blocked, Reason
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.network import Demand
from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.schemes.options import Options
from tests.plans import assert_empty, assert_sound, churn, loads, network_of, planned


def spare_on(plan, *links):
    return [len(plan.spare.get(link, ())) for link in links]


@pytest.mark.parametrize(
    ("ends", "count", "local", "outer", "spare"),
    [
        (("A1", "A2"), 2, [2, 0, 0], 0, 8),
        (("A1", "A3"), 3, [2, 0, 0], 0, 8),
        (("A2", "B1"), 3, [2, 2, 2], 3, 33),
        (("B1", "C1"), 3, [1, 1, 1], 2, 18),
    ],
)
def test_the_papers_worked_examples(ends, count, local, outer, spare):
    plan = assert_sound(planned("three-domains", [ends] * count))
    assert loads(plan) == {"-".join(ends): count}
    assert spare_on(plan, "A1-A2", "B1-B2", "C1-C2") == local
    assert spare_on(plan, "A2-B1", "A4-C1", "B3-C3", "B1-C1") == [outer] * 3 + [0]
    assert plan.summary()["spare"] == spare


def formula(plan):
    """The paper's total, from the working loads and the cycles alone."""
    load, network = loads(plan), plan.network

    def copies(nodes, links):
        pairs = [{a, b} for a, b in zip(nodes, nodes[1:] + nodes[:1], strict=True)]
        on = [link.id for link in links if set(link.ends) in pairs]
        need = (load[link.id] if link.id in on else ceil(load[link.id] / 2) for link in links)
        return max(need), len(on)

    def links_of(domain):
        ends = ({network.domain_of[end] for end in link.ends} for link in network.links)
        within = (len(d) == 2 if domain is None else d == {domain} for d in ends)
        return [link for link, wanted in zip(network.links, within, strict=True) if wanted]

    sizes = {c["domain"]: copies(c["nodes"], links_of(c["domain"])) for c in plan.cycles()}
    outer, trunks = sizes.pop(None, (0, 0))
    return outer * trunks + sum(max(n, ceil(outer / 2)) * links for n, links in sizes.values())


@pytest.mark.parametrize("name", ["three-domains", "cost239"])
def test_spare_follows_the_formula_as_lightpaths_come_and_go(name):
    planner, live = Planner(load_network(name)), []
    for turn in range(60):
        churn(planner, 4, turn, live)
        assert planner.plan().summary()["spare"] == formula(planner.plan())
    while live:
        planner.disconnect(live.pop(len(live) // 2))
        assert planner.plan().summary()["spare"] == formula(planner.plan())
    assert_empty(planner)


@pytest.mark.parametrize("name", ["three-domains", "us-regions", "europe-regions"])
@pytest.mark.parametrize("reserve", ["cycles", "exact"])
@pytest.mark.parametrize(("wavelengths", "full"), [(80, False), (6, True)])
def test_the_examples_are_sound_with_room_to_spare_and_when_full(name, reserve, wavelengths, full):
    planner = planned(name, "random:40", wavelengths=wavelengths, reserve=reserve)
    assert bool(assert_sound(planner, pairs=False).blocked) == full


@pytest.mark.parametrize("name", ["three-domains", "us-regions", "italian"])
def test_exact_holds_only_what_detours_use_and_they_pass_no_node_twice(name):
    plan = planned(name, "random:40", reserve="exact").plan()
    detours = [detour for path in plan.lightpaths for detour in path.detours.values()]
    held = {(link, w) for link, wavelengths in plan.spare.items() for w in wavelengths}
    assert {(hop.link, hop.wavelength) for detour in detours for hop in detour.hops} == held
    for detour in detours:
        nodes = plan.network.graph.walk(detour.start, (hop.link for hop in detour.hops)).nodes
        assert len(set(nodes)) == len(nodes)
    assert len(held) <= planned(name, "random:40").plan().summary()["spare"]


def test_a_path_is_admitted_together_with_its_own_use_of_the_cycle():
    # With one wavelength, the direct link cannot hold both the lightpath and the ring.
    planner = Planner(network_of("a-b b-c c-d d-a a-c", wavelengths=1))
    with pytest.raises(Blocked) as refusal:
        planner.connect(Demand("a", "b"))
    assert refusal.value.reason is Reason.SPARE
    assert_empty(planner)
    planner.connect(Demand("a", "c"))
    assert_sound(planner)


def test_a_domain_that_no_detour_crosses_owes_nothing():
    links = "a-b b-c c-a x-y y-z z-x a-x b-y p-q q-r r-p c-p"
    network = network_of(links, {"A": "a b c", "X": "x y z", "P": "p q r"})
    plan = assert_sound(planned(network, [("a", "x")] * 2))
    assert spare_on(plan, "a-b", "x-y", "p-q") == [1, 1, 0]


def test_a_domains_bridge_is_protected_through_another_domain():
    links = "a-b b-c c-a c-d d-e e-f f-g g-e a-x x-y y-g f-stub"
    network = network_of(links, {"A": "a b c d e f g stub", "X": "x y"})
    plan = assert_sound(planned(network, [("b", "stub")]))
    (path,) = plan.lightpaths
    assert {"c-d", "d-e"} <= {hop.link for hop in path.working}
    assert path.unprotected == ["f-stub"]


def test_max_hops_covers_with_short_cycles():
    plan = assert_sound(planned("cost239", "random:30", max_hops=5))
    assert max(len(cycle["nodes"]) for cycle in plan.cycles()) <= 5
    assert max(len(d.hops) for path in plan.lightpaths for d in path.detours.values()) <= 4


def test_random_gateways_follow_the_seed_and_cost_more_than_the_best():
    def working(**options):
        planner = Planner(load_network("us-regions"), options=Options(**options))
        planner.carry([Demand("Seattle", "Boston")] * 10)
        return [path.working for path in planner.plan().lightpaths]

    assert working(gateways="random", seed=1) == working(gateways="random", seed=1)
    assert working(gateways="random", seed=1) != working(gateways="random", seed=2)
    assert sum(map(len, working())) < sum(map(len, working(gateways="random")))


def test_a_rings_transit_rules_do_not_grow_with_what_it_protects():
    def passages(demands):
        views = planned("cost239", demands).plan().views
        cross_connects = [each for view in views for each in view.cross_connects]
        return sum(len([*each.pass_throughs()]) for each in cross_connects)

    every_link = [link.ends for link in load_network("cost239").links]
    assert passages(every_link[:1]) == passages(every_link) == 2 * 11
