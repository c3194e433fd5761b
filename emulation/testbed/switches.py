"""The private Open vSwitch: one database and one userspace daemon for all the switches."""

import json
import os
import subprocess
from collections.abc import Iterable, Sequence
from ctypes.util import find_library

from ..kernel import favour
from .files import TestbedFiles
from .names import DeviceNames
from .tools import run

_WAIT_SECONDS = 60
_QUIET = ("-vsyslog:off", "-vconsole:warn")
_SETTINGS = (
    "other_config:vlan-limit=2",
    # Copying every port's counters to the database stops all forwarding while it lasts.
    "other_config:stats-update-interval=3600000",
    "other_config:n-handler-threads=1",
    "other_config:n-revalidator-threads=1",
)
#: Without an address of its own, BFD would take a client's BFD packets too.
_BFD_MAC = "00:23:20:00:bf:d0"


def start_daemons(files: TestbedFiles) -> tuple[int, int]:
    """Start the database and the switch daemon, and give their pids."""
    run("ovsdb-tool", "create")
    remote = f"--remote=punix:{files.run / 'db.sock'}"
    run("ovsdb-server", remote, "--pidfile", "--detach", "--no-chdir", *_QUIET)
    run("ovs-vsctl", "--no-wait", "init", "--", "set", "Open_vSwitch", ".", *_SETTINGS)
    options = ["--disable-system", "--disable-system-route", "--pidfile", *_QUIET]
    # Or each switch would log, every second, that its controller is away.
    options.append("-vrconn:console:err")
    daemon = subprocess.Popen(
        ["ovs-vswitchd", *options], env=os.environ | _allocator(), start_new_session=True
    )
    favour(daemon.pid)
    return int((files.run / "ovsdb-server.pid").read_text()), daemon.pid


def _allocator() -> dict[str, str]:
    """The daemon makes and frees 32 buffers for each port on each round, which glibc is slow at."""
    if library := find_library("tcmalloc_minimal"):
        return {"LD_PRELOAD": library}
    return {"GLIBC_TUNABLES": "glibc.malloc.tcache_count=128"}


def configure(layout: DeviceNames, files: TestbedFiles, bfd_ms: int | None) -> None:
    """Set what Mininet cannot: controllers on Unix sockets, the nodes' real names, and BFD."""
    commands = []
    for index, (domain, nodes) in enumerate(layout.network.domains.items()):
        target = json.dumps(f"unix:{files.controller(index)}")
        for node in nodes:
            bridge = layout.bridge(node)
            names = [f"external_ids:node={json.dumps(node)}"]
            names += [f"external_ids:domain={json.dumps(domain)}"]
            commands.append([f"--id=@{bridge}", "create", "Controller", f"target={target}"])
            commands.append(["set", "Bridge", bridge, f"controller=@{bridge}", *names])
    if bfd_ms is not None:
        bfd = ["bfd:enable=true", f"bfd:min_tx={bfd_ms}", f"bfd:min_rx={bfd_ms}"]
        bfd += [f'bfd:bfd_{side}_dst_mac="{_BFD_MAC}"' for side in ("local", "remote")]
        fibre_ends = layout.interfaces(*layout.network.link)
        commands += [["set", "Interface", name, *bfd] for name in fibre_ends]
    _vsctl(commands)


def tune_connections(layout: DeviceNames) -> None:
    """Open vSwitch 3.1.0 heeds these settings only if they change while a switch is connected.

    A second is the shortest backoff. A Unix socket closes when its owner dies, so probing it could
    only drop a controller that is busy.
    """
    settings = "max_backoff=1000", "inactivity_probe=0"
    _vsctl([["set", "Controller", layout.bridge(node), *settings] for node in layout.network.nodes])


def wait_until(interfaces: Iterable[str], *conditions: str) -> None:
    """Return once the switch daemon reports this of each interface."""
    _vsctl([["wait-until", "Interface", name, *conditions] for name in interfaces])


def _vsctl(commands: Sequence[Sequence[str]]) -> None:
    if commands:
        words = (word for command in commands for word in ("--", *command))
        run("ovs-vsctl", f"--timeout={_WAIT_SECONDS}", *words)
