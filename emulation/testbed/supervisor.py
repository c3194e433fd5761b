"""The supervisor: the first process in the testbed's namespaces, which builds it and serves calls.

When it ends, for whatever reason, Linux ends every other process there, and the interfaces go
with the namespaces. So there is nothing to tear down.
"""

import os
import resource
import signal
import socket
import sys
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from halo_sdn.controller.errors import HaloError
from halo_sdn.controller.model.network import Network
from halo_sdn.controller.rules.clients import Service

from ..processes import Process
from . import cabling, queues, switches
from .addresses import AddressBook, Addresses
from .fibres import Fibres
from .files import TestbedFiles
from .hosts import Hosts
from .names import DeviceNames
from .tools import run

_REAP_SECONDS = 0.5
_REQUEST_SECONDS = 10.0


class Supervisor:
    """Its public methods are the calls that `Testbed` makes, one at a time and `build` first."""

    def __init__(self, files: TestbedFiles) -> None:
        self._files = files
        #: The processes without which the testbed is broken, by pid.
        self.vital: dict[int, str] = {}

    def build(self, network: Network, bfd_ms: int | None) -> None:
        book = AddressBook(self._files.addresses)
        self._layout = layout = DeviceNames(network)
        database, self._daemon = switches.start_daemons(self._files)
        self.vital |= {database: "ovsdb-server", self._daemon: "ovs-vswitchd"}
        self._net = cabling.build(layout)
        switches.configure(layout, self._files, bfd_ms)
        self._pids = {node: self._net[layout.host(node)].pid for node in network.nodes}
        self.vital |= {pid: f"the client host at {node}" for node, pid in self._pids.items()}
        self._hosts = Hosts(self._pids, book)
        self._fibres = Fibres(layout, bfd=bfd_ms is not None)
        switches.wait_until(map(layout.client_interface, network.nodes), "link_state=up")
        self._fibres.repair(list(network.link))

    def tune_connections(self) -> None:
        switches.tune_connections(self._layout)
        # The daemon forwards nothing while it takes new settings, which may alarm BFD.
        self._fibres.repair(list(self._layout.network.link))

    def resize_queues(self, deep: bool) -> None:
        queues.resize(self._daemon, deep=deep)

    def network(self) -> Network:
        return self._layout.network

    def host_pids(self) -> dict[str, int]:
        return self._pids

    def cut(self, links: Sequence[str], silent: bool) -> None:
        self._fibres.cut(links, silent)

    def repair(self, links: Sequence[str] | None) -> None:
        self._fibres.repair(self.cut_links() if links is None else links)

    def cut_links(self) -> list[str]:
        return self._fibres.cut_links()

    def attach(self, services: Sequence[Service]) -> dict[str, Addresses]:
        return self._hosts.attach(services)

    def detach(self, names: Sequence[str]) -> None:
        self._hosts.detach(names)

    def attached(self) -> dict[str, Addresses]:
        return self._hosts.attached()


def _answer(supervisor: Supervisor, caller: Connection) -> None:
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


def _reap(vital: dict[int, str]) -> None:
    """Orphans fall to the first process. End, rather than stay half alive, if one was needed."""
    with suppress(ChildProcessError):
        while pid := os.waitpid(-1, os.WNOHANG)[0]:
            if pid in vital:
                sys.exit(f"{vital[pid]} died, so the testbed has stopped")


def main(folder: Path) -> None:
    if os.getpid() != 1:
        sys.exit("the supervisor runs only in namespaces of its own; use `halo up`")
    signal.signal(signal.SIGTERM, lambda *_: os._exit(0))
    files = TestbedFiles(folder)
    # Until it is mounted anew, /proc gives our pid as the user sees it.
    Process.of(int(os.readlink("/proc/self"))).record(files.supervisor)
    run("mount", "-t", "proc", "proc", "/proc")
    run("mount", "-t", "sysfs", "sysfs", "/sys")
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    supervisor = Supervisor(files)
    with socket.create_server(str(files.socket), family=socket.AF_UNIX) as server:
        server.settimeout(_REAP_SECONDS)
        while True:
            # Nobody called in time, or the caller went away.
            with suppress(TimeoutError, EOFError, ConnectionError):
                connection, _ = server.accept()
                with Connection(connection.detach()) as caller:
                    _answer(supervisor, caller)
            _reap(supervisor.vital)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
