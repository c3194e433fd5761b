from dataclasses import replace
from itertools import combinations

import pytest

from halo_sdn.controller.rules.clients import Service, client_mac
from halo_sdn.controller.rules.model import (
    IN_PORT,
    Bucket,
    Flow,
    Group,
    Match,
    Output,
    PopVlan,
    PushVlan,
    SetPcp,
    SetVlan,
    ToGroup,
)
from halo_sdn.controller.rules.tracer import Fate, Tracer
from halo_sdn.controller.rules.verifier import FaultKind, verify
from tests.ring import (
    BLUE,
    CCW,
    CLIENT,
    CW,
    NETWORK,
    RED,
    SPARE,
    WIRING,
    leave_cycle,
    ring_tables,
)


def faults(services=(RED, BLUE), nodes=None, pairs=True, **changes):
    tables = ring_tables()
    for node, rules in changes.items():
        for rule in rules:
            tables[node].add(rule)
    return verify(NETWORK, WIRING, tables, services, nodes=nodes, pairs=pairs).faults


def summary(found):
    return {(fault.kind, fault.service, fault.down, fault.node) for fault in found}


def one_hop(name, wavelength, port=CW):
    """An unprotected lightpath from A to its neighbour, and its rules at both ends."""
    far, link = ("B", "ab") if port == CW else ("D", "da")
    rules = {}
    for node, out in (("A", port), (far, CW + CCW - port)):
        to_far, to_here = (client_mac(name, at_target=node == end) for end in ("A", far))
        enter = (PushVlan(), SetVlan(wavelength), Output(out))
        rules[node] = [
            Flow(0, 30, Match(CLIENT, 0, eth_dst=to_far), enter),
            Flow(0, 30, Match(out, wavelength, eth_dst=to_here), (PopVlan(), Output(CLIENT))),
        ]
    return Service(name, "A", far, frozenset({link})), rules


def test_sound_tables_pass():
    report = verify(NETWORK, WIRING, ring_tables(), [RED, BLUE])
    assert report.faults == []
    assert (report.services, report.cuts, report.pairs) == (2, 4, 6)


def test_deleting_any_rule_that_a_frame_uses_is_noticed_at_its_node():
    tracer = Tracer(NETWORK, WIRING, ring_tables())
    used = {
        (step.node, rule)
        for service in (RED, BLUE)
        for reverse in (False, True)
        for down in ([], *([link] for link in NETWORK.link))
        for step in tracer.trace(service, reverse=reverse, down=down).steps
        for rule in step.rules
    }
    assert len(used) > 35
    for node, rule in used:
        tables = ring_tables()
        tables[node].discard(rule)
        found = verify(NETWORK, WIRING, tables, [RED, BLUE]).faults
        assert node in {fault.node for fault in found}, rule


def test_a_fault_names_the_service_the_cut_the_node_and_the_rule():
    (fault,) = faults(B=[leave_cycle(CW, 11, SetVlan(1), Output(CW))])
    assert (fault.kind, fault.rule.table) == (FaultKind.LOST, 1)
    assert str(fault).startswith("red from A to C with ab cut is dropped at B: output to the ingr")
    assert "in_port=2,dl_vlan=11" in str(fault)


def test_a_wrong_wavelength_names_the_rule_that_set_it():
    (fault,) = faults(D=[Flow(0, 10, Match(CLIENT, 100), (SetVlan(3), ToGroup(30)))])
    assert (fault.kind, fault.node, fault.rule) == (FaultKind.LOST, "C", None)
    assert "no flow in table 0 matches. It came in on port 2 with tag 3" in str(fault)
    assert "at D" in str(fault)


def test_misdelivery():
    found = faults(D=[leave_cycle(CW, 12, PopVlan(), Output(CLIENT))])
    assert summary(found) == {(FaultKind.MISDELIVERED, "red", ("bc",), "D")}


def test_a_tag_left_on():
    found = faults(C=[leave_cycle(CW, 12, Output(CLIENT))])
    assert summary(found) == {(FaultKind.CHANGED, "red", ("bc",), "C")}


def test_two_pushes_in_one_bucket():
    both = (PushVlan(), SetVlan(11), PushVlan(), SetVlan(SPARE), SetPcp(1), Output(CCW))
    found = faults(A=[Group(10, (Bucket(CW, (Output(CW),)), Bucket(CCW, both)))])
    assert {(fault.kind, fault.down) for fault in found} == {(FaultKind.LOST, ("ab",))}


def test_an_unprotected_link_must_be_declared():
    bare = [Group(30, (Bucket(CCW, (Output(CCW),)),))]
    assert summary(faults(D=bare)) == {(FaultKind.LOST, "blue", ("cd",), "D")}
    assert faults([RED, replace(BLUE, unprotected=frozenset({"cd"}))], D=bare) == []


def bouncing_transit(port, onward):
    """Passes spare frames on, and turns them back at a second cut."""
    tag = (PushVlan(), SetVlan(SPARE), SetPcp(1))
    return [
        Group(50 + port, (Bucket(onward, (Output(onward),)), Bucket(port, (Output(IN_PORT),)))),
        Flow(1, 10, Match(port, 0, vlan_mask=0, metadata=SPARE), (*tag, ToGroup(50 + port))),
    ]


def test_loops_under_pairs_are_exactly_those_that_brute_force_finds():
    changes = dict.fromkeys("ABCD", bouncing_transit(CW, CCW) + bouncing_transit(CCW, CW))
    assert faults(pairs=False, **changes) == []
    tables = ring_tables()
    for node, rules in changes.items():
        for rule in rules:
            tables[node].add(rule)
    tracer = Tracer(NETWORK, WIRING, tables)
    looping = {
        (FaultKind.LOOP, service.id, frozenset(pair))
        for service in (RED, BLUE)
        for pair in combinations(NETWORK.link, 2)
        for reverse in (False, True)
        if tracer.trace(service, reverse=reverse, down=pair).fate is Fate.LOOP
    }
    assert looping
    assert {(f.kind, f.service, frozenset(f.down)) for f in faults(**changes)} == looping


def test_two_signals_on_a_working_channel_unless_they_share_a_carrier():
    green, rules = one_hop("green", 1)
    (fault,) = faults([RED, BLUE, green], **rules)
    assert (fault.kind, fault.down) == (FaultKind.COLLISION, ())
    assert "wavelength 1 of ab, which red is using" in str(fault)
    circuits = [replace(RED, carriers=("x", "y")), replace(green, carriers=("y",))]
    assert faults([BLUE, *circuits], **rules) == []


def test_a_detour_over_a_working_channel():
    green, rules = one_hop("green", SPARE, port=CCW)
    found = faults([RED, BLUE, green], **rules)
    assert {fault.kind for fault in found} == {FaultKind.COLLISION}
    assert [fault.down for fault in found] == [("ab",), ("cd",)]


def test_a_dead_node_loses_what_must_outlive_it():
    assert faults(nodes={"B": [], "D": ["red"]}) == []
    found = faults(nodes={"B": ["red"]})
    assert {(fault.kind, fault.service) for fault in found} == {(FaultKind.LOST, "red")}
    assert "with B dead" in str(found[0])


def test_detours_of_lightpaths_that_end_at_a_dead_node_count():
    found = faults(nodes={"C": []})
    assert found == []  # Red's and blue's detours run towards each other.
    # Here B turns blue's frames back, so that they follow red's on the spare wavelength.
    turn = bouncing_transit(CCW, CW)
    assert faults(pairs=False, B=turn) == []
    found = faults(pairs=False, nodes={"C": []}, B=turn)
    assert {(fault.kind, fault.node) for fault in found} == {
        (FaultKind.COLLISION, "B"),
        (FaultKind.COLLISION, "A"),
    }
    assert "with C dead" in str(found[0])


def test_a_clients_tag_lost_on_a_detour():
    to_c = client_mac("red", at_target=True)
    any_tag = Flow(0, 5, Match(CLIENT, eth_dst=to_c), (PushVlan(), SetVlan(1), ToGroup(10)))
    assert summary(faults(A=[any_tag])) == {(FaultKind.CHANGED, "red", ("ab",), "C")}


def test_a_clients_tag_that_passes_for_a_label():
    look_under = [
        Flow(0, 10, Match(CCW, 2), (PopVlan(),), goto=2),
        Flow(2, 1, Match(), (PushVlan(), SetVlan(100), Output(CLIENT))),
        Flow(2, 2, Match(vlan=77), (PopVlan(), Output(CLIENT))),
    ]
    any_tag = [Flow(0, 10, Match(CLIENT, 100), (SetVlan(2), Output(CW)))]
    bare = [replace(BLUE, unprotected=frozenset({"cd"}))]
    assert faults(bare, C=any_tag, D=look_under[:2]) == []
    (fault,) = faults(bare, C=any_tag, D=look_under)
    assert "sent with tags 100 over 77" in str(fault)


@pytest.mark.parametrize("flow", [Flow(3, 1, Match(), (PopVlan(),)), Flow(3, 1, Match(pcp=1))])
def test_a_flow_that_no_switch_accepts_is_a_fault_even_if_unused(flow):
    assert summary(faults(A=[flow])) == {(FaultKind.BROKEN, None, (), "A")}
