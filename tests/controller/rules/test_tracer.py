import pytest

from halo_sdn.controller.rules.model import (
    IN_PORT,
    UNTAGGED,
    Bucket,
    Flow,
    Group,
    Match,
    Output,
    PopVlan,
    PushVlan,
    SetPcp,
    SetVlan,
    Tables,
    ToGroup,
)
from halo_sdn.controller.rules.pipeline import Failover, Frame, Tag
from halo_sdn.controller.rules.tracer import Fate, Tracer, trace
from tests.ring import BLUE, CCW, CLIENT, CW, NETWORK, RED, SPARE, WIRING, ring_tables

TAGGED = Match(vlan=0, vlan_mask=0)


def first_step(*rules, tags=(), down=()):
    tables = Tables()
    for rule in rules:
        tables.add(rule)
    frame = Frame("02:00:00:00:00:01", tags)
    return Tracer(NETWORK, WIRING, {"A": tables}).follow("A", frame, down).steps[0]


def through_bucket(*actions, tags=()):
    return first_step(
        Flow(0, 1, Match(), (ToGroup(1),)),
        Group(1, (Bucket(CW, actions),)),
        Group(2, (Bucket(CCW, (Output(CCW),)),)),
        tags=tags,
    )


def test_a_working_frame_is_tagged_on_fibres_and_bare_at_the_client():
    found = trace(NETWORK, WIRING, ring_tables(), RED)
    assert found.fate is Fate.DELIVERED
    assert [(step.node, step.link, step.tags_out) for step in found.steps] == [
        ("A", "ab", (Tag(1),)),
        ("B", "bc", (Tag(1),)),
        ("C", None, ()),
    ]
    assert found.relevant_links == ["ab", "bc"]


def test_a_cut_takes_the_second_bucket_and_goes_round():
    found = trace(NETWORK, WIRING, ring_tables(), RED, down=["bc"])
    assert [step.node for step in found.steps] == list("ABADC")
    turn = found.steps[1]
    assert [(use.group.id, use.bucket) for use in turn.used if isinstance(use, Failover)] == [
        (10, 1),
        (11, 0),
    ]
    assert turn.tags_out == (Tag(SPARE, 1), Tag(12))


def test_a_second_cut_drops_the_frame_and_says_where():
    found = trace(NETWORK, WIRING, ring_tables(), BLUE, reverse=True, down=["cd", "ab"])
    assert (found.fate, found.steps[-1].node, found.why) == (Fate.DROPPED, "A", "ab is down")


def test_the_highest_priority_wins_and_a_tie_is_broken():
    low, high = Flow(0, 1, Match(), (Output(CW),)), Flow(0, 2, Match(CLIENT), (Output(CCW),))
    assert first_step(low, high).link == "da"
    assert first_step(low, Flow(0, 1, high.match, high.actions)).fate is Fate.BROKEN


@pytest.mark.parametrize(
    ("match", "taken"),
    [
        (Match(vlan=UNTAGGED), [()]),
        (TAGGED, [(Tag(0),), (Tag(5),), (Tag(6, 1),)]),
        (Match(vlan=4, vlan_mask=0xFFE), [(Tag(5),)]),
        (Match(vlan=6, pcp=1), [(Tag(6, 1),)]),
        (Match(vlan=6, pcp=0), []),
        (Match(eth_type=0x88CC), []),
        (Match(metadata=1), []),
    ],
)
def test_matches(match, taken):
    flow = Flow(0, 1, match, (Output(CW),))
    frames = [(), (Tag(0),), (Tag(5),), (Tag(6, 1),)]
    assert [tags for tags in frames if first_step(flow, tags=tags).link] == taken


def test_output_to_the_ingress_port_needs_in_port():
    assert "IN_PORT" in first_step(Flow(0, 1, Match(), (Output(CLIENT),))).why
    assert first_step(Flow(0, 1, Match(), (Output(IN_PORT),))).fate is Fate.DELIVERED


def test_a_third_tag_loses_the_innermost():
    push = Flow(0, 1, Match(), (PushVlan(), SetVlan(3), Output(CW)))
    assert first_step(push, tags=(Tag(2, 5), Tag(1))).tags_out == (Tag(3), Tag(2, 5))


def test_a_bucket_is_an_action_set():
    twice = through_bucket(PushVlan(), SetVlan(1), PushVlan(), SetVlan(2), Output(CW))
    assert twice.tags_out == (Tag(2),)
    backwards = through_bucket(Output(CW), SetPcp(3), PushVlan(), PopVlan(), tags=(Tag(7),))
    assert backwards.tags_out == (Tag(0, 3),)
    assert through_bucket(ToGroup(2), Output(CW)).link == "da"


@pytest.mark.parametrize(
    ("flow", "why"),
    [
        (Flow(0, 1, Match(), (ToGroup(5),)), "group 5 is missing"),
        (Flow(0, 1, Match(), (Output(CW),), meter=5), "meter 5 is missing"),
        (Flow(0, 1, Match(), (Output(CW), Output(CCW))), "twice"),
        (Flow(0, 1, Match(), goto=0), "later table"),
        (Flow(0, 1, TAGGED, (PopVlan(), PopVlan(), Output(CW))), "guarantee"),
        (Flow(0, 1, Match(), (SetVlan(3), Output(CW))), "guarantee"),
    ],
)
def test_rules_that_cannot_be_relied_on(flow, why):
    step = first_step(flow, tags=(Tag(1), Tag(2)))
    assert step.fate is Fate.BROKEN
    assert why in step.why


def test_a_group_that_leads_to_itself_or_to_none():
    assert "itself" in through_bucket(ToGroup(1)).why
    assert "group 7 is missing" in through_bucket(ToGroup(7)).why
