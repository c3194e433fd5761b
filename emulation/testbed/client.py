"""The caller's handle on a testbed: it starts and stops the supervisor, and makes calls on it.

A `Testbed` holds no state but its folder, so any process can take hold of a running testbed.
Nothing here imports Mininet, which is slow to load and needed only by the supervisor.
"""

from __future__ import annotations

import os
import shutil
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from multiprocessing.connection import Client
from pathlib import Path
from typing import Any, Self

from halo_sdn.controller.errors import BadInput, HaloError, unknown
from halo_sdn.controller.model.network import Network
from halo_sdn.controller.rules.clients import Service

from .. import processes
from ..probe import Probe
from .addresses import Addresses
from .datapath import CHOICES
from .delay import fibre_delays
from .files import TestbedFiles
from .names import HOST_INTERFACE, DeviceNames
from .settings import TestbedSettings, read_settings
from .tools import NEEDS_ROOT, UNSHARE, require_testbed, search_path

#: The longest wait for an answer from the supervisor. Building a large network takes minutes.
_ANSWER_SECONDS = 600.0
_MAX_BFD_MS = 60_000
_SUPERVISOR = "halo_sdn.emulation.testbed.supervisor"


class Testbed:
    """The testbed that belongs to a folder, running or not. Leaving a `with` block stops it."""

    __test__ = False  # Or pytest would collect it, for its name.

    def __init__(self, folder: Path) -> None:
        self._files = TestbedFiles(folder)

    @staticmethod
    def controller_socket(folder: Path, domain_index: int) -> Path:
        """Where the controller of the network's nth domain, from 0, is to listen.

        The controller may start to listen there before the testbed starts.
        """
        files = TestbedFiles(folder)
        with _needing_root():
            files.run.mkdir(mode=0o700, exist_ok=True)
        return files.controller(domain_index)

    @classmethod
    def start(
        cls,
        folder: Path,
        network: Network,
        *,
        bfd_ms: int | None = None,
        datapath: str = "auto",
        fibre_delay: bool = False,
        say: Callable[[str], None] = lambda _: None,
    ) -> Self:
        """Start a testbed, and return once every port is live. It runs until `stop` is called.

        With `bfd_ms`, the switches run BFD on every link, at that interval. `datapath` is "kernel",
        "user", or "auto" for the kernel's where it can be had. With `fibre_delay`, each link delays
        frames by its length, and `say` is told of the links that have none.
        """
        if bfd_ms is not None and not 1 <= bfd_ms <= _MAX_BFD_MS:
            raise BadInput(f"the BFD interval is {bfd_ms} ms; give 1 to {_MAX_BFD_MS}")
        if datapath not in CHOICES:
            raise unknown("datapath", datapath, CHOICES)
        delays = fibre_delays(network, say) if fibre_delay else {}
        require_testbed()
        testbed = cls(folder)
        with _locked(testbed._files) as lock:
            try:
                _launch(testbed._files, lock)
                testbed._call("build", network, bfd_ms, datapath, delays)
            except BaseException:
                testbed.stop()
                raise
        return testbed

    def tune_connections(self) -> None:
        """Make the switches retry a lost controller every second.

        Call it once all switches are connected, and before any cut, as it repairs every link.
        """
        self._call("tune_connections")

    @property
    def running(self) -> bool:
        with _needing_root():
            return processes.running(self._files.supervisor) is not None

    def settings(self) -> TestbedSettings:
        """Which datapath the running testbed uses, and whether it delays its fibres."""
        self._supervisor()  # It raises if nothing is running.
        return read_settings(self._files.settings)

    def stop(self, *, forget: bool = False) -> None:
        """Stop the testbed, even a half-started or dead one. `forget` deletes its addresses too."""
        with _needing_root():
            processes.stop(self._files.supervisor, grace=1)
            processes.stop(self._files.launcher, grace=0)
            with suppress(FileNotFoundError):
                shutil.rmtree(self._files.run)
            if forget:
                self._files.addresses.unlink(missing_ok=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.stop()

    @property
    def network(self) -> Network:
        return self._names.network

    def bridge(self, node: str) -> str:
        """The name of a node's switch, for `ovs-vsctl` and `ovs-ofctl`."""
        return self._names.bridge(node)

    def interface(self, link: str, node: str) -> str:
        """The name of a fibre's end at a node, for `tcpdump`."""
        return self._names.interface(link, node)

    def cut(self, links: Iterable[str], silent: bool = False) -> None:
        """Cut these links, and return once the switches have seen their ports go down.

        A silent cut drops all frames but keeps the carrier, so there is nothing to wait for.
        """
        self._call("cut", list(links), silent)

    def repair(self, links: Iterable[str] | None = None) -> None:
        """Repair these links, or all, and return once their ports are live."""
        self._call("repair", None if links is None else list(links))

    def cut_links(self) -> list[str]:
        """The links that are cut at present, silently or not."""
        return list(self._call("cut_links"))

    def attach(self, services: Iterable[Service]) -> dict[str, Addresses]:
        """Give each service an address on its two client hosts: the one it had before, if any."""
        return dict(self._call("attach", self._names.checked(services)))

    def detach(self, ids: Iterable[str]) -> None:
        """Take these services off their hosts, and free their addresses."""
        self._call("detach", list(ids))

    def attached(self) -> dict[str, Addresses]:
        """The addresses of each service that is attached, by its id."""
        return dict(self._call("attached"))

    @contextmanager
    def probe(
        self, services: Iterable[Service], *, period: float = 0.05, size: int = 64
    ) -> Iterator[Probe]:
        """Send a frame of `size` bytes each way on each service, every `period` seconds.

        The probe uses raw sockets, so the services need not be attached.
        """
        services = self._names.checked(services)
        self._call("resize_queues", True)
        try:
            with Probe(self._hosts(), HOST_INTERFACE, services, period=period, size=size) as probe:
                yield probe
        finally:
            with suppress(HaloError):  # The testbed may have stopped.
                self._call("resize_queues", False)

    def host_command(self, node: str, argv: Sequence[str]) -> list[str]:
        """A command line that runs `argv` on the client host at a node."""
        return self._command(self._hosts()[self.network.require_node(node)], argv)

    def switch_command(self, argv: Sequence[str]) -> list[str]:
        """A command line that runs `argv` in the switches' namespace, as `ovs-ofctl` needs."""
        return self._command(self._supervisor(), argv)

    def _command(self, process: Path, argv: Sequence[str]) -> list[str]:
        """A command line that runs `argv` in the namespaces of a process, given by its /proc."""
        # In the testbed's PID namespace, the command ends when the testbed does.
        namespaces = [
            f"--net={process}/ns/net",
            f"--mount={process}/ns/mnt",
            f"--pid={process}/ns/pid",
        ]
        variables = [f"{key}={value}" for key, value in _environment(self._files).items()]
        # Entering a mount namespace changes the current folder to its root, so change back.
        env = ["env", f"--chdir={Path.cwd()}", *variables]
        # nsenter forks to enter a PID namespace. Without this, the command would outlive nsenter.
        end_with_parent = ["setpriv", "--pdeathsig", "TERM", "--"]
        return ["nsenter", *namespaces, *env, *end_with_parent, *argv]

    @cached_property
    def _names(self) -> DeviceNames:
        return DeviceNames(self._call("network"))

    def _supervisor(self) -> Path:
        """The supervisor's folder in /proc. Raises if no testbed is running."""
        with _needing_root():
            supervisor = processes.running(self._files.supervisor)
        if supervisor is None:
            raise HaloError(f"no testbed is running in {self._files.folder}; run `halo up` first")
        return Path(f"/proc/{supervisor.pid}")

    def _hosts(self) -> dict[str, Path]:
        """Each node's client host, as a folder in /proc."""
        # The hosts' pids are those of the testbed's PID namespace, which has a /proc of its own.
        inner = self._supervisor() / "root/proc"
        return {node: inner / str(pid) for node, pid in self._call("host_pids").items()}

    def _call(self, method: str, *arguments: object) -> Any:
        """Call a method of `Supervisor`, in its process, and return or raise what that did."""
        self._supervisor()  # For its clearer error, if nothing is running.
        try:
            with Client(str(self._files.socket)) as supervisor:
                supervisor.send((method, arguments))
                if not supervisor.poll(_ANSWER_SECONDS):
                    raise TimeoutError
                answer = supervisor.recv()
        except (OSError, EOFError):
            raise _no_answer(self._files) from None
        if isinstance(answer, HaloError):
            raise answer
        return answer


@contextmanager
def _needing_root() -> Iterator[None]:
    """Only root can read the run folder, so tell anyone else to use sudo."""
    try:
        yield
    except PermissionError:
        raise HaloError(NEEDS_ROOT) from None


@contextmanager
def _locked(files: TestbedFiles) -> Iterator[int]:
    """Lock the run folder, so that no second testbed starts there, and yield the descriptor.

    The supervisor inherits the descriptor, so the lock lasts exactly as long as the testbed.
    """
    import fcntl  # Windows lacks it, and commands that need no testbed import this module too.

    try:
        files.folder.mkdir(parents=True, exist_ok=True)
        files.log.touch()
    except OSError as error:
        raise BadInput(
            f"cannot write in {files.folder}: {error.strerror}; choose another folder"
        ) from None
    files.run.mkdir(mode=0o700, exist_ok=True)
    lock = os.open(files.run, os.O_RDONLY)
    try:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise HaloError(
                f"a testbed is already running in {files.folder}; run `halo down` first"
            ) from None
        yield lock
    finally:
        os.close(lock)


def _launch(files: TestbedFiles, lock: int) -> None:
    """Start the supervisor, and wait until it listens."""
    files.clear()
    files.log.write_bytes(b"")
    launcher = processes.spawn(
        # -P keeps a user's files in the current folder from shadowing our imports.
        [*UNSHARE, sys.executable, "-P", "-m", _SUPERVISOR, files.folder],
        record=files.launcher,
        log=files.log,
        env=os.environ | _environment(files),
        cwd=files.folder,
        pass_fds=[lock],
    )
    while True:
        with suppress(FileNotFoundError, ConnectionRefusedError):
            Client(str(files.socket)).close()
            return
        if not launcher.alive:
            raise _no_answer(files)
        time.sleep(0.01)


def _environment(files: TestbedFiles) -> dict[str, str]:
    """The variables that every program run in the testbed needs."""
    return files.ovs_environment | {"PATH": search_path()}


def _no_answer(files: TestbedFiles) -> HaloError:
    return HaloError(
        f"the testbed does not answer; see {files.log}, then run `halo down` and `halo up`"
    )
