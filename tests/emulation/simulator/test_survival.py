"""Pairs of cuts and availability, against trying every state of every link."""

from itertools import combinations, product
from math import prod
from statistics import fmean

import pytest

from halo_sdn.controller.model.network import Link
from halo_sdn.emulation.simulator import survival as module
from halo_sdn.emulation.simulator.survival import FailureRates, survival
from tests.plans import network_of, planned, untidy_network


def survivors(lightpaths, first, second):
    """How many survive two cuts. Those that the first cut switched get their spare first."""
    taken, count = set(), 0
    for path in sorted(lightpaths, key=lambda p: all(hop.link != first for hop in p.working)):
        used = {hop for way in (True, False) for hop in path.light({first, second}, onward=way)[0]}
        if path.survives({first, second}) and not taken & (spare := used - set(path.working)):
            taken |= spare
            count += 1
    return count


@pytest.mark.parametrize(("seed", "scheme"), list(product(range(4), ["mhcp", "msp", "spavt"])))
def test_each_pair_against_following_every_lightpath(seed, scheme):
    network = untidy_network(seed)
    plan = planned(network, "random:12", scheme).plan()
    paths, pairs = plan.lightpaths, survival(plan, FailureRates()).pairs
    assert [pair.links for pair in pairs] == list(combinations(network.link, 2))
    for (a, b), survive, connected in pairs:
        assert connected * len(paths) == pytest.approx(sum(p.survives({a, b}) for p in paths))
        both_orders = survivors(paths, a, b) + survivors(paths, b, a)
        assert survive * len(paths) == pytest.approx(both_orders / 2)


def test_two_detours_cannot_share_a_channel():
    network = network_of("a-b c-d a-x c-x x-y y-b y-d")
    plan = planned(network, ["ab", "cd"], "msp").plan()
    assert len(plan.spare["x-y"]) == 1
    assert survival(plan, FailureRates()).pairs[0] == (("a-b", "c-d"), 0.5, 1)


@pytest.mark.parametrize("scheme", ["none", "dedicated"])
def test_availability_against_every_state_of_the_links(scheme):
    network, failure_rates = network_of("a-b b-c c-d d-a a-c"), FailureRates(4, 24, 500)
    paths = (plan := planned(network, "all-pairs", scheme).plan()).lightpaths
    risk, down = 48 / (8766 + 48), [0.0] * len(paths)  # Two cuts a year, of a day each.
    for state in product((False, True), repeat=5):
        failed = {link for link, cut in zip(network.link, state, strict=True) if cut}
        for at, path in enumerate(paths):
            down[at] += prod(risk if cut else 1 - risk for cut in state) * (
                not path.survives(failed)
            )
    found = survival(plan, failure_rates)
    assert found.unavailability == pytest.approx(sum(down) / len(down), rel=0.02)
    assert found.worst_unavailability == pytest.approx(max(down), rel=0.02)
    assert failure_rates.unavailability(Link("long", ("a", "b"), 1, 1000)) == pytest.approx(
        96 / 8862
    )


def test_a_sample_of_pairs_stands_for_all(monkeypatch):
    plan = planned("cost239", "random:30", "msp").plan()
    whole = survival(plan, FailureRates())
    monkeypatch.setattr(module, "MAX_PAIRS", 200)
    sample = survival(plan, FailureRates())
    assert sample.sampled and not whole.sampled and len(sample.pairs) == 200
    assert sample.unavailability == pytest.approx(whole.unavailability, rel=0.2)


@pytest.mark.parametrize("protect", [None, "msp"])
def test_a_circuit_needs_all_its_carriers(protect):
    plan = planned("three-domains", "random:40", "green", protect=protect).plan()
    found, circuits = survival(plan, FailureRates()), plan.circuits
    assert max(len(circuit.carriers) for circuit in circuits) > 2

    def share(failed):
        return fmean(all(path.survives(failed) for path in c.carriers) for c in circuits)

    assert found.one_cut == pytest.approx(fmean(share({link}) for link in plan.network.link))
    for links, survive, connected in found.pairs:
        assert survive <= connected == pytest.approx(share(links))


def test_a_circuit_is_lost_with_a_node_that_grooms_it():
    plan = planned(network_of("a-b b-c c-d d-a"), ["ab", "bc", "ac"], "mdg", protect="msp").plan()
    assert plan.circuits[-1].nodes == ("a", "b", "c")
    assert survival(plan, FailureRates()).transit_node == 0
