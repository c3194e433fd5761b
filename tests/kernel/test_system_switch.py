"""A system Open vSwitch on the kernel's datapath is left alone by a testbed that runs beside it."""

import re
import signal
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.live import running, until

pytestmark = pytest.mark.testbed

#: The system's bridge and ports have the very names that the testbed gives its first.
BRIDGE = "s1"
HOSTS = {"left": ("s1-eth1", "192.0.2.1"), "right": ("s1-eth2", "192.0.2.2")}
PING = ("ip", "netns", "exec", "left", "ping", HOSTS["right"][1])


def run(command):
    return subprocess.check_output(command.split(), text=True)


@pytest.fixture
def system_switch(tmp_path):
    """Daemons with the usual sockets, in the machine's own namespace, and a bridge of two hosts."""
    Path("/run/openvswitch").mkdir(exist_ok=True)
    with ExitStack() as stack:

        def start(command):
            daemon = stack.enter_context(subprocess.Popen([*command.split(), "-vconsole:err"]))
            stack.callback(daemon.terminate)

        run(f"ovsdb-tool create {tmp_path}/conf.db")
        start(f"ovsdb-server {tmp_path}/conf.db --remote=punix:/run/openvswitch/db.sock")
        run("ovs-vsctl --retry --timeout=60 --no-wait init")
        start("ovs-vswitchd --pidfile")
        stack.callback(run, f"ovs-vsctl --if-exists del-br {BRIDGE}")
        run(f"ovs-vsctl --timeout=60 add-br {BRIDGE}")
        for host, (port, address) in HOSTS.items():
            run(f"ip netns add {host}")
            stack.callback(run, f"ip netns delete {host}")
            run(f"ip link add {port} up type veth peer name eth0 netns {host}")
            run(f"ip -netns {host} address add {address}/30 dev eth0")
            run(f"ip -netns {host} link set eth0 up")
            run(f"ovs-vsctl add-port {BRIDGE} {port}")
        until(forwards)
        yield


def forwards():
    return subprocess.run([*PING, "-c1", "-W2"], capture_output=True).returncode == 0


def state():
    """What the system's switch has. An interface that was made anew would have another index."""
    return {
        "database": run("ovs-vsctl show") + run("ovs-vsctl get Open_vSwitch . other_config"),
        "rules": run(f"ovs-ofctl --no-stats dump-flows {BRIDGE}"),
        "datapaths": run("ovs-dpctl dump-dps"),
        "ports": re.findall(r"port \d+: .*", run("ovs-dpctl show")),
        "interfaces": re.findall(r"^\d+: \S+", run("ip link"), re.MULTILINE),
        "queues": run("tc qdisc show"),
    }


def test_it_keeps_its_bridge_and_forwards_every_frame(system_switch, tmp_path, two_rings):
    before = state()
    assert before["datapaths"] == "system@ovs-system\n"
    with subprocess.Popen([*PING, "-i0.5", "-w900"], stdout=subprocess.PIPE, text=True) as ping:
        try:
            with running(tmp_path / "halo", two_rings, "--fibre-delay") as lab:
                assert lab.operator.testbed.settings()["datapath"] == "kernel"
                address = lab.json("connect", "A", "F")["addresses"]["target"]
                lab.run("cut", "A-B")
                until(lambda: lab.pings("A", address))
                assert state() == before
                assert forwards()
            assert state() == before
            assert forwards()
        finally:
            ping.send_signal(signal.SIGINT)
        output = ping.communicate()[0]
    sent, received = map(int, re.search(r"(\d+) packets transmitted, (\d+)", output).groups())
    print(f"the system's bridge carried {received} of {sent} pings")
    # The last may have been under way when ping was stopped.
    answered = {int(number) for number in re.findall(r"bytes from.*icmp_seq=(\d+)", output)}
    assert sent > 1
    assert answered >= set(range(1, sent))
