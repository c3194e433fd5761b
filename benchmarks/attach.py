"""`halo attach` on a user's Mininet: the time until it is ready, and that of a first ping."""

import json
import pickle
import subprocess
import sys
from collections.abc import Iterator
from statistics import median
from typing import Any

from benchmarks.lab import scratch
from benchmarks.report import Row, ratio, spread, tail
from halo_sdn.controller.model.network import Network
from halo_sdn.emulation.experiments.generated import generate
from halo_sdn.emulation.testbed.tools import UNSHARE, require_testbed

_REPEATS = 3


def measure() -> Iterator[Row]:
    require_testbed()
    network = generate("generated:nodes=10/links=15/domains=5/trunks=10")
    ours, bare = [], []
    for _ in range(_REPEATS):
        ours.append(_run(network, "halo"))
        bare.append(_run(network, "bare"))

    ready, found = ([run["ready"] for run in runs] for runs in (ours, bare))
    to_peer = ratio(median(ready), median(found), "Ryu's")
    yield Row(f"{len(network.nodes)} switches, until ready", spread(ready, "s"), [to_peer])
    yield Row("Ryu's topology app, until it has every link", spread(found, "s"))

    pings, floor = ([ms for run in runs for ms in run["pings"]] for runs in (ours, bare))
    to_floor = ratio(median(pings), median(floor), "the floor's p50")
    yield Row("a first ping between two domains", tail(pings), [to_floor])
    yield Row("the very first of a run", spread([run["pings"][0] for run in ours], "ms"))
    yield Row("the floor", tail(floor))


def _run(network: Network, controller: str) -> Any:
    with scratch() as path:
        command = [
            *UNSHARE,
            sys.executable,
            "-m",
            "benchmarks.users_mininet",
            str(path),
            controller,
        ]
        return json.loads(subprocess.check_output(command, input=pickle.dumps(network)))
