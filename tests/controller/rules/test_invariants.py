"""What keeps a frame on a detour from being lost, misdelivered or sent round for ever."""

from copy import deepcopy
from itertools import pairwise

import pytest

from halo_sdn.controller.model.network import Demand
from halo_sdn.controller.model.wiring import wire
from halo_sdn.controller.rules.clients import client_mac
from halo_sdn.controller.rules.diff import differences, stages
from halo_sdn.controller.rules.model import Bucket, Flow, Group, Match, Meter, Output, ToGroup
from halo_sdn.controller.rules.tracer import Fate, Tracer
from halo_sdn.controller.schemes.options import Options
from tests.controller.hierarchy.world import World
from tests.plans import network_of, planned
from tests.ring import CCW, CLIENT, CW, WIRING

PENTAGON = "a-b b-c c-d d-e e-a"
ONWARD = Output(CW)


def world_with(network, scheme, pairs):
    world = World(network, scheme, Options())
    for ends in pairs:
        world.connect(Demand(*ends))
    return world, world.plan().services()


def states_of_a_release(world, service):
    """Release a service, and yield the switches' tables after each single change of a rule.

    Within a stage the switches work at their own speeds, so both orders of them are tried.
    """
    updates = [deepcopy(world.installed())]
    for domain in world.domains.values():

        def publish_and_note(keys, publish=domain.lightpaths.publish):
            publish(keys)
            updates.append(deepcopy(world.installed()))

        domain.lightpaths.publish = publish_and_note
    world.disconnect(service.id)
    for old, new in pairwise(updates):
        changes = {node: differences(old[node].rules(), new[node].rules()) for node in old}
        for backwards in (False, True):
            tables = deepcopy(old)
            for stage in stages(changes, world.wiring):
                for node in sorted(stage, reverse=backwards):
                    for change in stage[node]:
                        (tables[node].add if change.new else tables[node].discard)(change.rule)
                        yield tables
            assert tables == new


def exits(world, tables, service, cut):
    """The nodes where the frames from the source and from the target come out; None if lost."""
    tracer = Tracer(world.network, world.wiring, tables)
    traces = [tracer.trace(service, reverse=reverse, down=[cut]) for reverse in (False, True)]
    return [trace.steps[-1].node if trace.fate is Fate.DELIVERED else None for trace in traces]


def traced(links, scheme, ends, cut, *, reverse=False):
    plan = planned(network_of(links), [ends], scheme).plan()
    wiring = wire(plan.network)
    tracer = Tracer(plan.network, wiring, plan.tables(wiring))
    return tracer.trace(*plan.services(), reverse=reverse, down=[cut])


@pytest.mark.parametrize("others", [["bc"], ["bc", "cd"]], ids=["one other", "two others"])
def test_a_detour_that_moves_to_another_spare_channel_never_sends_its_old_label_there(others):
    """The flow sets the label and the group the wavelength, so both must change at one stroke.

    They do because the label's parity flips, and the parity is part of the group's id. If the
    group changed in place, the old label on the new wavelength would be another lightpath's.
    """
    network = network_of("a-b b-c c-d d-a")
    world, (*_, leaving, moving) = world_with(network, "spp", [*others, "ab", "ab"])
    before = world.plan().lightpaths[-1].detours["a-b", "a"].hops
    for tables in states_of_a_release(world, leaving):
        assert exits(world, tables, moving, "a-b") == ["b", "a"]
    assert world.plan().lightpaths[-1].detours["a-b", "a"].hops[0] != before[0]


def test_a_released_lightpath_is_off_its_ring_before_another_detour_takes_its_place():
    """The domain of z goes on sending for a while, and the newcomer's client would get it all."""
    network = network_of(f"{PENTAGON} a-z", {"A": "a b c d e", "Z": "z"})
    world, (leaving, moving) = world_with(network, "mhcp", ["cz", "ab"])
    assert len(world.plan().spare["d-e"]) == 2
    for tables in states_of_a_release(world, leaving):
        at_target, at_source = exits(world, tables, leaving, "a-b")
        assert at_target in ("z", None)
        assert at_source in ("c", None)
        assert exits(world, tables, moving, "a-b") == ["b", "a"]
    assert len(world.plan().spare["d-e"]) == 1


@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize(
    "domains", [None, {node.upper(): node for node in "abcd"}], ids=["local", "global"]
)
def test_a_frame_whose_label_nobody_takes_off_the_ring_is_dropped_after_a_lap(domains, reverse):
    """The cut link straddles the ring, so the ring is whole and the frame could circle for ever."""
    network = network_of("a-b b-c c-d d-a a-c", domains)
    world, (service,) = world_with(network, "mhcp", ["ac"])
    tables = world.installed()

    def trace():
        return Tracer(network, world.wiring, tables).trace(service, reverse=reverse, down=["a-c"])

    last = trace().steps[-1]
    assert last.fate is Fate.DELIVERED
    tables[last.node].discard(last.rules[-1])
    stray = trace()
    assert stray.fate is Fate.DROPPED
    assert {step.node for step in stray.steps} == set("abcd")


def test_a_frame_that_is_turned_back_carries_a_label():
    """It goes back on its own wavelength. Bare, it would pass for a frame from the far end."""
    trace = traced(PENTAGON, "spp", "ac", "b-c")
    assert [step.node for step in trace.steps] == list("abaedc")
    assert trace.fate is Fate.DELIVERED
    (working,), (outer, _label) = trace.steps[0].tags_out, trace.steps[1].tags_out
    assert outer.id == working.id
    assert outer.pcp != working.pcp


@pytest.mark.parametrize(
    ("cut", "reverse", "way"),
    [("b-c", False, "abaedc"), ("b-c", True, "cdeaba"), ("a-b", False, "aedcbc")],
    ids=["onto the ring", "off the ring", "off the ring through a failover group"],
)
def test_a_frame_can_leave_by_the_port_that_it_came_in_on(cut, reverse, way):
    """A switch skips an output to the ingress port's own number, so the rule must say IN_PORT."""
    trace = traced(PENTAGON, "mhcp", "ac", cut, reverse=reverse)
    assert [step.node for step in trace.steps] == list(way)
    assert trace.fate is Fate.DELIVERED


def flow(in_port, vlan, action=ONWARD, *, table=0, priority=1, meter=None):
    return Flow(table, priority, Match(in_port, vlan), (action,), meter=meter)


def sent(old, new):
    """For each stage, the rules that one switch is told about, in order."""
    ordered = stages({"A": differences(old, new)}, WIRING)
    return [[change.rule for change in stage["A"]] for stage in ordered]


def test_clients_are_shut_out_first_and_let_in_last_and_a_way_is_built_before_it_is_used():
    """In any other order, a client's frame could meet a way that is half built or half gone."""
    shut_out, let_in = flow(CLIENT, 1), flow(CLIENT, 2)
    added, deleted = flow(CCW, 3), flow(CCW, 4)
    changed, redirected = flow(CCW, 5, Output(CLIENT)), flow(CLIENT, 6, Output(CCW))
    old = [deleted, flow(CLIENT, 6), flow(CCW, 5), shut_out]
    new = [let_in, redirected, changed, added]
    assert sent(old, new) == [[shut_out], [added], [changed], [redirected], [deleted], [let_in]]


@pytest.mark.parametrize(
    ("needed", "dependent"),
    [
        (Meter(1, 1000, 64), flow(CCW, 1, meter=1)),
        (Group(1, (Bucket(CW, (Output(CW),)),)), flow(CCW, 1, ToGroup(1))),
        (Group(2, (Bucket(CW, (Output(CW),)),)), Group(1, (Bucket(CW, (ToGroup(2),)),))),
        (flow(CCW, 1, table=1), Flow(0, 1, Match(CCW, 1), goto=1)),
        (flow(CCW, 1, Output(CLIENT), priority=2), flow(CCW, None)),
    ],
    ids=["meter", "group", "inner group", "later table", "exception to a general flow"],
)
def test_a_rule_is_added_after_what_it_relies_on_and_deleted_before_it(needed, dependent):
    """Otherwise the switch would refuse the rule, or for a moment send frames the wrong way."""
    for rules in ([needed, dependent], [dependent, needed]):
        assert sent([], rules) == [[needed, dependent]]
        assert sent(rules, []) == [[dependent, needed]]


def test_clients_macs_are_unicast_and_local_and_differ_between_the_ends():
    """A host sends to no multicast address as to a neighbour, and a vendor's might be in use."""
    macs = [client_mac(str(name), at_target=end) for name in range(50) for end in (False, True)]
    assert {int(mac[:2], 16) & 0b11 for mac in macs} == {0b10}
    assert {len(mac.split(":")) for mac in macs} == {6}
    assert len(set(macs)) == 100
