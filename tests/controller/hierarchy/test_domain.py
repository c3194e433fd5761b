"""What a domain does for its own clients, with no parent."""

import pytest

from halo_sdn.controller.errors import BadInput, Blocked, Infeasible, Reason, Unreachable
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.protocol.requests import Request
from halo_sdn.controller.schemes.options import Options
from tests.controller.hierarchy.world import World
from tests.plans import assert_empty, assert_sound, network_of

THREE = load_network("three-domains")


def ids(domain):
    return [segment.order.lightpath for segment in domain.services()]


@pytest.mark.parametrize("scheme", ["mhcp", "green"])
def test_its_ids_count_up_and_are_never_given_twice(scheme):
    world = World(THREE, scheme, Options())
    assert [world.domains["A"].connect(Request("A1", "A2")) for _ in range(2)] == ["A-1", "A-2"]
    world.domains["A"].disconnect("A-2")
    world.start_domain("A")
    assert world.domains["A"].connect(Request("A1", "A3")) == "A-3"
    assert ids(world.domains["A"]) == ["A-1", "A-3"]


def test_a_request_with_a_key_is_met_once_and_the_key_serves_no_other():
    domain = World(THREE, "mhcp", Options()).domains["A"]
    names = [domain.connect(Request("A1", "A2", key=key)) for key in "kkl"]
    assert names == ["A-1", "A-1", "A-2"]
    with pytest.raises(BadInput, match="another request"):
        domain.connect(Request("A1", "A3", key="k"))


def test_it_releases_the_parents_lightpath_only_if_that_lies_wholly_within_it():
    world = World(THREE, "mhcp", Options())
    domain, parent = world.domains["A"], world.parent
    within, across = (parent.connect(Request("A1", target)) for target in ("A2", "B2"))
    with pytest.raises(Infeasible, match="ask the parent"):
        domain.disconnect(across)
    with pytest.raises(BadInput, match="unknown lightpath"):
        domain.disconnect("7")
    domain.disconnect(within)
    parent.children.out_of_sync["A"] = "it has released a lightpath"
    parent.recover()
    assert ids(domain) == list(parent.services()) == [across]
    assert_sound(world)


def test_a_carrier_is_not_a_clients_to_release():
    world = World(THREE, "green", Options())
    name = world.domains["A"].connect(Request("A1", "A2"))
    (carrier,) = world.plan().lightpaths
    with pytest.raises(BadInput, match="unknown lightpath"):
        world.domains["A"].disconnect(carrier.id)
    assert ids(world.domains["A"]) == [name]


def test_a_request_across_a_bridge_between_borders_is_left_to_the_parent():
    world = World(network_of("a-b b-x x-a", {"A": "a b", "X": "x"}), "mhcp", Options())
    with pytest.raises(Blocked, match="ask the parent"):
        world.domains["A"].connect(Request("a", "b"))
    world.parent.connect(Request("a", "b"))
    assert not assert_sound(world).lightpaths[0].unprotected


@pytest.mark.parametrize("asked", ["domain", "parent"])
def test_a_vlan_id_selects_one_lightpath_at_each_client(asked):
    world = World(THREE, "mhcp", Options())
    server = world.domains["A"] if asked == "domain" else world.parent
    # It passes A2, but has no client there.
    world.parent.connect(Request("A1", "B1", vlan=7))
    with pytest.raises(Blocked) as refusal:
        server.connect(Request("A3", "A1", vlan=7))
    assert refusal.value.reason is Reason.SELECTOR
    server.connect(Request("A3", "A1", vlan=8))
    server.connect(Request("A2", "A3", vlan=7))
    assert len(assert_sound(world).lightpaths) == 3


def test_a_lightpath_that_a_switch_does_not_confirm_is_undone():
    world = World(THREE, "mhcp", Options())
    lightpaths = world.domains["A"].lightpaths

    def unconfirmed(keys, publish=lightpaths.publish):
        publish(keys)
        raise Unreachable("a switch is away")

    lightpaths.publish = unconfirmed
    with pytest.raises(Blocked) as refusal:
        world.domains["A"].connect(Request("A1", "A2"))
    assert refusal.value.reason is Reason.UNREACHABLE
    assert_empty(world)
    assert set(world.disks["A"]) == {"counters"}


def test_a_restored_lightpath_is_listed_once():
    domain = World(THREE, "mhcp", Options()).domains["A"]
    name = domain.connect(Request("A1", "A2", vlan=7))
    domain.set_failed(["A1-A2", "A3-A4"])
    domain.restore()
    assert (ids(domain), domain.restored()) == ([name], {name})
    domain.set_failed([])
    domain.restore()
    assert (ids(domain), domain.restored()) == ([name], set())
