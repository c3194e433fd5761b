"""`spavt` and its baselines."""

import re
from collections import Counter

import pytest

from halo_sdn.controller.errors import Blocked, Reason
from halo_sdn.controller.formats.load import load_network, network_from
from halo_sdn.controller.model.network import Demand
from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.schemes.options import Options
from halo_sdn.controller.schemes.timing import Delays, Timing
from tests.plans import assert_sound, churn, network_of, planned
from tests.support import OUTSIDE_NETWORKS, needs_outside_networks

BOUNDED = ["spavt", "ssp", "spp", "msp", "dedicated"]
XLRON = OUTSIDE_NETWORKS / "edgelists/xlron"


def ring(size):
    return network_of(" ".join(f"n{at}-n{(at + 1) % size}" for at in range(size)))


@pytest.mark.parametrize(("primary", "longest"), [(1, 5), (2, 4), (3, 4), (4, 3)])
def test_the_backups_that_4500_us_allows(primary, longest):
    links = ring(12).links
    ids, delays = tuple(link.id for link in links), Delays(Timing(), links)
    assert delays.worst(ids[:primary], ids[:longest]) == 50 + 410 * (primary - 1) + 830 * longest
    assert (
        delays.worst(ids[:primary], ids[:longest])
        <= 4500
        < delays.worst(ids[:primary], ids[: longest + 1])
    )


def test_the_constants_can_be_set_and_propagation_can_follow_length():
    links = [{"ends": ["a", "b"], "km": 10}, {"ends": ["b", "c"], "km": 20}, ["c", "a"]]
    timing = Timing(detect=1, process=2, cross_connect=3, propagate=50, by_length=True)
    plan = planned(network_from({"links": links}), [("a", "b")], "spavt", timing=timing).plan()
    assert plan.switch_us(plan.lightpaths[0]) == 1 + 2 + 2 * (100 + 50) + 2 * 3 * 2 + 3 * 3


@pytest.mark.parametrize("scheme", BOUNDED)
@pytest.mark.parametrize("bound", [4500, 7000])
@pytest.mark.parametrize(
    "name",
    [
        "us-regions",
        pytest.param(XLRON / "arpanet_undirected.json", marks=needs_outside_networks, id="arpanet"),
        pytest.param(
            XLRON / "usnet_ptrnet_undirected.json", marks=needs_outside_networks, id="usnet"
        ),
    ],
)
def test_real_networks_are_sound_within_the_bound(name, bound, scheme):
    planner = planned(name, "random:60", scheme, max_switch_us=bound)
    plan = assert_sound(planner, max_switch_us=bound, pairs=False)
    assert len(plan.lightpaths) > 10
    assert {refused.reason for refused in plan.blocked} <= {Reason.TIME}


@pytest.mark.parametrize("scheme", BOUNDED)
@pytest.mark.parametrize(
    ("name", "ends"),
    [
        ("italian", ("0", "20")),
        ("us-regions", ("Seattle", "Houston")),
        ("us-regions", ("Seattle", "Boston")),
    ],
)
def test_a_refusal_for_time_names_the_smallest_bound_that_would_do(scheme, name, ends):
    def refusals(bound):
        return planned(name, [ends], scheme, max_switch_us=bound).blocked

    (refused,) = refusals(1000)
    least = int(re.search(r"would do is (\d+)", refused.detail)[1])
    assert not refusals(least)
    assert refusals(least - 1)[0].reason is Reason.TIME


@pytest.mark.parametrize("scheme", BOUNDED)
def test_a_full_network_blames_capacity(scheme):
    planner = planned(ring(4), [("n0", "n1")] * 20, scheme)
    assert planner.blocked
    assert {refused.reason for refused in planner.blocked} <= {Reason.WORKING, Reason.SPARE}


@pytest.mark.parametrize("scheme", ["spp", "msp", "dedicated", "ssp"])
@pytest.mark.parametrize("split", [False, True], ids=["one domain", "a domain for each node"])
def test_a_shortest_path_that_leaves_no_backup_is_no_reason_to_refuse(scheme, split):
    trap = "s-a a-b b-t s-c c-d d-e e-b a-f f-g g-h h-t"
    domains = {node: node for node in "sabtcdefgh"} if split else None
    plan = assert_sound(planned(network_of(trap, domains), [("s", "t")], scheme, k=1))
    assert not plan.blocked
    assert scheme == "ssp" or {d.end for d in plan.lightpaths[0].detours.values()} == {"s", "t"}


def test_a_backup_across_domains_runs_from_end_to_end_and_is_shared():
    demands = [("Seattle", "Boston"), ("Miami", "Minneapolis"), ("Houston", "Detroit")] * 3
    shared, alone = (assert_sound(planned("us-regions", demands, s)) for s in ("msp", "dedicated"))
    for path in shared.lightpaths:
        assert {d.end for d in path.detours.values()} == {path.nodes[0], path.nodes[-1]}
    users = Counter(
        hop for p in alone.lightpaths for hop in {h for d in p.detours.values() for h in d.hops}
    )
    assert set(users.values()) == {1}
    assert shared.summary()["spare"] < alone.summary()["spare"]


def test_spavt_runs_dijkstra_once_for_a_request():
    assert planned("cost239", "all-pairs", "spavt").plan().summary()["dijkstra_runs"] == 55


def test_spavt_joins_what_single_links_cannot():
    # Each link of a ring of seven needs 5,030 µs, but three together need 4,190, and four 3,770.
    planner = Planner(ring(7), "spavt", Options(max_switch_us=4500))
    planner.connect(Demand("n0", "n3"))
    with pytest.raises(Blocked):
        Planner(ring(7), "spavt", Options(max_switch_us=3700)).connect(Demand("n0", "n3"))
    assert_sound(planner, max_switch_us=4500)


def worst_cut_needs(plan):
    """For each link, the most spare channels that any one cut lights on it."""
    lit = {}
    for path in plan.lightpaths:
        for detour in path.detours.values():
            for hop in set(detour.hops) - set(path.working):
                lit.setdefault((hop.link, detour.link), set()).add(hop.wavelength)
    needs = Counter()
    for (link, _), wavelengths in lit.items():
        needs[link] = max(needs[link], len(wavelengths))
    return needs


@pytest.mark.parametrize("scheme", ["spavt", "ssp", "spp"])
def test_spare_stays_near_what_the_worst_cut_needs(scheme):
    planner, live = Planner(load_network("italian"), scheme), []
    for turn in range(4):
        churn(planner, 250, turn, live)
        plan = planner.plan()
        need, held = worst_cut_needs(plan).total(), plan.summary()["spare"]
        print(scheme, need, held)
        assert need <= held <= 1.03 * need


def test_four_schemes_at_once_and_a_default_for_the_rest():
    planner = planned("us-regions", "random:60", "West=spavt, Central=pcycle,Southeast=dedicated")
    assert not assert_sound(planner, pairs=False).blocked
    assert planner.domains["Northeast"].scheme_name == "mhcp"
