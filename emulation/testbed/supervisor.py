"""The supervisor: the process that builds a testbed, and then serves the calls of `Testbed`.

It is process 1 of the testbed's own PID, network and mount namespaces. When it ends, for whatever
reason, Linux kills every other process there, and the interfaces go with the namespaces. So there
is nothing to tear down, and a crash leaves nothing behind.
"""

import os
import resource
import signal
import socket
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from halo_sdn.controller.errors import HaloError
from halo_sdn.controller.model.network import Network
from halo_sdn.controller.rules.clients import Service

from ..processes import Process
from . import cabling, datapath, delay, queues, switches
from .addresses import AddressBook, Addresses
from .fibres import Fibres
from .files import TestbedFiles
from .hosts import Hosts
from .names import DeviceNames
from .settings import write_settings
from .tools import run

#: How often, when idle, it checks whether a daemon or a host has died.
_REAP_SECONDS = 0.5
#: How long a caller that has connected may take to send its call.
_REQUEST_SECONDS = 10.0


class Supervisor:
    """Owns one Mininet. `Testbed` calls its methods one at a time, and `build` first."""

    def __init__(self, files: TestbedFiles) -> None:
        self._files = files
        #: A description of each process without which the testbed is broken, by pid.
        self.essential: dict[int, str] = {}

    def build(
        self, network: Network, bfd_ms: int | None, choice: str, delays: Mapping[str, int]
    ) -> None:
        """Start the daemons, build the network, and wait until every port is live.

        `choice` is that of the datapath, and `delays` has the microseconds of each link to delay.
        """
        # Read first, so that a damaged file is reported before anything has been started.
        book = AddressBook(self._files.addresses)
        if delays:
            delay.require_netem()
        self._names = names = DeviceNames(network)
        chosen = self._start_daemons(choice)
        write_settings(self._files.settings, {"datapath": chosen, "fibre_delay": bool(delays)})
        self._net = cabling.build(names, chosen)
        switches.configure(names, self._files, bfd_ms)
        self._host_pids = {node: self._net[names.host(node)].pid for node in network.nodes}
        self.essential |= {
            pid: f"the client host at {node}" for node, pid in self._host_pids.items()
        }
        self._hosts = Hosts(self._host_pids, book)
        self._fibres = Fibres(names, bfd=bfd_ms is not None, delays=delays)
        switches.wait_until(map(names.client_interface, network.nodes), "link_state=up")
        # Nothing is cut yet, so this only waits until each link is live.
        self._fibres.repair(list(network.link))

    def _start_daemons(self, choice: str) -> str:
        """Start Open vSwitch, and return the datapath to use: "kernel" or "user"."""
        kernel = datapath.may_use_kernel(choice)
        database_pid, self._daemon_pid = switches.start_daemons(self._files, kernel=kernel)
        self.essential |= {database_pid: "ovsdb-server", self._daemon_pid: "ovs-vswitchd"}
        if kernel and datapath.kernel_suffices(choice):
            return "kernel"
        return "user"

    def tune_connections(self) -> None:
        switches.tune_connections(self._names)
        # The daemon forwards nothing while it takes new settings, so BFD may take links down.
        # Wait until they are live again.
        self._fibres.repair(list(self._names.network.link))

    def resize_queues(self, deep: bool) -> None:
        queues.resize(self._daemon_pid, deep=deep)

    def network(self) -> Network:
        return self._names.network

    def host_pids(self) -> dict[str, int]:
        return self._host_pids

    def cut(self, links: Sequence[str], silent: bool) -> None:
        self._fibres.cut(links, silent)

    def repair(self, links: Sequence[str] | None) -> None:
        self._fibres.repair(self.cut_links() if links is None else links)

    def cut_links(self) -> list[str]:
        return self._fibres.cut_links()

    def attach(self, services: Sequence[Service]) -> dict[str, Addresses]:
        return self._hosts.attach(services)

    def detach(self, ids: Sequence[str]) -> None:
        self._hosts.detach(ids)

    def attached(self) -> dict[str, Addresses]:
        return self._hosts.attached()


def _answer(supervisor: Supervisor, caller: Connection) -> None:
    """Serve one call. An error is sent back as the answer, for `Testbed` to raise."""
    if not caller.poll(_REQUEST_SECONDS):
        return
    method, arguments = caller.recv()
    try:
        answer = getattr(supervisor, method)(*arguments)
    except HaloError as error:
        answer = error
    except OSError as error:
        answer = HaloError(f"the testbed could not {method}: {error}")
    caller.send(answer)


def _reap(essential: dict[int, str]) -> None:
    """Reap dead processes, as process 1 must. If one was essential, stop the whole testbed."""
    with suppress(ChildProcessError):
        while pid := os.waitpid(-1, os.WNOHANG)[0]:
            if pid in essential:
                sys.exit(f"{essential[pid]} died, so the testbed has stopped")


def main(folder: Path) -> None:
    if os.getpid() != 1:
        sys.exit("the supervisor runs only in namespaces of its own; use `halo up`")
    # Linux delivers to process 1 only the signals for which it has a handler.
    signal.signal(signal.SIGTERM, lambda *_: os._exit(0))
    files = TestbedFiles(folder)
    # The record needs our pid as seen from outside, which /proc gives until it is mounted anew.
    Process.of(int(os.readlink("/proc/self"))).record(files.supervisor)
    # The inherited /proc and /sys show the machine's processes and interfaces, not the testbed's.
    run("mount", "-t", "proc", "proc", "/proc")
    run("mount", "-t", "sysfs", "sysfs", "/sys")
    # Every port and host takes file descriptors, and a large network exceeds the usual 1,024.
    _, hard_limit = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (hard_limit, hard_limit))
    supervisor = Supervisor(files)
    with socket.create_server(str(files.socket), family=socket.AF_UNIX) as server:
        server.settimeout(_REAP_SECONDS)
        while True:
            # Nobody called in time, or the caller went away.
            with suppress(TimeoutError, EOFError, ConnectionError):
                connection, _ = server.accept()
                with Connection(connection.detach()) as caller:
                    _answer(supervisor, caller)
            _reap(supervisor.essential)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
