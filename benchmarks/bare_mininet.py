"""The floor for a start: stock Mininet on a private Open vSwitch, in namespaces of its own.

It reads a network on standard input, and prints the monotonic clock once that has started.
"""

import os
import pickle
import sys
import time

from mininet.net import Mininet

from halo_sdn.emulation.testbed.tools import run, search_path


def start_open_vswitch(folder: str) -> None:
    """Start a private Open vSwitch, and keep Mininet from the machine's settings."""
    # The mounts below would otherwise cover the machine's own /proc and /sys.
    if os.getpid() != 1:
        sys.exit("this runs only in namespaces of its own; use `make bench`")
    os.environ.update({f"OVS_{kind}DIR": folder for kind in ("RUN", "DB", "LOG", "SYSCONF")})
    os.environ["PATH"] = search_path()
    run("mount", "-t", "proc", "proc", "/proc")
    run("mount", "-t", "sysfs", "sysfs", "/sys")
    daemon = "--pidfile", "--detach", "-vsyslog:off", "-vconsole:off"
    run("ovsdb-tool", "create")
    run("ovsdb-server", f"--remote=punix:{folder}/db.sock", *daemon)
    run("ovs-vsctl", "--no-wait", "init")
    run("ovs-vswitchd", "--disable-system", *daemon)
    Mininet.inited = True  # Mininet's own set-up would change the whole machine's sysctls.


def main(folder: str) -> None:
    network = pickle.load(sys.stdin.buffer)
    start_open_vswitch(folder)
    net = Mininet(controller=None)
    switches = {}
    for number, node in enumerate(network.nodes, 1):
        switches[node] = net.addSwitch(f"s{number}", datapath="user", batch=True)
        net.addLink(net.addHost(f"h{number}"), switches[node])
    for link in network.links:
        net.addLink(*(switches[node] for node in link.ends))
    net.start()
    print(time.monotonic(), flush=True)
    os._exit(0)  # When process 1 ends, the kernel ends all else in its namespace.


if __name__ == "__main__":
    main(sys.argv[1])
