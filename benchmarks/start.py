"""Starting the testbed, beside Mininet as its own examples use it."""

import pickle
import subprocess
import sys
import time
from collections.abc import Iterator
from statistics import median

from benchmarks.lab import backbone, deployed, scratch
from benchmarks.report import Row, at_most, spread
from halo_sdn.controller.model.network import Network
from halo_sdn.emulation.experiments.generated import generate
from halo_sdn.emulation.testbed import Testbed
from halo_sdn.emulation.testbed.tools import UNSHARE, require_testbed

_REPEATS = 3


def measure() -> Iterator[Row]:
    require_testbed()
    for network in (backbone(), generate("generated:nodes=20/links=30/domains=5/trunks=10")):
        ours, bare = zip(*((_ours(network), _bare(network)) for _ in range(_REPEATS)), strict=True)
        target = at_most(median(ours) / median(bare), 2, "times bare Mininet")
        yield Row(f"the testbed, {len(network.nodes)} switches", spread(ours, "s"), [target])
        yield Row("bare Mininet", spread(bare, "s"))
    whole = [_with_controllers() for _ in range(_REPEATS)]
    what = "us-regions with its controllers, until all are in step"
    yield Row(what, spread(whole, "s"), [at_most(median(whole), 10, "s")])


def _ours(network: Network) -> float:
    start = time.monotonic()
    with scratch() as path, Testbed.start(path, network):
        return time.monotonic() - start


def _with_controllers() -> float:
    start = time.monotonic()
    with deployed():
        return time.monotonic() - start


def _bare(network: Network) -> float:
    with scratch() as path:
        command = [*UNSHARE, sys.executable, "-m", "benchmarks.bare_mininet", str(path)]
        work, start = pickle.dumps(network), time.monotonic()
        return float(subprocess.check_output(command, input=work)) - start
