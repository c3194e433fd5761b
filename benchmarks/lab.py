"""What the benchmarks run on: a network, a deployment, a scratch folder, a fresh process."""

import subprocess
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

from halo_sdn.apps.deployment import lifecycle
from halo_sdn.apps.deployment.folder import DeploymentFolder
from halo_sdn.apps.deployment.operator import Operator
from halo_sdn.controller.errors import Blocked
from halo_sdn.controller.formats.demands import load_demands
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.network import Network
from halo_sdn.controller.protocol.requests import Request
from halo_sdn.controller.schemes.options import Options
from halo_sdn.emulation.testbed import Testbed


def backbone() -> Network:
    """The network us-regions, with so many wavelengths that not even restoration is blocked."""
    return load_network("us-regions", wavelengths=400)


def fresh_processes() -> ProcessPoolExecutor:
    """A pool that runs one task at a time, each in a new process.

    No task's speed or peak memory then depends on what ran before it.
    """
    return ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)


@contextmanager
def scratch() -> Iterator[Path]:
    with TemporaryDirectory(prefix="halo-bench-") as path:
        yield Path(path)


@contextmanager
def deployed(
    scheme: str = "mhcp", *, restore: bool = False, bfd_ms: int | None = None
) -> Iterator[Operator]:
    """Run the backbone's testbed and controllers for the block. It needs root."""
    with scratch() as path:
        lifecycle.up(
            DeploymentFolder(path), backbone(), scheme, Options(restore=restore), bfd_ms=bfd_ms
        )
        try:
            yield Operator(path)
        finally:
            lifecycle.down(DeploymentFolder(path))


def fill(operator: Operator, count: int) -> None:
    """Set up `count` random lightpaths, the same in each run. Raises Blocked if one is refused."""
    demands = load_demands(f"random:{count}", operator.folder.network, seed=1)
    for outcome in operator.connect_all([Request.for_demand(demand) for demand in demands]):
        if isinstance(outcome, Blocked):
            raise outcome


def beside_switches(testbed: Testbed, *argv: str, feed: str = "") -> str:
    """Run a command in the switches' namespaces, with `feed` as input, and return its output."""
    command = testbed.switch_command(argv)
    return subprocess.run(command, input=feed, stdout=subprocess.PIPE, text=True, check=True).stdout
