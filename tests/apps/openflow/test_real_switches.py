"""The OpenFlow app and the tracer, against real Open vSwitch bridges in a ring of four."""

import os
import re
from dataclasses import replace

import pytest

from halo_sdn.apps.openflow.events import SwitchError, SwitchEventKind
from halo_sdn.apps.openflow.lldp import DatapathPort
from halo_sdn.controller.model.wiring import Switch, wire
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
    Tables,
    ToGroup,
)
from halo_sdn.controller.rules.pipeline import Frame, Tag, rejection_reason
from halo_sdn.controller.rules.tracer import Tracer
from halo_sdn.emulation.testbed import Testbed
from tests.apps.openflow.remote import RYU, RemoteSwitches
from tests.ovs import OFCTL, assert_tracer_agrees, assert_traces_agree, beside_switches, load_tables
from tests.ring import BLUE, NETWORK, RED, cabled_tables

pytestmark = pytest.mark.testbed

WIRING = wire(NETWORK)
TAGGED = Match(vlan=0, vlan_mask=0)
#: Rules at the limits of the model, which no scheme writes.
UNUSUAL = [
    Meter(9, 1, 1),
    Group(90, ()),
    Group(91, (Bucket(2, ()),)),
    Flow(7, 0, Match()),
    Flow(7, 65535, Match(vlan=0x120, vlan_mask=0xFF0, pcp=0), goto=9, cookie=2**63 - 1),
    Flow(7, 1, Match(vlan=4095, eth_type=0x0806, metadata=0), write_metadata=2**64 - 1),
    Flow(7, 2, Match(vlan=UNTAGGED), (PushVlan(), SetVlan(0), SetPcp(7), Output(IN_PORT))),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("ring")


@pytest.fixture(scope="module")
def testbed(folder):
    with Testbed.start(folder, NETWORK) as running:
        yield running


@pytest.fixture(scope="module")
def running_app(testbed, folder):
    """A function that starts the app. It reuses the running one if the options are the same."""
    apps = []

    def start(wiring=WIRING, *, fresh=False, **options):
        if fresh or not apps or apps[0][1] != (wiring, options):
            stop()
            app = RemoteSwitches(wiring, Testbed.controller_socket(folder, 0), **options)
            apps.append((app, (wiring, options)))
        return apps[0][0]

    def stop():
        if apps:
            assert apps.pop()[0].kill() == "", "the app wrote to standard error"

    yield start
    stop()


@pytest.fixture
def app(running_app):
    app = running_app()
    app.replace(cabled_tables())
    app.wait_ready()
    app.audit()
    app.events()
    return app


def ofctl(testbed, node, *commands):
    """Run `ovs-ofctl` commands on a node's bridge, behind the app's back."""
    bridge = testbed.bridge(node)
    return beside_switches(testbed, *((*OFCTL, verb, bridge, *rest) for verb, *rest in commands))


def with_unusual():
    tables = cabled_tables()
    for rule in UNUSUAL:
        tables["A"].add(rule)
    return tables


def installed_tables(app):
    readbacks = {node: app.read(node) for node in WIRING}
    assert not any(readback.undecoded for readback in readbacks.values())
    return {node: readback.tables for node, readback in readbacks.items()}


def test_every_kind_of_rule_reads_back_as_sent(app):
    app.update({"A": UNUSUAL})
    assert installed_tables(app) == with_unusual()
    changed = [
        Meter(9, 500, 50),
        Group(90, (Bucket(3, (Output(3),)),)),
        replace(UNUSUAL[3], goto=8),
    ]
    app.update({"A": changed})
    assert set(changed) <= set(app.read("A").tables.rules())
    app.update(remove={"A": UNUSUAL})
    assert installed_tables(app) == cabled_tables()
    app.replace({})
    assert installed_tables(app) == dict.fromkeys(WIRING, Tables())


def test_ofctl_loads_our_syntax_as_the_same_rules(app, testbed, folder):
    load_tables(testbed, with_unusual(), folder)
    assert installed_tables(app) == with_unusual()


def test_only_the_difference_is_sent(app):
    app.update({"A": [*cabled_tables()["A"].rules(), UNUSUAL[0], UNUSUAL[3]]})
    assert [event.text for event in app.events()] == ["sent A: add 1 meter, add 1 flow"]


@pytest.mark.parametrize(
    ("flow", "error"),
    [
        (Flow(5, 1, Match(), (ToGroup(404),)), "BAD_OUT_GROUP"),
        (Flow(5, 1, Match(), meter=404), "INVALID_METER"),
        (Flow(5, 1, Match(), goto=5), "BAD_TABLE_ID"),
        (Flow(5, 1, Match(pcp=1)), "BAD_PREREQ"),
        (Flow(5, 1, Match(), (SetVlan(1),)), "MATCH_INCONSISTENT"),
        (Flow(5, 1, TAGGED, (PopVlan(), PopVlan())), "MATCH_INCONSISTENT"),
        (Flow(5, 1, TAGGED, (PopVlan(), SetPcp(1))), "MATCH_INCONSISTENT"),
    ],
)
def test_a_refusal_comes_back_and_the_verifier_foresees_it(app, flow, error):
    assert rejection_reason(flow, Tables())
    admit = Flow(0, 10, Match(1, 200), (Output(2),))
    with pytest.raises(SwitchError, match=f"switch B refused `table=5.*{error}"):
        app.update({"B": [flow], "A": [admit]})
    assert installed_tables(app) == cabled_tables()
    assert app.not_ready() == {"A": "not in step", "B": "not in step"}
    app.update(remove={"B": [flow], "A": [admit]})
    assert not app.not_ready()


def test_audit_undoes_every_change_made_with_ofctl(app, testbed):
    assert app.audit() == {}
    ofctl(testbed, "A", ("del-groups", "group_id=10"))
    ofctl(
        testbed,
        "B",
        ("mod-group", "group_id=10,type=all,bucket=output:1"),
        ("add-group", "group_id=77,type=select,bucket=output:1"),
        ("add-meter", "meter=5,pktps,band=type=drop,rate=5"),
        ("add-flow", "table=0,priority=10,in_port=2,dl_vlan=1,actions=resubmit(,4)"),
        ("add-flow", "table=0,priority=99,tcp,nw_dst=10.0.0.0/8,tp_dst=80,actions=group:77"),
        ("add-flow", "table=2,priority=99,reg3=7,actions=normal"),
        ("add-flow", "table=2,priority=5,hard_timeout=900,actions=flood"),
    )
    ofctl(
        testbed, "C", ("mod-meter", "meter=1,kbps,burst,stats,band=type=drop,rate=1,burst_size=1")
    )
    # OpenFlow 1.3 reads this match back as a looser one, by which it cannot be deleted strictly.
    ofctl(testbed, "D", ("add-flow", "table=3,priority=3,vlan_tci=0,actions=drop"))
    assert len(app.read("B").undecoded) == 7
    found = app.audit()
    assert {node: len(notes) for node, notes in found.items()} == {"A": 2, "B": 7, "C": 1, "D": 1}
    assert found["A"][0].startswith("missing group_id=10")
    assert installed_tables(app) == cabled_tables()
    assert {e.node for e in app.events() if e.kind is SwitchEventKind.REPAIRED} == set("ABCD")


def test_counters_follow_real_frames(app, testbed):
    app.replace({})
    app.replace(cabled_tables())
    frame = "02000000000202000000000181000064" + "0800" + "00" * 46
    send = ("packet-out", f"in_port=1,packet={frame},actions=table")
    ofctl(testbed, "C", send, send, send)
    readback = app.read("C")
    assert readback.flow_counts[0, 10, Match(1, 100)] == (3, 3 * 64)
    assert [bucket.packets for bucket in readback.group_counts[30].buckets] == [3, 0]
    assert readback.meter_counts[1].offered.packets == 3


def test_cuts_and_repairs_are_reported(app, testbed):
    testbed.cut(["bc"])
    assert [event.link for event in app.events(SwitchEventKind.LINK_DOWN)] == ["bc"]
    assert app.down_links() == {"bc"}
    testbed.repair()
    app.events(SwitchEventKind.LINK_UP)
    assert app.down_links() == set()


@pytest.mark.parametrize("down", [[], ["ab"], ["bc"], ["cd", "ab"], ["ab", "da"]])
def test_the_tracer_agrees_with_ofproto_trace(app, testbed, down):
    assert assert_tracer_agrees(testbed, cabled_tables(), [RED, BLUE], down) >= 8


def test_the_tracer_agrees_on_open_vswitchs_quirks(app, testbed):
    push = (PushVlan(), SetVlan(5))
    buckets = [
        (*push, PushVlan(), SetVlan(6), Output(2)),
        (Output(2), SetPcp(3), PushVlan(), PopVlan()),
        (Output(3), Output(2)),
        (ToGroup(1), Output(3)),
        (PopVlan(), PopVlan(), Output(2)),
        (SetVlan(8), Output(2)),
        (SetPcp(2), Output(2)),
        (Output(1),),
        (PushVlan(), Output(IN_PORT)),
    ]
    groups = [Group(n, (Bucket(9, ()), Bucket(2, b))) for n, b in enumerate(buckets, start=1)]
    cases = [(ToGroup(group.id),) for group in groups]
    cases += [(*push, *push, SetPcp(1), Output(2)), (ToGroup(8), Output(2)), (Output(1),)]
    macs = [f"02:00:00:00:00:{n:02x}" for n in range(len(cases))]
    tables = {"A": Tables()}
    for rule in (
        *groups,
        *(Flow(0, 1, Match(eth_dst=m), a) for m, a in zip(macs, cases, strict=True)),
    ):
        tables["A"].add(rule)
    app.replace(tables)
    tracer = Tracer(NETWORK, WIRING, tables)
    stacks = [(), (Tag(7, 5),), (Tag(7, 5), Tag(4, 1))]
    assert_traces_agree(testbed, [tracer.follow("A", Frame(m, t)) for m in macs for t in stacks])


def test_a_restarted_app_sends_only_what_is_missing(app, running_app, testbed):
    def ages():
        (dump,) = ofctl(testbed, "A", ("dump-flows",))
        return [float(age) for age in re.findall(r"duration=([\d.]+)s", dump)]

    ofctl(testbed, "D", ("del-flows",), ("del-groups",), ("del-meters",))
    before = ages()
    app = running_app(fresh=True)
    app.events(SwitchEventKind.CONNECTED, 4)
    assert app.read("A").tables == cabled_tables()["A"]  # Untouched until the tables are given.
    assert app.not_ready()
    app.replace(cabled_tables())
    assert not app.not_ready()
    assert {event.node for event in app.events() if event.kind is SwitchEventKind.SENT} == {"D"}
    assert installed_tables(app) == cabled_tables()
    assert min(ages()) > min(before) + 0.1


def test_lldp_finds_the_neighbours_and_names_a_miswired_port(running_app):
    swapped = WIRING | {"C": Switch(3, 1, {"bc": 3, "cd": 2})}
    app = running_app(swapped, lldp=5)
    app.replace({})
    app.wait_ready()
    assert app.check_cabling() == {
        (node, WIRING[node].ports[link.id]): DatapathPort(
            WIRING[far].dpid, WIRING[far].ports[link.id]
        )
        for link in NETWORK.links
        for node, far in (link.ends, link.ends[::-1])
    }
    texts = [
        event.text
        for event in app.events(SwitchEventKind.MISWIRED, 4)
        if event.kind is SwitchEventKind.MISWIRED
    ]
    assert "port 2 of C (link cd) should lead to port 2 of D, but leads to port 3 of B" in texts
    assert app.audit() == {}


@pytest.mark.skipif(not RYU.is_dir() and os.environ.get("CI") != "true", reason="Ryu is absent")
def test_the_same_app_runs_under_ryu_itself(running_app, testbed):
    app = running_app(ryu=True)
    assert app.framework() == "ryu.base.app_manager"
    app.replace(with_unusual())
    app.wait_ready()
    assert installed_tables(app) == with_unusual()
    ofctl(testbed, "B", ("add-flow", "ip,actions=normal"))
    assert list(app.audit()) == ["B"]
    with pytest.raises(SwitchError, match="BAD_OUT_GROUP"):
        app.update({"B": [Flow(5, 1, Match(), (ToGroup(404),))]})
    testbed.cut(["ab"])
    app.events(SwitchEventKind.LINK_DOWN)
    assert app.down_links() == {"ab"}
    testbed.repair()
