"""One run of the `attach` benchmark: a Mininet whose switches call `halo attach`, or the bare app.

It reads a network on standard input. It prints the seconds from when all switches are told to call
until the controller is ready, and the milliseconds of pings between hosts that have never spoken.
"""

import json
import os
import pickle
import re
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from mininet.net import Mininet

from benchmarks.bare_mininet import start_open_vswitch
from halo_sdn.apps.deployment.operator import Operator
from halo_sdn.controller.model.network import Network
from halo_sdn.emulation.testbed.tools import run

_PORT = 6653
_POLL_SECONDS, _PATIENCE_SECONDS = 0.1, 120


def main(folder: str, controller: str) -> None:
    network = pickle.load(sys.stdin.buffer)
    start_open_vswitch(folder)
    run("ip", "link", "set", "lo", "up")
    net = _mininet(network)
    is_halo = controller == "halo"
    wait_until_ready = _attach(Path(folder, "halo"), network) if is_halo else _bare(network)

    calls = []
    for number, nodes in enumerate(network.domains.values()):
        address = f"tcp:127.0.0.1:{_PORT + (number if is_halo else 0)}"
        for node in nodes:
            calls += ["--", "set-controller", f"s{network.nodes.index(node) + 1}", address]
    start = time.monotonic()
    run("ovs-vsctl", "--no-wait", *calls)
    wait_until_ready()
    ready = time.monotonic() - start

    half = len(net.hosts) // 2
    pings = list(map(_ping_ms, net.hosts[:half], net.hosts[half:]))
    print(json.dumps({"ready": ready, "pings": pings}), flush=True)
    os._exit(0)  # When process 1 ends, the kernel ends all else in its namespace.


def _mininet(network: Network) -> Any:
    """The network with a host on port 1 of each switch, and with the settings that tags need."""
    net, switches = Mininet(controller=None, autoSetMacs=True), {}
    for number, node in enumerate(network.nodes, 1):
        switches[node] = net.addSwitch(f"s{number}", datapath="user", batch=True)
        net.addLink(net.addHost(f"h{number}"), switches[node])
    for link in network.links:
        fibre = net.addLink(*(switches[node] for node in link.ends))
        for end in (fibre.intf1, fibre.intf2):
            end.ifconfig("mtu 1508")
    run("ovs-vsctl", "set", "Open_vSwitch", ".", "other_config:vlan-limit=2")
    net.start()
    return net


def _attach(folder: Path, network: Network) -> Callable[[], None]:
    halo, count = str(Path(sys.executable).with_name("halo")), str(len(network.domains))
    run(halo, "attach", "--controllers", count, "--on-demand", "--detach", "--dir", str(folder))
    operator = Operator(folder)

    def wait_until_ready() -> None:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not ((now := operator.status())["ready"] and now["links"] == len(network.links)):
            if time.monotonic() > deadline:
                sys.exit(f"HALO is not ready: {now['waiting']}")
            time.sleep(_POLL_SECONDS)

    return wait_until_ready


def _bare(network: Network) -> Callable[[], None]:
    command = [sys.executable, "-m", "benchmarks.bare_routing", str(_PORT), str(len(network.links))]
    said = subprocess.Popen(command, stdout=subprocess.PIPE).stdout
    assert said

    def wait_for_a_line() -> None:
        if not said.readline():
            sys.exit("the bare app has stopped")

    wait_for_a_line()
    return wait_for_a_line


def _ping_ms(source: Any, target: Any) -> float:
    """The round trip, which includes the wait for ARP."""
    said = source.cmd("ping -c1 -W10", target.IP())
    if not (found := re.search(r"time=([\d.]+) ms", said)):
        sys.exit(f"{source} cannot ping {target}: {said}")
    return float(found[1])


if __name__ == "__main__":
    main(*sys.argv[1:])
