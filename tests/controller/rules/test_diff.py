import random
from dataclasses import replace

import pytest

from halo_sdn.controller.rules.diff import differences, stages
from halo_sdn.controller.rules.model import (
    Bucket,
    Flow,
    Group,
    Match,
    Output,
    SetVlan,
    Tables,
    ToGroup,
)
from halo_sdn.controller.rules.pipeline import rejection_reason
from halo_sdn.controller.rules.tracer import Fate, Tracer
from halo_sdn.controller.rules.verifier import FaultKind, verify
from tests.ring import BLUE, CCW, CLIENT, CW, NETWORK, RED, WIRING, ring_tables


def empty():
    return {node: Tables() for node in WIRING}


def plan(old, new):
    return stages({n: differences(old[n].rules(), new[n].rules()) for n in WIRING}, WIRING)


def states(tables, new, seed):
    """Each state on the way, with the switches of a stage working at random speeds."""
    dice = random.Random(seed)
    for stage in plan(tables, new):
        turns = [node for node, batch in stage.items() for _ in batch]
        dice.shuffle(turns)
        for node in turns:
            change = stage[node].pop(0)
            (tables[node].add if change.new else tables[node].discard)(change.rule)
            assert_nothing_dangles(tables[node])
            yield tables
    assert tables == new


def assert_nothing_dangles(tables):
    assert not any(rejection_reason(flow, tables) for flow in tables.flows.values())
    actions = [a for group in tables.groups.values() for b in group.buckets for a in b.actions]
    assert all(action.id in tables.groups for action in actions if isinstance(action, ToGroup))


def shuffled(tables, seed):
    for node, held in tables.items():
        rules, tables[node] = held.rules(), Tables()
        for rule in random.Random(seed).sample(rules, len(rules)):
            tables[node].add(rule)
    return tables


def test_like_tables_need_nothing_and_a_set_up_or_release_two_stages():
    assert plan(ring_tables(), ring_tables()) == []
    assert len(plan(empty(), ring_tables())) == len(plan(ring_tables(), empty())) == 2


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("ends", [(empty, ring_tables), (ring_tables, empty)])
def test_a_frame_that_is_admitted_arrives_under_any_cut(ends, seed):
    old, new = (shuffled(make(), seed) for make in ends)
    for tables in states(old, new, seed):
        for fault in verify(NETWORK, WIRING, tables, [RED, BLUE], pairs=False).faults:
            assert (fault.kind, fault.rule, fault.down) == (FaultKind.LOST, None, ()), fault
            assert f"came in on port {CLIENT}" in str(fault)


def blue_on(wavelength, group):
    tables = empty()
    tables["C"].add(Group(group, (Bucket(CW, (Output(CW),)),)))
    tables["C"].add(Flow(0, 1, Match(CLIENT, 100), (SetVlan(wavelength), ToGroup(group))))
    tables["D"].add(Flow(0, 1, Match(CCW, wavelength), (SetVlan(100), Output(CLIENT))))
    return tables


@pytest.mark.parametrize("seed", range(5))
def test_moving_a_lightpath_loses_no_frame(seed):
    for tables in states(blue_on(2, 1), blue_on(3, 2), seed):
        assert Tracer(NETWORK, WIRING, tables).trace(BLUE).fate is Fate.DELIVERED


@pytest.mark.parametrize("seed", range(5))
def test_a_channel_passes_to_another_client_without_a_frame_going_astray(seed):
    new, green = empty(), replace(BLUE, id="green", vlan=200)
    new["C"].add(Flow(0, 1, Match(CLIENT, 200), (SetVlan(2), Output(CW))))
    new["D"].add(Flow(0, 1, Match(CCW, 2), (SetVlan(200), Output(CLIENT))))
    for tables in states(blue_on(2, 1), new, seed):
        faults = verify(NETWORK, WIRING, tables, [BLUE, green]).faults
        assert {fault.kind for fault in faults} <= {FaultKind.LOST}
