"""Starting the testbed, beside Mininet as its own examples use it."""

import pickle
import subprocess
import sys
import time
from collections.abc import Iterator
from statistics import median

from benchmarks.lab import backbone, deployed, scratch
from benchmarks.report import Row, ratio, spread
from halo_sdn.controller.model.network import Network
from halo_sdn.emulation.experiments.generated import generate
from halo_sdn.emulation.testbed import Testbed
from halo_sdn.emulation.testbed.tools import UNSHARE, require_testbed

_REPEATS = 3


def measure() -> Iterator[Row]:
    require_testbed()
    us_regions = backbone()
    ours, bare = _time_both(us_regions)
    yield from _rows(us_regions, ours, bare)
    large = generate("generated:nodes=20/links=30/domains=5/trunks=10")
    yield from _rows(large, *_time_both(large))
    whole = [_with_controllers() for _ in range(_REPEATS)]
    to_bare = ratio(median(whole), median(bare), "bare Mininet on us-regions")
    what = "us-regions with its controllers, until all are in step"
    yield Row(what, spread(whole, "s"), [to_bare])


def _time_both(network: Network) -> tuple[list[float], list[float]]:
    """The seconds of each start of the testbed, and of bare Mininet. The two take turns."""
    ours, bare = [], []
    for _ in range(_REPEATS):
        ours.append(_ours(network))
        bare.append(_bare(network))
    return ours, bare


def _rows(network: Network, ours: list[float], bare: list[float]) -> Iterator[Row]:
    to_bare = ratio(median(ours), median(bare), "bare Mininet")
    yield Row(f"the testbed, {len(network.nodes)} switches", spread(ours, "s"), [to_bare])
    yield Row("bare Mininet", spread(bare, "s"))


def _ours(network: Network) -> float:
    start = time.monotonic()
    with scratch() as path, Testbed.start(path, network):
        return time.monotonic() - start


def _with_controllers() -> float:
    start = time.monotonic()
    with deployed():
        return time.monotonic() - start


def _bare(network: Network) -> float:
    """Seconds until bare Mininet is up, by the clock that it prints, so without its tear-down."""
    with scratch() as path:
        command = [*UNSHARE, sys.executable, "-m", "benchmarks.bare_mininet", str(path)]
        work, start = pickle.dumps(network), time.monotonic()
        return float(subprocess.check_output(command, input=work)) - start
