"""The testbed as its users hold it. Nothing here imports Mininet."""

from __future__ import annotations

import fcntl
import os
import shutil
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from multiprocessing.connection import Client
from pathlib import Path
from typing import Any, Self

from halo_sdn.controller.errors import BadInput, HaloError
from halo_sdn.controller.model.network import Network
from halo_sdn.controller.rules.clients import Service

from .. import processes
from ..probe import Probe
from .addresses import Addresses
from .files import TestbedFiles
from .names import HOST_INTERFACE, DeviceNames
from .tools import NEEDS_ROOT, UNSHARE, require_testbed, search_path

_ANSWER_SECONDS = 600.0
_LONGEST_BFD_MS = 60_000


class Testbed:
    """The testbed that belongs to a folder, running or not. As a context manager, it stops it."""

    __test__ = False  # Or pytest would collect it, for its name.

    def __init__(self, folder: Path) -> None:
        self._files = TestbedFiles(folder)

    @staticmethod
    def controller_socket(folder: Path, domain_index: int) -> Path:
        """Where the controller of the network's nth domain, from 0, is to listen.

        It may do so before the testbed starts.
        """
        files = TestbedFiles(folder)
        with _as_root():
            files.run.mkdir(mode=0o700, exist_ok=True)
        return files.controller(domain_index)

    @classmethod
    def start(cls, folder: Path, network: Network, *, bfd_ms: int | None = None) -> Self:
        """Return once every port is live. The testbed outlives the caller, until `stop`."""
        if bfd_ms is not None and not 1 <= bfd_ms <= _LONGEST_BFD_MS:
            raise BadInput(f"the BFD interval is {bfd_ms} ms; give 1 to {_LONGEST_BFD_MS}")
        require_testbed()
        testbed = cls(folder)
        with _claimed(testbed._files) as claim:
            try:
                _launch(testbed._files, claim)
                testbed._call("build", network, bfd_ms)
            except BaseException:
                testbed.stop()
                raise
        return testbed

    def tune_connections(self) -> None:
        """Once all switches are connected, before any cut: make them call back every second."""
        self._call("tune_connections")

    @property
    def running(self) -> bool:
        with _as_root():
            return processes.running(self._files.supervisor) is not None

    def stop(self, *, forget: bool = False) -> None:
        """End all that `start` began, in whatever state. `forget` drops the stored addresses."""
        with _as_root():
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
        return self._layout.network

    def bridge(self, node: str) -> str:
        """The name of a node's switch, for `ovs-vsctl` and `ovs-ofctl`."""
        return self._layout.bridge(node)

    def interface(self, link: str, node: str) -> str:
        """The name of a fibre's end at a node, for `tcpdump`."""
        return self._layout.interface(link, node)

    def cut(self, links: Iterable[str], silent: bool = False) -> None:
        """Return once the switches know. A silent cut drops frames and keeps the carrier."""
        self._call("cut", list(links), silent)

    def repair(self, links: Iterable[str] | None = None) -> None:
        """Repair these links, or all, and return once their ports are live."""
        self._call("repair", None if links is None else list(links))

    def cut_links(self) -> list[str]:
        return list(self._call("cut_links"))

    def attach(self, services: Iterable[Service]) -> dict[str, Addresses]:
        """Give each service an address on its two client hosts: the one it had before, if any."""
        return dict(self._call("attach", self._layout.checked(services)))

    def detach(self, ids: Iterable[str]) -> None:
        """Take these services off their hosts, and free their addresses."""
        self._call("detach", list(ids))

    def attached(self) -> dict[str, Addresses]:
        return dict(self._call("attached"))

    @contextmanager
    def probe(
        self, services: Iterable[Service], *, period: float = 0.05, size: int = 64
    ) -> Iterator[Probe]:
        """Send a frame of `size` bytes each way every `period` seconds. It needs no `attach`."""
        services = self._layout.checked(services)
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
        """A command line that runs `argv` beside the switches and their fibres."""
        return self._command(self._supervisor(), argv)

    def _command(self, process: Path, argv: Sequence[str]) -> list[str]:
        # In the testbed's PID namespace, the command ends with the testbed. To get there nsenter
        # forks, so setpriv has the command end with nsenter too.
        settings = self._files.ovs_environment | {"PATH": search_path()}
        return [
            *("nsenter", f"--net={process}/ns/net", f"--mount={process}/ns/mnt"),
            f"--pid={process}/ns/pid",
            *(
                "env",
                f"--chdir={Path.cwd()}",
                *(f"{key}={value}" for key, value in settings.items()),
            ),
            *("setpriv", "--pdeathsig", "TERM", "--", *argv),
        ]

    @cached_property
    def _layout(self) -> DeviceNames:
        return DeviceNames(self._call("network"))

    def _supervisor(self) -> Path:
        """The supervisor's folder in /proc."""
        with _as_root():
            supervisor = processes.running(self._files.supervisor)
        if supervisor is None:
            raise HaloError(f"no testbed is running in {self._files.folder}; run `halo up` first")
        return Path(f"/proc/{supervisor.pid}")

    def _hosts(self) -> dict[str, Path]:
        """Each client host's folder in the supervisor's own /proc."""
        inner = self._supervisor() / "root/proc"
        return {node: inner / str(pid) for node, pid in self._call("host_pids").items()}

    def _call(self, method: str, *arguments: object) -> Any:
        self._supervisor()
        try:
            with Client(str(self._files.socket)) as supervisor:
                supervisor.send((method, arguments))
                if not supervisor.poll(_ANSWER_SECONDS):
                    raise TimeoutError
                answer = supervisor.recv()
        except (OSError, EOFError):
            raise _lost(self._files) from None
        if isinstance(answer, HaloError):
            raise answer
        return answer


@contextmanager
def _as_root() -> Iterator[None]:
    try:
        yield
    except PermissionError:
        raise HaloError(NEEDS_ROOT) from None


@contextmanager
def _claimed(files: TestbedFiles) -> Iterator[int]:
    """Lock the run folder. The supervisor inherits the lock, so it lasts as long as the testbed."""
    try:
        files.folder.mkdir(parents=True, exist_ok=True)
        files.log.touch()
    except OSError as error:
        raise BadInput(
            f"cannot write in {files.folder}: {error.strerror}; choose another folder"
        ) from None
    files.run.mkdir(mode=0o700, exist_ok=True)
    claim = os.open(files.run, os.O_RDONLY)
    try:
        try:
            fcntl.flock(claim, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise HaloError(
                f"a testbed is already running in {files.folder}; run `halo down` first"
            ) from None
        yield claim
    finally:
        os.close(claim)


def _launch(files: TestbedFiles, claim: int) -> None:
    """Start the supervisor, and wait until it listens."""
    files.clear()
    files.log.write_bytes(b"")
    launcher = processes.spawn(
        [
            *UNSHARE,
            sys.executable,
            "-P",
            "-m",
            "halo_sdn.emulation.testbed.supervisor",
            files.folder,
        ],
        record=files.launcher,
        log=files.log,
        env=os.environ | files.ovs_environment | {"PATH": search_path()},
        cwd=files.folder,
        pass_fds=[claim],
    )
    while True:
        with suppress(FileNotFoundError, ConnectionRefusedError):
            Client(str(files.socket)).close()
            return
        if not launcher.alive:
            raise _lost(files)
        time.sleep(0.01)


def _lost(files: TestbedFiles) -> HaloError:
    return HaloError(
        f"the testbed does not answer; see {files.log}, then run `halo down` and `halo up`"
    )
