"""Rules as ovs-ofctl takes them, and as that of Open vSwitch 3.1 prints them."""

import pytest

from halo_sdn.controller.rules.dump import RuleCounters, read_dump
from halo_sdn.controller.rules.model import (
    IN_PORT,
    UNTAGGED,
    Bucket,
    Flow,
    Group,
    Match,
    Meter,
    Output,
    PopVlan,
    PushVlan,
    SetPcp,
    SetVlan,
    ToGroup,
    rule_key,
)
from halo_sdn.controller.rules.syntax import CONTROLLER, ofctl

MAC = "02:00:00:00:00:01"


def printed(text, table=0, cookie="0x0"):
    return f" cookie={cookie}, duration=1.5s, table={table}, n_packets=3, n_bytes=180, {text}"


#: A rule, how it is written, and how it is printed.
RULES = [
    (
        Flow(
            0, 9, Match(in_port=2, vlan=7, pcp=1), (PopVlan(),), write_metadata=5, goto=1, cookie=42
        ),
        "cookie=0x2a,table=0,priority=9,in_port=2,dl_vlan=7,vlan_pcp=1,"
        "actions=pop_vlan,write_metadata:0x5,goto_table:1",
        printed(
            "priority=9,in_port=2,dl_vlan=7,dl_vlan_pcp=1 "
            "actions=pop_vlan,write_metadata:0x5,goto_table:1",
            cookie="0x2a",
        ),
    ),
    (
        Flow(
            0,
            3,
            Match(in_port=1, vlan=UNTAGGED, eth_dst=MAC),
            (PushVlan(), SetVlan(7), SetPcp(2), ToGroup(6)),
            meter=4,
        ),
        f"table=0,priority=3,in_port=1,vlan_tci=0x0000/0x1fff,dl_dst={MAC},"
        "actions=meter:4,push_vlan:0x8100,set_field:4103->vlan_vid,set_field:2->vlan_pcp,group:6",
        printed(
            f"priority=3,in_port=1,vlan_tci=0x0000/0x1fff,dl_dst={MAC} "
            "actions=meter:4,push_vlan:0x8100,set_field:4103->vlan_vid,set_field:2->vlan_pcp,group:6"
        ),
    ),
    (
        Flow(1, 2, Match(vlan=16, vlan_mask=0xFF0, pcp=3, metadata=5), (Output(IN_PORT),)),
        "table=1,priority=2,vlan_tci=0x1010/0x1ff0,vlan_pcp=3,metadata=0x5,actions=in_port",
        printed("priority=2,metadata=0x5,vlan_tci=0x7010/0xfff0 actions=IN_PORT", table=1),
    ),
    (
        Flow(0, 1, Match(eth_type=0x88CC), (Output(CONTROLLER),)),
        "table=0,priority=1,dl_type=0x88cc,actions=controller",
        printed("priority=1,dl_type=0x88cc actions=CONTROLLER:65535"),
    ),
    (
        Flow(0, 0, Match(vlan=0, vlan_mask=0, pcp=1), ()),
        "table=0,priority=0,vlan_tci=0x1000/0x1000,vlan_pcp=1,actions=drop",
        printed("priority=0,dl_vlan_pcp=1 actions=drop"),
    ),
    (
        Group(6, (Bucket(2, (Output(2),)), Bucket(3, ()))),
        "group_id=6,type=ff,bucket=watch_port:2,actions=output:2,bucket=watch_port:3,actions=drop",
        " group_id=6,type=ff,bucket=watch_port:2,actions=output:2,bucket=watch_port:3,actions=drop",
    ),
    (
        Meter(4, 3000, 300),
        "meter=4,kbps,burst,stats,band=type=drop,rate=3000,burst_size=300",
        "meter=4 kbps burst stats bands=\ntype=drop rate=3000 burst_size=300",
    ),
]


@pytest.mark.parametrize(("rule", "written", "text"), RULES, ids=range(len(RULES)))
def test_a_rule_is_written_and_read_back(rule, written, text):
    assert ofctl(rule) == written
    dump = read_dump(text)
    assert (dump.tables.rules(), dump.foreign_rules) == ([rule], [])
    if isinstance(rule, Flow):
        assert dump.counters == {rule_key(rule): RuleCounters(3, 180)}


@pytest.mark.parametrize(
    "text",
    [
        "priority=1,vlan_tci=0x0007/0x0fff actions=drop",
        "priority=1,vlan_tci=0x3000/0x3000 actions=drop",
        "priority=1,dl_vlan=0 actions=drop",
        "priority=1,tcp,tp_dst=80 actions=drop",
        "priority=1 actions=NORMAL",
    ],
)
def test_a_rule_that_the_tracer_would_get_wrong_is_kept_as_foreign(text):
    dump = read_dump(printed(text))
    assert dump.tables.rules() == []
    assert [text in rule.raw for rule in dump.foreign_rules] == [True]


def test_a_port_that_is_not_live_has_failed_even_with_a_carrier():
    ports = [(2, "LIVE"), (3, "LINK_DOWN"), (4, "0")]
    text = "\n".join(
        f" {port}(s1-eth{port}): addr:{MAC}\n     config:     0\n     state:      {state}"
        for port, state in ports
    )
    assert read_dump(text).failed_ports == {3, 4}
