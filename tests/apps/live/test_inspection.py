import json
import signal
import struct
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from halo_sdn.apps.deployment.inspection import audit_live, inspect_live
from halo_sdn.apps.deployment.switch_state import read_switches
from halo_sdn.controller.model.wiring import wire
from halo_sdn.controller.protocol.requests import Request
from tests.live import running, until
from tests.plans import planned
from tests.support import halo_json

pytestmark = pytest.mark.testbed

PINGS = 3


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """Lightpath 1 joins A1 to B3, and 2 joins A1 to A2. The tests take it from whole to broken."""
    with running(tmp_path_factory.mktemp("inspection"), "three-domains") as lab:
        lab.operator.connect_all([Request("A1", "B3"), Request("A1", "A2")])
        yield lab


@pytest.fixture
def dead(lab):
    """With no controller to put the switches right."""
    status = lab.operator.status()
    members = {"parent": status["parent"], **status["domains"]}
    lab.kill(*(name for name, member in members.items() if member["pid"]))
    return lab


@pytest.fixture(autouse=True)
def repaired(lab):
    yield
    lab.operator.repair()


def ping(lab):
    address = lab.operator.testbed.attached()["1"].target
    with lab.on_host("A1", "ping", f"-c{PINGS}", "-i0.02", "-W2", address) as sender:
        sender.communicate()
    return sender.returncode == 0


def started(lab, *arguments):
    argv = [Path(sys.executable).with_name("halo"), *arguments, "--dir", lab.folder]
    return subprocess.Popen(argv, text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def packets(lab):
    """Of each flow, and of each bucket."""
    seen, counts = inspect_live(lab.operator), Counter()
    for node in seen.wiring:
        for rule in seen.rules(node):
            for bucket, count in enumerate(rule.get("bucket_packets", [rule["packets"]])):
                counts[node, rule["raw"], bucket] = count
    return counts


def test_trace_foretells_the_real_counters_before_and_after_a_cut(lab):
    routes = []
    for cut in ([], ["--cut", "B1 A2"]):
        ways = [lab.json("trace", 1, *cut, *back) for back in ([], ["--reverse"])]
        met = [(s["node"], rule) for way in ways for s in way["steps"] for rule in s["rules"]]
        foretold = Counter([(n, r["raw"], r.get("live_bucket", 0)) for n, r in met] * PINGS)
        if cut:
            lab.operator.cut(["A2-B1"])
        before = packets(lab)
        assert ping(lab)
        until(lambda before=before, foretold=foretold: packets(lab) - before == foretold, 10)
        routes.append([step["link"] for step in ways[0]["steps"]])
    assert "A2-B1" in set(routes[0]) - set(routes[1])
    assert [step["link"] for step in lab.json("trace", 1)["steps"]] == routes[1]
    assert lab.json("verify")["cut"] == ["A2-B1"]
    assert "the detour bucket (live)" in lab.run("flows", "A2", "--lightpath", 1).stdout


def test_a_silent_cut_without_bfd_loses_the_frame_as_trace_says(lab):
    lab.operator.cut(["A1-A2"], silent=True)
    assert "Lost at A1: A1-A2 is cut silently" in lab.run("trace", 1, status=1).stdout


def test_events_follow_a_cut_to_its_switchover(lab):
    with started(lab, "events", "--follow", "--json", "--last", "1") as follower:
        follower.stdout.readline()
        lab.operator.cut(["A1-A2"])
        events = map(json.loads, follower.stdout)
        next(event for event in events if event["kind"] == "cut")
        moved = next(e for e in events if e["kind"] == "switchover" and "detour" in e["text"])
        follower.terminate()
    assert (follower.returncode, moved["who"]) == (0, "domain A")
    events = lab.json("events")["events"]
    assert {"request", "message", "rules sent", "cut", "switchover"} <= {e["kind"] for e in events}
    assert events == sorted(events, key=lambda event: event["time"])


def test_events_name_the_outcomes_of_the_controllers_own_logs(lab):
    def shown():
        return [" ".join(line.split()[2:]) for line in lab.run("events").stdout.splitlines()]

    name, _ = lab.operator.connect(Request("C1", "C2"))
    lab.operator.cut(["C1-C2"])
    until(lambda: any(line.startswith("domain C switchover") for line in shown()))
    lab.operator.repair()
    until(lambda: any(line.startswith("domain C reverted") for line in shown()))
    lab.operator.disconnect(name)
    assert {
        f"parent set up lightpath {name} from C1 to C2",
        "testbed cut C1-C2",
        "testbed repaired C1-C2",
        f"parent released lightpath {name}",
    } <= set(shown())
    assert not any(line.startswith(("parent message", "domain C rules sent")) for line in shown())


def tags_in(pcap):
    """Each frame's VLAN ids, the outer first."""
    data, at, frames = pcap.read_bytes(), 24, []
    assert struct.unpack_from("I", data) == (0xA1B2C3D4,)
    while at < len(data):
        (size,) = struct.unpack_from("I", data, at + 8)
        words = struct.unpack_from("!4H", data, at + 16 + 12)
        frames.append(tuple(words[n + 1] & 0xFFF for n in (0, 2) if words[n] == 0x8100))
        at += 16 + size
    return frames


def test_a_capture_shows_the_wavelength_and_on_a_detour_the_label(lab, tmp_path):
    pcap = tmp_path / "fibre.pcap"
    with started(lab, "capture", "A2", "A1", "-o", pcap, "--count", str(2 * PINGS)) as tap:
        assert "Capturing" in tap.stderr.readline()
        assert ping(lab)
        assert "6 frames" in tap.communicate()[0]
    assert tags_in(pcap) == [(lab.operator.plan().lightpaths[0].working[0].wavelength,)] * 6
    lab.operator.cut(["A1-A2"])
    first = inspect_live(lab.operator).trace("1")["steps"][0]
    with started(lab, "capture", first["link"], "-o", pcap) as tap:
        assert "Capturing" in tap.stderr.readline()
        assert ping(lab)
        until(lambda: pcap.stat().st_size > 200)
        tap.send_signal(signal.SIGINT)
        assert "Wrote" in tap.communicate()[0]
    assert tags_in(pcap)[0] == tuple(tag["id"] for tag in first["tags_out"])
    assert lab.json("capture", "A1-A2", "-o", pcap, "--seconds", 0.1)["frames"] == 0


def test_restoration_paths_are_traced_and_raise_no_alarm_live_or_saved(lab, tmp_path):
    lab.operator.cut(["A1-A2", "A2-A3"])
    until(lambda: set(lab.states().values()) == {"restored"})
    (saved := tmp_path / "shown.json").write_text(lab.run("show", "--json").stdout)
    stand_in = [hop["link"] for hop in json.loads(saved.read_text())["lightpaths"][0]["stand_in"]]
    for source in ([], ["--plan", saved]):
        assert set(stand_in) == set(lab.json("verify", *source)["unprotected"]["1"])
        steps = lab.json("trace", 1, *source)["steps"]
        assert [step["link"] for step in steps[:-1]] == stand_in
    lab.operator.repair()
    until(lambda: not lab.operator.plan().restorations)


def test_verify_names_what_was_deleted_altered_or_added_by_hand(dead):
    rules = dead.json("flows", "A2")["rules"]
    flow = next(r["raw"] for r in rules if r["owners"] == ["1"] and "group:" in r["raw"])
    match, number = flow.partition(",actions=")[0], flow.rpartition(":")[2]
    group = next(r["raw"] for r in rules if r["raw"].startswith(f"group_id={number},"))
    entry = ["--strict", match.partition(",")[2]]
    stray = "priority=99,ip,nw_dst=10.0.0.0/8"
    for harm, remedy, kinds in [
        (["del-flows", *entry], ["add-flow", flow], {"missing", "lost"}),
        (["add-flow", f"{match},actions=drop"], ["add-flow", flow], {"altered", "lost"}),
        (["mod-group", group.rpartition(",bucket")[0]], ["mod-group", group], {"altered", "lost"}),
        (["add-flow", f"{stray},actions=drop"], ["del-flows", "--strict", stray], {"stray"}),
        (["add-group", "group_id=1,type=all"], ["del-groups", "group_id=1"], {"stray"}),
    ]:
        dead.ofctl(harm[0], "A2", *harm[1:])
        proof = audit_live(dead.operator).verify()
        assert {(f["kind"], f["node"]) for f in proof["faults"]} == {(k, "A2") for k in kinds}
        if stray in harm[1]:
            assert f"{stray} actions=drop" in dead.run("flows", "A2", "--raw").stdout
            assert "A2 cannot be followed" in dead.run("trace", 1).stderr
        dead.ofctl(remedy[0], "A2", *remedy[1:])
    assert dead.json("verify")["ok"]
    dead.ofctl("del-groups", "A2", f"group_id={number}")
    assert f"A2 lacks the group `{group}`" in dead.run("verify", status=1).stdout
    assert not dead.pings("A1", dead.operator.testbed.attached()["1"].target)


def test_rule_files_load_and_carry_frames(dead, tmp_path):
    options = ["--demands", "random:8", "--scheme", "green", "--protect", "mhcp"]
    assert halo_json("plan", "three-domains", *options, "--rules", tmp_path)["circuits"]
    script = ["set -e"]
    for switch in json.loads((tmp_path / "index.json").read_text())["switches"].values():
        ofctl, bridge = "ovs-ofctl -O OpenFlow13", switch["bridge"]
        script += [f"{ofctl} del-flows {bridge}", f"{ofctl} del-groups {bridge}"]
        script += [f"xargs -r -n1 {ofctl} add-meter {bridge} < {switch['meters']}"]
        script += [f"{ofctl} add-{kind} {bridge} {switch[kind]}" for kind in ("groups", "flows")]
    command = ["env", f"--chdir={tmp_path}", "sh", "-c", "\n".join(script)]
    dead.run("exec", "--switches", "--", *command)
    plan = planned("three-domains", "random:8", "green", protect="mhcp").plan()
    dumps = read_switches(dead.operator.folder, plan.network.domain_of)
    assert {node: dump.tables for node, dump in dumps.items()} == plan.tables(wire(plan.network))
    dead.operator.cut(["A2-B1"])
    with dead.operator.testbed.probe(plan.services()) as probe:
        assert not probe.wait_until_flowing()
