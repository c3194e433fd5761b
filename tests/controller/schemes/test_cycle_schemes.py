"""`pcycle`, `nepc` and `ldccl` as schemes. The searches behind them have tests of their own."""

import pytest

from halo_sdn.controller.formats.demands import load_demands
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.planning.planner import Planner
from tests.plans import assert_sound, churn, network_of, planned


@pytest.mark.parametrize(("name", "most"), [("cost239", 117), ("njlata", 166), ("italian", 1052)])
def test_pcycle_does_no_worse_than_the_best_cycles_for_shortest_routes(name, most):
    summary = assert_sound(planned(name, "all-pairs", "pcycle"), pairs=False).summary()
    assert not summary["blocked"]
    assert summary["domains"]["all"]["bound"] <= summary["working"] + summary["spare"] <= most


def test_pcycle_out_of_time_gives_its_best_and_says_so():
    plan = assert_sound(planned("italian", "all-pairs", "pcycle", time_limit=0), pairs=False)
    assert not plan.blocked
    assert "ran out of time" in plan.warnings[0]


def test_pcycle_beats_one_hamiltonian_cycle_on_requests_that_come_and_go():
    def spare(scheme):
        churn(planner := Planner(load_network("italian"), scheme), 600, 1)
        return planner.plan().summary()["spare"]

    assert spare("pcycle") < spare("mhcp")


@pytest.mark.parametrize("scheme", ["pcycle", "nepc", "ldccl"])
def test_each_is_sound_across_domains(scheme):
    planner = planned("europe-regions", "random:50", scheme)
    assert not assert_sound(planner, nodes=scheme == "nepc", pairs=False).blocked


def test_nepc_protects_every_transit_node_but_borders_and_cut_nodes():
    links = "a-b b-c c-d d-a c-e e-f f-g g-c f-x g-y x-y"
    network = network_of(links, {"A": "a b c d e f g", "X": "x y"})
    plan = assert_sound(planned(network, "all-pairs", "nepc", wavelengths=80), nodes=True)
    for path in plan.lightpaths:
        through_c = (
            "c" in path.nodes[1:-1]
            and bool(set(path.nodes) & set("efg"))
            and bool(set(path.nodes) & set("abd"))
        )
        expected = {n for n in path.nodes[1:-1] if n in "fgxy" or (n == "c" and through_c)}
        assert set(plan.unprotected_nodes(path)) == expected


def test_ldccl_keeps_each_link_on_one_cycle():
    planner = planned("njlata", "all-pairs", "ldccl")
    links = [link for cycle in planner.domains["all"].scheme.cycles() for link in cycle.links]
    assert len(set(links)) == len(links)
    assert not assert_sound(planner, pairs=False).warnings


def test_ldccl_falls_back_to_a_cover_where_no_design_exists():
    theta = network_of("a-b b-z a-c c-z a-d d-z", wavelengths=40)
    plan = assert_sound(planned(theta, "all-pairs", "ldccl"))
    assert "a cycle cover" in plan.warnings[0]
    assert not plan.blocked


@pytest.mark.parametrize("seed", range(3))
def test_across_domains_pcycle_spreads_its_load_and_needs_less_spare_than_mhcp(seed):
    network = load_network("topohub:sndlib/nobel-eu", domains=4)
    spare = {}
    for scheme in ("pcycle", "mhcp"):
        planner = Planner(network, scheme)
        planner.carry(load_demands("random:60", network, seed=seed))
        assert not planner.blocked
        spare[scheme] = planner.plan().summary()["spare"]
    assert spare["pcycle"] < spare["mhcp"]
