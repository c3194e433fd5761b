"""Lightpaths on real switches, under cuts and crashes. The tests share one testbed."""

import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from halo_sdn.controller.formats.demands import load_demands
from halo_sdn.controller.model.wiring import wire
from halo_sdn.controller.protocol.requests import Request
from tests.live import TRANSFER, until
from tests.ovs import assert_tracer_agrees
from tests.plan_checker import check_plan
from tests.plans import planned

pytestmark = pytest.mark.testbed

EVERYONE = ("A", "B", "C", "parent")


@pytest.fixture
def lab(shared_lab):
    return shared_lab


def connect(lab, *pairs):
    names = lab.operator.connect_all([Request(*pair.split()) for pair in pairs])
    assert all(isinstance(name, str) for name in names), names
    return names


def test_the_live_plan_is_the_planners_and_the_simulators(lab):
    network = lab.operator.folder.network
    demands = load_demands("random:30", network, seed=0)
    results = lab.operator.connect_all([Request.for_demand(demand) for demand in demands])
    shown, expected = lab.json("show"), planned(network, "random:30").plan().document()
    blocked = [
        list(d[:2]) for d, no in zip(demands, results, strict=True) if not isinstance(no, str)
    ]
    assert (
        blocked == [[refused["source"], refused["target"]] for refused in expected["blocked"]] != []
    )
    for key in ("working", "detours"):
        assert [p[key] for p in shown["lightpaths"]] == json.loads(
            json.dumps([p[key] for p in expected["lightpaths"]])
        )
    assert (shown["spare"], shown["cycles"]) == (expected["spare"], expected["cycles"])
    check_plan(shown)


@pytest.mark.parametrize("hop", [0, 1], ids=["inside a domain", "between domains"])
def test_with_every_controller_dead_ping_and_tcp_cross_a_cut_and_a_repair_reverts(lab, hop):
    address = lab.json("connect", "A1", "B2")["addresses"]["target"]
    (path,) = lab.operator.plan().lightpaths
    link = path.working[hop].link
    spare = path.detours[link, path.nodes[hop]].hops[1].link
    lab.kill(*EVERYONE)
    program = sys.executable, "-c", TRANSFER
    with lab.on_host("B2", *program, "receive", address) as receiver:
        receiver.stdout.readline()
        with lab.on_host("A1", *program, "send", address, stdin=subprocess.PIPE) as sender:
            sender.stdout.readline()
            lab.run("cut", link)
            assert sender.communicate("go on\n")[0] == receiver.communicate()[0] != ""
    lab.run("exec", "A1", "--", "ping", "-c1", "-W2", address)
    assert lab.json("status")["cut"] == [link]
    assert lab.json("show")["lightpaths"][0]["state"] == "detour"
    lab.run("repair")
    lab.run("cut", spare)
    assert lab.pings("A1", address)


def test_cutting_a_node_cuts_all_its_fibres(lab):
    lab.run("cut", "--node", "A2")
    assert sorted(lab.json("status")["cut"]) == ["A1-A2", "A2-A3", "A2-B1"]


def test_two_cuts_on_one_cycle_loop_nothing_and_misdeliver_nothing(lab):
    connect(lab, "A1 A2", "A2 A3", "A3 A4", "A1 A3", "A1 A3", "A2 B1", "B1 C1")
    operator = lab.operator
    plan = operator.plan()
    lab.kill(*EVERYONE)
    with operator.testbed.probe(plan.services(), period=0.005) as probe:
        for failed in (["A1-A2", "A3-A4"], ["A2-A3", "A1-A3"], ["A2-B1", "B1-C1"]):
            operator.cut(failed)
            alive = [path.id for path in plan.lightpaths if path.survives(failed)]
            assert not probe.wait_until_flowing(alive)
            windows = probe.end_window(
                expect_down={path.id for path in plan.lightpaths}.difference(alive)
            )
            assert [name for name, window in windows.items() if window.flowing] == alive
            assert not any(window.misdelivered for window in windows.values())
            operator.repair()
            assert not probe.wait_until_flowing()

    def counters():
        command = ["cat", "/proc/net/dev"]
        return subprocess.check_output(operator.testbed.switch_command(command))

    until(lambda: counters() == counters() == counters())


def test_the_controllers_restore_what_a_second_cut_defeats_and_repairs_lead_back(lab):
    names = connect(lab, "A1 A2", "A1 B1")
    before, addresses = lab.tables(), lab.operator.testbed.attached()

    def shown():
        return [lightpath["state"] for lightpath in lab.json("show")["lightpaths"]]

    lab.run("cut", "A3-A2")
    until(lambda: shown() == ["exposed"] * 2)
    lab.run("repair")
    lab.run("cut", "A1", "A2")
    until(lambda: shown() == ["detour"] * 2)
    lab.run("cut", "A3-A2")
    until(lambda: shown() == ["restored"] * 2)
    assert all(lab.pings("A1", addresses[name][1]) for name in names)
    lab.run("cut", "A2-B1")
    until(lambda: shown() == ["down", "restored"])
    assert not lab.pings("A1", addresses[names[0]][1])
    lab.run("repair")
    until(lambda: shown() == ["working"] * 2)
    until(lambda: lab.tables() == before)

    def restorations(name):
        events = lab.json("events")["events"]
        return [
            e["active"] for e in events if e["kind"] == "restoration" and e["lightpath"] == name
        ]

    for name in names:
        until(lambda name=name: restorations(name)[-1:] == [False])
        assert restorations(name)[0] is True
        assert f"lightpath {name} is on a restoration path" in lab.run("events").stdout


def test_restarting_each_process_and_releasing_others_loses_no_frame(lab):
    leaving = connect(lab, "A1 B2", "A2 B1")
    connect(lab, "A1 B2", "A1 A2", "C2 B4")
    operator = lab.operator
    before = operator.plan().summary()["spare"]
    staying = [service for service in operator.plan().services() if service.id not in leaving]
    operator.cut(["A2-B1"])
    with operator.testbed.probe(staying, period=0.005) as probe:
        assert not probe.wait_until_flowing()
        probe.start_window()
        for name in EVERYONE:
            lab.run("restart", name)
        for name in leaving:
            operator.disconnect(name)
        windows = probe.end_window().values()
    assert operator.plan().summary()["spare"] < before
    assert all(w.to_target.sent > 100 and (w.lost, w.misdelivered) == (0, 0) for w in windows)


def test_restarting_each_process_loses_no_frame_on_a_restoration_path(lab):
    names = connect(lab, "A1 A2", "A1 B1")
    operator = lab.operator
    # One cut at a time, or a restoration path could be laid over the second before it is known.
    for link, state in (("A1-A2", "detour"), ("A2-A3", "restored")):
        operator.cut([link])
        until(lambda state=state: lab.states() == dict.fromkeys(names, state))
    with operator.testbed.probe(operator.plan().services(), period=0.005) as probe:
        assert not probe.wait_until_flowing()
        probe.start_window()
        for name in EVERYONE:
            lab.run("restart", name)
        windows = probe.end_window().values()
    until(lambda: lab.states() == dict.fromkeys(names, "restored"))
    assert all(w.to_target.sent > 100 and (w.lost, w.misdelivered) == (0, 0) for w in windows)


def test_a_domain_serves_its_own_without_the_parent(lab):
    (earlier,) = connect(lab, "A2 A4")
    lab.kill("parent")
    made = lab.json("connect", "A1", "A3")
    assert lab.pings("A1", made["addresses"]["target"])
    assert "halo restart parent" in lab.run("connect", "A1", "B2", status=1).stderr
    lab.run("disconnect", earlier)
    lab.run("restart", "parent")
    assert lab.api("parent", "lightpaths") == (200, [])
    assert list(lab.states()) == [made["id"]]


def test_a_hanging_domain_costs_a_bounded_wait_and_leaves_nothing(lab):
    pid = lab.pid("C")
    os.kill(pid, signal.SIGSTOP)
    try:
        assert (
            "domain C gave no answer" in lab.run("connect", "A1", "C2", status=1, timeout=40).stderr
        )
        assert not lab.json("status")["domains"]["C"]["up"]
    finally:
        os.kill(pid, signal.SIGCONT)
    until(lambda: lab.api("parent", "status")[1]["ready"])
    assert not lab.operator.plan().spare


def test_rules_changed_by_hand_are_put_right_and_reported(lab):
    connect(lab, "A1 B2")
    before = lab.tables()
    lab.ofctl("del-groups", "A2")
    lab.ofctl("del-flows", "A1")
    lab.ofctl("add-flow", "A3", "priority=999,actions=drop")
    until(lambda: lab.tables() == before, 60)
    assert "repaired the rules of A3" in lab.operator.process("A").files.events.read_text()


def test_concurrent_requests_never_get_one_channel(lab):
    def ask(name):
        return lab.api(name, "lightpaths", "POST", {"source": "A1", "target": "A2"})[0]

    with ThreadPoolExecutor(8) as pool:
        statuses = list(pool.map(ask, ["parent", "A"] * 8))
    channels = [hop for path in lab.operator.plan().lightpaths for hop in path.working]
    assert set(statuses) == {201, 409}
    assert len(lab.states()) == statuses.count(201)
    assert len(set(channels)) == len(channels)


def test_a_clients_tag_selects_a_lightpath_and_crosses_a_detour(lab):
    request = {"source": "A1", "target": "B2", "vlan": 7}
    assert lab.api("parent", "lightpaths", "POST", request)[0] == 201
    assert lab.api("parent", "lightpaths", "POST", request)[1]["reason"] == "client VLAN in use"
    connect(lab, "A3 C2", "B4 B2")
    operator = lab.operator
    plan = operator.plan()
    link = plan.lightpaths[0].working[1].link
    operator.cut([link])
    assert_tracer_agrees(operator.testbed, plan.tables(wire(plan.network)), plan.services(), [link])


def test_refusals_name_their_cause_and_leave_nothing_behind(lab):
    assert "did you mean 'A1'" in lab.run("connect", "a1", "B2", status=2).stderr
    assert "no link joins" in lab.run("cut", "A1", "C2", status=2).stderr
    assert "unknown lightpath" in lab.run("disconnect", "999", status=2).stderr
    assert "already running" in lab.run("up", "three-domains", "--detach", status=1).stderr
    assert lab.json("connect", "A1", "B2", "--key", "k") == lab.json(
        "connect", "A1", "B2", "--key", "k"
    )
    lab.operator.connect_all([Request("A1", "B2")] * 20)
    before = lab.tables(), lab.operator.plan().spare
    assert "capacity" in lab.run("connect", "A1", "B2", status=1).stderr
    assert (lab.tables(), lab.operator.plan().spare) == before
