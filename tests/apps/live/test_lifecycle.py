import os
import re
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from halo_sdn.controller.formats.load import load_network, network_from
from halo_sdn.controller.formats.writers.own import save_network
from halo_sdn.controller.protocol.requests import Request
from tests.apps.openflow.remote import RYU, UNDER_RYU
from tests.live import Lab, processes_of, running, until
from tests.support import BFD_MS, halo

pytestmark = pytest.mark.testbed


def interfaces():
    return sorted(os.listdir("/sys/class/net"))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_nothing_is_left_after_an_interrupt_or_a_kill_and_lightpaths_come_back(tmp_path, number):
    lab, before = Lab(tmp_path), interfaces()
    command = [Path(sys.executable).with_name("halo"), "up", "three-domains", "--dir", tmp_path]
    try:
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as up:
            try:
                assert any("Ready" in line for line in up.stderr)
                made = lab.json("connect", "A1", "C2")
            finally:
                up.send_signal(number)
        if number == signal.SIGKILL:
            lab.kill("A", "parent")
            lab.run("down")
        until(lambda: not processes_of(tmp_path))
        assert interfaces() == before
        assert "--forget" in lab.run("up", "cost239", "--detach", status=2).stderr
        lab.run("up", "three-domains", "--detach")
        assert list(lab.states()) == [made["id"]]
        assert lab.pings("A1", made["addresses"]["target"])
    finally:
        lab.run("down", "--forget")
    assert not list(tmp_path.rglob("state.db*"))
    assert not processes_of(tmp_path)


def test_switches_do_not_back_off_from_a_dead_controller(shared_lab):
    """Open vSwitch logs each failed call, and each wait that is longer than the last."""
    lab = shared_lab
    lab.run("exec", "--switches", "--", "ovs-appctl", "vlog/set", "rconn:console:info")
    lab.kill("A")
    log = lab.folder / "testbed.log"
    until(lambda: len(re.findall(r"\|s1<.*connection failed", log.read_text())) >= 2)
    assert "waiting 2 seconds" not in log.read_text()


def test_the_parent_receives_stores_and_logs_no_interior_name(tmp_path):
    """A capture on the loopback has all that passes its port, or between it and a domain."""
    network = load_network("us-regions")
    inner = [link for link in network.links if len({network.domain_of[n] for n in link.ends}) == 1]
    borders = sorted({node for link in network.links if link not in inner for node in link.ends})
    secrets = [*(link.id for link in inner), *(set(network.nodes) - set(borders))]
    with running(tmp_path / "halo", "us-regions", "--wavelengths", 6) as lab:
        operator, capture = lab.operator, tmp_path / "loopback.txt"
        ports = " or ".join(
            f"tcp port {url.rpartition(':')[2]}" for url in operator.folder.description["urls"]
        )
        command = ["tcpdump", "-i", "lo", "-A", "-l", "-B", "65536", "--immediate-mode", ports]
        with (
            capture.open("w") as out,
            subprocess.Popen(command, stdout=out, stderr=subprocess.PIPE, text=True) as dump,
        ):
            try:
                assert any("listening" in line for line in dump.stderr)
                lab.run("restart", "parent")
                results = operator.connect_all(
                    [Request(a, b) for a in borders[:6] for b in borders[6:]]
                )
                operator.cut([link.id for link in inner[::3]])
                until(lambda: re.search(r'"rides":\[\[', capture.read_text()))
                operator.disconnect(results[0])
                until(lambda: "DELETE" in capture.read_text())
            finally:
                dump.terminate()
        assert not all(isinstance(result, str) for result in results)
        files = [capture, *(tmp_path / "halo/parent").iterdir()]
        everything = "".join(file.read_text(errors="replace") for file in files)
    assert all(f'"{border}"' in everything for border in borders)
    assert [secret for secret in secrets if secret in everything] == []


def test_awkward_names_and_one_of_two_parallel_fibres(tmp_path):
    long = "Llanfairpwllgwyngyll" * 8
    a, b, c, d = f"{long} 1", f"{long} 2", "東京 $(x); 'é'", "007"
    links = [[a, b], [a, b], [b, c], [c, d], [d, a]]
    network = network_from(
        {"domains": {"../ü x": [a, b], "parent": [c], "no": [d]}, "links": links}
    )
    save_network(network, tmp_path / "net.yaml")
    with running(tmp_path / "a folder", tmp_path / "net.yaml") as lab:
        address = lab.json("connect", a, b)["addresses"]["target"]
        other = lab.json("connect", c, d)["addresses"]["target"]
        used = lab.operator.plan().lightpaths[0].working[0].link
        assert "2 links join" in lab.run("cut", a, b, status=2).stderr
        assert lab.json("cut", used) == {"cut": [used]}
        assert lab.pings(a, address)
        lab.run("exec", c, "--", "ping", "-c1", "-W2", other)
        lab.run("restart", "../ü x")
        assert not (tmp_path / "a folder" / "ü x").exists()


def test_the_same_controllers_run_under_ryu_itself(tmp_path):
    if not RYU.is_dir() and os.environ.get("CI") != "true":
        pytest.skip("Ryu is not installed; `make test` installs it")
    with running(tmp_path, "three-domains", env=UNDER_RYU) as lab:
        address = lab.json("connect", "A1", "B2")["addresses"]["target"]
        lab.run("cut", "A2-B1")
        assert lab.pings("A1", address)
        assert b"HALO_OPENFLOW=ryu" in Path(f"/proc/{lab.pid('A')}/environ").read_bytes()


def test_a_silent_cut_heals_with_bfd_and_none_is_restored_when_asked(tmp_path):
    flags = "--bfd", BFD_MS, "--scheme", "B=none", "--restore"
    with running(tmp_path, "three-domains", *flags) as lab:
        for source, target, state in (("A1", "A2", "detour"), ("B1", "B2", "restored")):
            made = lab.json("connect", source, target)
            lab.run("cut", source, target, "--silent")
            until(lambda name=made["id"], state=state: lab.states()[name] == state)
            # The state changes when one end's BFD gives up, which may be before the other's does.
            until(partial(lab.pings, source, made["addresses"]["target"]))


def test_commands_need_a_running_testbed(tmp_path):
    for command in (["status"], ["show"], ["connect", "a", "b"], ["repair"], ["restart", "parent"]):
        assert "halo up" in halo(*command, "--dir", tmp_path, status=1).stderr
    halo("down", "--dir", tmp_path)


def test_verify_fails_on_a_testbed_whose_switches_are_set_to_read_one_tag(tmp_path):
    with running(tmp_path, "three-domains") as lab:
        lab.run("connect", "A1", "B2")
        limit = "exec", "--switches", "--", "ovs-vsctl", "set", "Open_vSwitch", "."
        lab.run(*limit, "other_config:vlan-limit=1")
        assert "vlan-limit=2" in lab.run("verify", status=1).stdout
        assert not lab.json("status")["ready"]
        lab.run(*limit, "other_config:vlan-limit=2")
        assert lab.json("verify")["ok"]
