"""What the parent tries after a refusal, and what it says when nothing is left to try."""

import re

import pytest

from halo_sdn.controller.errors import Blocked, Reason, Unreachable
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.network import Demand
from halo_sdn.controller.parent.crankback import Crankback
from halo_sdn.controller.protocol.messages import Refusal, ReserveReply
from halo_sdn.controller.protocol.requests import Request
from halo_sdn.controller.schemes.options import Options
from tests.controller.hierarchy.world import World
from tests.plans import assert_empty, assert_sound, network_of, planned

THREE = load_network("three-domains")


def each_node_a_domain(links, wavelengths=8):
    nodes = dict.fromkeys(re.findall(r"\w+", links))
    return network_of(links, {node.upper(): node for node in nodes}, wavelengths)


def refuse(domain, reason, unwelcome):
    """Make a domain refuse some orders, as it would if it were full in just the wrong places."""

    def reserve(message, otherwise=domain.reserve):
        if order := next(filter(unwelcome, message.orders), None):
            return ReserveReply(Refusal(order.key, reason))
        return otherwise(message)

    domain.reserve = reserve


def detour_links(lightpath):
    return {hop.link for detour in lightpath.detours.values() for hop in detour.hops}


@pytest.mark.parametrize("scheme", ["spavt", "ssp"])
def test_a_trunk_whose_quickest_detour_misses_the_bound_is_barred_and_the_bound_named(scheme):
    """Each trunk of a square has a detour of three hops: 50 + 3 * 830 µs."""
    square = each_node_a_domain("a-b b-c c-d d-a")
    (refused,) = planned(square, [("a", "b")], scheme, max_switch_us=2539).blocked
    assert (refused.reason, refused.detail[-10:]) == (Reason.TIME, "is 2540 µs")
    assert not planned(square, [("a", "b")], scheme, max_switch_us=2540).blocked


def test_the_bound_that_is_named_counts_the_segments_within_domains_too():
    """The trunks need 50 + 2 * 830 µs. From p to a, the best is four hops with a backup of one."""
    links = "a-p p-q q-r r-s s-a a-b b-c c-a"
    network = network_of(links, {"A": "a p q r s", "B": "b", "C": "c"})
    (refused,) = planned(network, [("p", "b")], "spavt", max_switch_us=2000).blocked
    assert refused.detail.endswith(f"is {50 + 3 * 410 + 830} µs")


@pytest.mark.parametrize(("bound", "hops"), [(2540, 3), (2539, 2)])
def test_a_detour_shares_spare_unless_that_would_be_too_slow(bound, hops):
    """The first three lightpaths have spare on a-c, c-d and d-b. The quickest way is by e."""
    network = each_node_a_domain("a-b a-e e-b a-c c-d d-b a-x x-c c-y y-d d-z z-b")
    demands = [("a", "x"), ("c", "y"), ("d", "z"), ("a", "b")]
    plan = assert_sound(planned(network, demands, "spavt", max_switch_us=bound))
    assert len(detour_links(plan.lightpaths[-1])) == hops


@pytest.mark.parametrize("scheme", ["msp", "dedicated"])
def test_where_two_paths_cannot_cross_a_zone_apart_each_part_is_protected_by_itself(scheme):
    world = World(THREE, scheme, Options())
    refuse(world.domains["A"], Reason.DISJOINT, lambda order: getattr(order, "backup", None))
    world.connect(Demand("A1", "B2"))
    (path,) = assert_sound(world).lightpaths
    assert {(d.start, d.end) for d in path.detours.values()} >= {("A1", "A2"), ("A2", "B1")}


@pytest.mark.parametrize("scheme", ["msp", "dedicated"])
def test_a_want_of_spare_is_no_reason_to_give_up_protection_from_end_to_end(scheme):
    world = World(THREE, scheme, Options())
    refuse(world.domains["A"], Reason.SPARE, lambda order: getattr(order, "backup", None))
    with pytest.raises(Blocked, match="no spare capacity: in domain A"):
        world.connect(Demand("A1", "B2"))
    assert_empty(world)


@pytest.mark.parametrize("scheme", ["mhcp", "spavt", "msp", "none", "mdg"])
def test_a_request_that_a_domain_refuses_goes_by_another(scheme):
    """B offers the cheapest crossing, but then has no room for it."""
    network = each_node_a_domain("a-b b-z a-c c-d d-z a-e e-f f-z")
    world = World(network, scheme, Options())
    refuse(world.domains["B"], Reason.WORKING, lambda order: hasattr(order, "lightpath"))
    world.connect(Demand("a", "z"))
    plan = assert_sound(world, partial=scheme in ("none", "mdg"))
    assert "b" not in {node for path in plan.lightpaths for node in path.nodes}


@pytest.mark.parametrize(
    ("scheme", "options"),
    [("mhcp", {"reserve": "exact"}), ("spavt", {}), ("msp", {}), ("mdg", {"protect": "spavt"})],
    ids=str,
)
@pytest.mark.parametrize("full", "CD")
def test_a_backup_that_a_domain_refuses_goes_by_another_and_the_working_path_stays(
    scheme, options, full
):
    world = World(each_node_a_domain("a-b a-c c-b a-d d-b"), scheme, Options(**options))
    refuse(world.domains[full], Reason.SPARE, lambda order: True)
    world.connect(Demand("a", "b"))
    (path,) = assert_sound(world).lightpaths
    assert path.nodes == ("a", "b")
    assert not any(full.lower() in link for link in detour_links(path))


def test_a_bound_that_a_domain_did_not_answer_for_is_asked_for_again():
    network = network_of("a-p p-q q-r r-s s-a a-b b-c c-a", {"A": "a p q r s", "B": "b", "C": "c"})
    world = World(network, "spavt", Options(max_switch_us=2000))

    def silent(node):
        raise Unreachable("no answer")

    world.domains["A"].least_bounds = silent
    with pytest.raises(Blocked, match="unreachable"):
        world.connect(Demand("p", "b"))
    del world.domains["A"].least_bounds
    with pytest.raises(Blocked, match="would do is 2110 µs"):
        world.connect(Demand("p", "b"))


def test_a_batch_that_repeats_a_key_makes_one_lightpath_of_it():
    parent = World(THREE, "mhcp", Options()).parent
    first, second = Request("A1", "B2", key="k"), Request("A2", "C1", key="l")
    assert list(parent.connect_together([first, first])) == ["1", "1"]
    assert list(parent.connect_together([second, first])) == ["2", "1"]


def test_a_batch_resyncs_a_domain_that_is_back_before_it_gives_up_on_it():
    parent = World(THREE, "mhcp", Options()).parent
    parent.children.out_of_sync["A"] = "it did not answer"
    assert list(parent.connect_together([Request("A1", "B2")] * 2)) == ["1", "2"]


def test_a_batch_of_circuits_is_groomed():
    world = World(THREE, "green", Options())
    assert list(world.parent.connect_together([Request("A2", "B1", 6)] * 2)) == ["1", "2"]
    assert len(assert_sound(world, partial=True).lightpaths) == 1


def test_a_domain_with_no_room_for_its_lost_part_of_a_ring_is_not_taken_for_sound():
    """The lightpath from A to B is unprotected meanwhile, and the operator must see that."""
    world = World(load_network("three-domains", wavelengths=2), "mhcp", Options())
    world.connect(Demand("A2", "B1"))
    world.disks["C"].clear()
    world.start_domain("C")
    for link in world.domains["C"].topology.links * 2:
        world.domains["C"].resources.spectrum.take_working(link.id)
    world.start_parent()
    assert world.parent.children.out_of_sync == {"C": "domain C has no room for its part of a ring"}
    world.start_domain("C")
    world.parent.recover()
    assert not world.parent.children.out_of_sync
    assert_sound(world)


def test_of_its_pairs_of_paths_a_domain_takes_the_one_with_fewest_channels():
    """The backup must get from s to q. The shortest working path would leave it a long way."""
    inside = "s-m m-p m-q s-x x-y y-p p-j j-k k-l l-q"
    network = network_of(f"{inside} p-t q-u u-t", {"A": "s m p q x y j k l", "T": "t", "U": "u"})
    summary = assert_sound(planned(network, [("s", "t")], "msp")).summary()
    assert (summary["working"], summary["spare"]) == (4, 4)


def test_a_backup_keeps_off_a_trunk_that_is_down_if_it_can():
    world = World(each_node_a_domain("a-b a-c c-b a-d d-e e-b"), "spavt", Options())
    for name in "AC":
        world.domains[name].set_failed(["a-c"])
    world.parent.restore()
    world.connect(Demand("a", "b"))
    assert detour_links(world.plan().lightpaths[0]) == {"a-d", "d-e", "e-b"}


def test_dedicated_backups_share_no_channel_on_a_trunk():
    square, demands = each_node_a_domain("a-b b-c c-d d-a"), [("a", "b"), ("c", "d")]
    spare = [planned(square, demands, s).plan().summary()["spare"] for s in ("msp", "dedicated")]
    assert spare == [4, 6]


def test_domains_that_no_fibre_joins_are_named_as_the_reason():
    (refused,) = planned(each_node_a_domain("a-b c-d"), [("a", "b"), ("a", "c")]).blocked
    assert (refused.demand.target, refused.reason) == ("c", Reason.NO_ROUTE)


def test_the_next_route_avoids_a_refused_loose_hop_and_no_other():
    """The way across B from p to q is refused. That from p to r is not, and beats the way by c."""
    links = "a-p p-q q-r r-p q-z r-z a-c c-d d-e e-z"
    network = network_of(links, {"B": "p q r"} | {node: node for node in "azcde"})
    world = World(network, "none", Options())
    first = world.parent.search.working_route(Request("a", "z"), Crankback()).loose_hops[1].exit
    refuse(world.domains["B"], Reason.WORKING, lambda order: order.exit.node == first)
    world.connect(Demand("a", "z"))
    assert world.plan().lightpaths[0].nodes == ("a", "p", *{"q", "r"} - {first}, "z")


def test_a_domain_that_refused_a_new_ring_is_asked_first_and_the_others_are_spared():
    world = World(each_node_a_domain("a-b b-c c-a"), "mhcp", Options())
    refuse(world.domains["C"], Reason.SPARE, lambda order: True)
    for reserves in (3, 4):
        with pytest.raises(Blocked, match="in domain C"):
            world.connect(Demand("a", "b"))
        assert world.parent.children.calls["reserve"] == reserves
    assert_empty(world)


@pytest.mark.parametrize("scheme", ["none,C=mhcp", "msp,C=dedicated"])
def test_where_two_schemes_meet_the_trunks_are_on_the_global_cycle(scheme):
    plan = planned(THREE, [("A2", "B1")], scheme).plan()
    assert [cycle for cycle in plan.document()["cycles"] if cycle["domain"] is None]
    assert not plan.lightpaths[0].unprotected
