"""Starts and configures the testbed's own Open vSwitch.

One database server and one switch daemon serve all the switches. They keep their files in the
testbed's run folder, so an Open vSwitch that the machine already runs is left alone.
"""

import json
import os
import subprocess
from collections.abc import Iterable, Sequence
from ctypes.util import find_library

from ..kernel import raise_priority
from .files import TestbedFiles
from .names import DeviceNames
from .tools import run

_WAIT_SECONDS = 60
_QUIET = ("-vsyslog:off", "-vconsole:warn")
_SETTINGS = (
    # On a detour a frame has two VLAN tags, a wavelength and a label. By default one is parsed.
    "other_config:vlan-limit=2",
    # Copying every port's counters to the database stops all forwarding while it lasts.
    "other_config:stats-update-interval=3600000",
    # By default there are more of these threads the more cores there are.
    "other_config:n-handler-threads=1",
    "other_config:n-revalidator-threads=1",
)
#: The destination of the switches' BFD packets. Without one of its own, Open vSwitch would also
#: swallow the BFD packets that clients send each other.
_BFD_MAC = "00:23:20:00:bf:d0"


def start_daemons(files: TestbedFiles, *, kernel: bool) -> tuple[int, int]:
    """Start the database and the switch daemon, and return their pids.

    Only with `kernel` may the daemon use the kernel's datapath.
    """
    run("ovsdb-tool", "create")
    remote = f"--remote=punix:{files.run / 'db.sock'}"
    run("ovsdb-server", remote, "--pidfile", "--detach", "--no-chdir", *_QUIET)
    run("ovs-vsctl", "--no-wait", "init", "--", "set", "Open_vSwitch", ".", *_SETTINGS)
    options = ["--disable-system-route", "--pidfile", *_QUIET]
    if not kernel:
        options.append("--disable-system")
    # Or each switch would log, every second, that its controller is away.
    options.append("-vrconn:console:err")
    daemon = subprocess.Popen(
        ["ovs-vswitchd", *options],
        env=os.environ | _allocator_environment(),
        start_new_session=True,
    )
    raise_priority(daemon.pid)
    return int((files.run / "ovsdb-server.pid").read_text()), daemon.pid


def _allocator_environment() -> dict[str, str]:
    """Environment variables that give the daemon a faster `malloc`.

    On each pass of its main loop it allocates and frees 32 buffers for each port, at which glibc's
    defaults are slow. That time would be added to every hop of every frame.
    """
    if library := find_library("tcmalloc_minimal"):
        return {"LD_PRELOAD": library}
    return {"GLIBC_TUNABLES": "glibc.malloc.tcache_count=128"}


def configure(names: DeviceNames, files: TestbedFiles, bfd_ms: int | None) -> None:
    """Set what Mininet cannot: controllers on Unix sockets, the nodes' real names, and BFD."""
    commands = []
    for index, (domain, nodes) in enumerate(names.network.domains.items()):
        # ovs-vsctl reads a quoted string as JSON does, so any name is safe in one.
        target = json.dumps(f"unix:{files.controller(index)}")
        for node in nodes:
            bridge = names.bridge(node)
            ids = [
                f"external_ids:node={json.dumps(node)}",
                f"external_ids:domain={json.dumps(domain)}",
            ]
            commands.append([f"--id=@{bridge}", "create", "Controller", f"target={target}"])
            commands.append(["set", "Bridge", bridge, f"controller=@{bridge}", *ids])
    if bfd_ms is not None:
        bfd = ["bfd:enable=true", f"bfd:min_tx={bfd_ms}", f"bfd:min_rx={bfd_ms}"]
        bfd += [f'bfd:bfd_{side}_dst_mac="{_BFD_MAC}"' for side in ("local", "remote")]
        fibre_ends = names.interfaces(*names.network.link)
        commands += [["set", "Interface", name, *bfd] for name in fibre_ends]
    vsctl(commands)


def tune_connections(names: DeviceNames) -> None:
    """Make each switch retry a lost controller every second, and never drop a silent one.

    A second is the shortest backoff allowed. A Unix socket closes when its owner dies, so an
    inactivity probe could only drop a controller that is busy. These settings are not part of
    `configure`, as Open vSwitch 3.1.0 heeds them only if they change while a switch is connected.
    """
    settings = "max_backoff=1000", "inactivity_probe=0"
    vsctl([["set", "Controller", names.bridge(node), *settings] for node in names.network.nodes])


def wait_until(interfaces: Iterable[str], *conditions: str) -> None:
    """Wait until each interface meets the conditions in the database, such as `link_state=up`."""
    vsctl([["wait-until", "Interface", name, *conditions] for name in interfaces])


def vsctl(commands: Sequence[Sequence[str]]) -> None:
    """Run `ovs-vsctl` commands as one transaction."""
    if commands:
        words = (word for command in commands for word in ("--", *command))
        run("ovs-vsctl", f"--timeout={_WAIT_SECONDS}", *words)
