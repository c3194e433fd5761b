"""Requests a second in the simulator, beside flexnetsim and beside our own `none`."""

import json
import subprocess
import sys
from collections.abc import Iterator
from itertools import islice, permutations
from pathlib import Path
from statistics import median
from typing import NamedTuple

import networkx as nx

from benchmarks.lab import fresh_processes, scratch
from benchmarks.report import Row, ratio, spread
from halo_sdn.controller.errors import HaloError
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.network import Network
from halo_sdn.controller.schemes.options import Options
from halo_sdn.emulation.simulator.run import simulate
from halo_sdn.emulation.simulator.traffic import Traffic

_NSFNET, _REGIONS = "topohub:sndlib/nobel-us", "us-regions"
_REPEATS = 5
#: How many shortest routes flexnetsim may try for each pair of nodes.
_ROUTES = 5
#: Network, scheme, requests, and the load in Erlang that blocks about 7%.
_CASES = {
    "`none`, NSFNET": (_NSFNET, "none", 60_000, 595),
    "`mhcp`, NSFNET": (_NSFNET, "mhcp", 60_000, 365),
    "`none`, us-regions": (_REGIONS, "none", 15_000, 640),
    "`mhcp`, us-regions": (_REGIONS, "mhcp", 10_000, 300),
}
#: A lightpath in flexnetsim holds only one direction of a fibre, so it takes twice the load.
_PEER_REQUESTS, _PEER_LOAD = 20_000, 1190
#: flexnetsim leaves first fit to its user, and how that is written sets its speed.
_PEERS = {f"flexnetsim, first fit {way}": way for way in ("slot by slot", "on NumPy arrays")}
#: The rows that each of our cases is compared with.
_REFERENCES = {
    "`none`, NSFNET": tuple(_PEERS),
    "`mhcp`, NSFNET": ("`none`, NSFNET",),
    "`none`, us-regions": ("`none`, NSFNET",),
    "`mhcp`, us-regions": ("`none`, NSFNET", "`none`, us-regions"),
}


class _SimulatorRun(NamedTuple):
    requests_per_second: float
    blocking: float


def measure() -> Iterator[Row]:
    runs = {name: list[_SimulatorRun]() for name in (*_PEERS, *_CASES)}
    for seed in range(_REPEATS):
        for name, search in _PEERS.items():
            runs[name].append(_peer(load_network(_NSFNET, wavelengths=80), search, seed))
        with fresh_processes() as pool:
            for name, case in _CASES.items():
                runs[name].append(pool.submit(_ours, *case, seed).result())
    rates = {name: [run.requests_per_second for run in runs[name]] for name in runs}
    for name in runs:
        blocked = median(run.blocking for run in runs[name])
        ratios = [
            ratio(median(rates[name]), median(rates[other]), other)
            for other in _REFERENCES.get(name, ())
        ]
        yield Row(f"{name}, {blocked:.1%} blocked", spread(rates[name], "a second"), ratios)


def _ours(source: str, scheme: str, requests: int, load: int, seed: int) -> _SimulatorRun:
    network = load_network(source, wavelengths=80)
    result = simulate(network, scheme, Options(seed), Traffic(requests, load))
    return _SimulatorRun(result.requests_per_second, result.blocking.mean)


def _peer(network: Network, search: str, seed: int) -> _SimulatorRun:
    """Write the network and its routes as flexnetsim's files, and run it in its own environment."""
    python = Path(sys.prefix, "flexnetsim/bin/python")
    if not python.exists():
        raise HaloError(f"{python} is missing; `make bench` installs flexnetsim there")
    number = {node: at for at, node in enumerate(network.nodes)}
    # flexnetsim's links are directed, so each of ours becomes two.
    ends = [[number[n] for n in link.ends[::step]] for link in network.links for step in (1, -1)]
    links = [
        {"id": at, "src": a, "dst": b, "length": 1.0, "slots": network.wavelengths}
        for at, (a, b) in enumerate(ends)
    ]
    graph = nx.Graph(ends)
    routes = [
        {"src": a, "dst": b, "paths": list(islice(nx.shortest_simple_paths(graph, a, b), _ROUTES))}
        for a, b in permutations(number.values(), 2)
    ]
    with scratch() as path:
        nodes = [{"id": at} for at in number.values()]
        (path / "network.json").write_text(json.dumps({"nodes": nodes, "links": links}))
        (path / "routes.json").write_text(json.dumps({"routes": routes}))
        script = Path(__file__).with_name("flexnetsim_first_fit.py")
        argv = python, "-P", script, path, search, _PEER_REQUESTS, _PEER_LOAD, seed
        rate, blocking = subprocess.check_output(list(map(str, argv))).split()[-2:]
    return _SimulatorRun(float(rate), float(blocking))
