"""Demands: every pair, a seeded random stream, a table, or the traffic in a network's file."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, islice
from math import ceil, comb
from random import Random

from ..errors import BadInput
from ..model.limits import MAX_DEMANDS, MAX_UNITS, require_within
from ..model.network import Demand, Network
from ..model.values import node_finder, number, whole
from ..model.wording import Warn, counted, ignore
from .locations import at
from .readers.detect import is_table, read_network_file
from .readers.matrix import read_matrix
from .readers.raw import TrafficVolume
from .readers.source_file import errors_in, warnings_in
from .readers.table import ENDS, Columns, read_table
from .sources import find
from .text import read_text

_COLUMNS: Columns = {**ENDS, "count": ("count", "lightpaths", "quantity"), "units": ("units",)}


def load_demands(spec: str, network: Network, *, seed: int, warn: Warn = ignore) -> list[Demand]:
    """The demands of `all-pairs`, `random:N`, a table, or a square matrix or network with traffic.

    `FILE@RATE` says how much of such a file's traffic one lightpath carries.
    """
    if spec == "all-pairs":
        require_within(comb(len(network.nodes), 2), MAX_DEMANDS, "demands in all-pairs")
        return [Demand(a, b) for a, b in combinations(sorted(network.nodes), 2)]
    if spec.startswith("random:"):
        count = whole(spec.removeprefix("random:"), "the N of random:N", 0, MAX_DEMANDS)
        return list(islice(random_demands(network, seed), count))
    source, rate = spec, None
    if "@" in os.path.basename(spec) and not os.path.exists(spec):
        source, _, typed = spec.rpartition("@")
        rate = number(typed, "the RATE of FILE@RATE", 1e-9, 1e18)
    path, warn = find(source, ["all-pairs", "random:N"]), warnings_in(source, warn)
    with errors_in(source):
        text = read_text(path, warn)
    with errors_in(source, text):
        if not is_table(text, path):
            return _from_traffic(read_network_file(text, path, ignore).traffic, network, rate, warn)
        if square := read_matrix(text, node_finder(network.domain_of)):
            return _from_traffic(square, network, rate, warn)
        if rate is not None:
            raise BadInput("a table counts lightpaths already; leave out the @RATE")
        return _from_table(text, network, warn)


def random_demands(network: Network, seed: int) -> Iterator[Demand]:
    """Endless, and uniform over ordered pairs. Only the seed and the nodes' names decide it."""
    nodes = sorted(network.nodes)
    if len(nodes) < 2:
        raise BadInput(f"{network.name} has one node, and a demand needs two")
    draw, others = Random(f"demands {seed}").random, len(nodes) - 1
    pairs = len(nodes) * others

    def stream() -> Iterator[Demand]:
        while True:
            source, target = divmod(int(draw() * pairs), others)
            yield Demand(nodes[source], nodes[target + (target >= source)])

    return stream()


def _from_table(text: str, network: Network, warn: Warn) -> list[Demand]:
    node = node_finder(network.domain_of)
    demands: list[Demand] = []
    for line, cells in read_table(text, _COLUMNS, ("count", "units"), network.domain_of, warn):
        with at(line):
            source, target = node(cells["source"]), node(cells["target"])
            count = whole(cells.get("count", 1), "count", 0, MAX_DEMANDS)
            units = whole(cells.get("units", 1), "units", 1, MAX_UNITS)
            if source == target and count:
                raise BadInput(f"a demand joins {source!r} to itself; remove the row")
            require_within(len(demands) + count, MAX_DEMANDS, "demands")
        demands += [Demand(source, target, units)] * count
    if not demands:
        warn("the table holds no demands")
    return demands


def _from_traffic(
    traffic: Sequence[TrafficVolume], network: Network, rate: float | None, warn: Warn
) -> list[Demand]:
    """A lightpath runs both ways, so a pair needs what its busier direction does."""
    if not traffic:
        raise BadInput("it holds no demands; give all-pairs, random:N or a CSV file")
    node = node_finder(network.domain_of)
    offered: dict[tuple[str, str], float] = defaultdict(float)
    for source, target, where, volume in traffic:
        if volume and source != target:
            with at(where):
                offered[node(source), node(target)] += volume
    counts: dict[tuple[str, str], int] = {}
    for (a, b), volume in offered.items():
        if (b, a) not in counts:
            busier = max(volume, offered.get((b, a), 0))
            counts[a, b] = max(1, ceil(round(busier / rate, 9))) if rate else 1
    require_within(sum(counts.values()), MAX_DEMANDS, "demands (raise the RATE)")
    made = f"made {counted(sum(counts.values()), 'lightpath')} of {counted(len(traffic), 'volume')}"
    if rate:
        warn(f"{made}: one for each {rate:g}, or part of it, in a pair's busier direction")
    else:
        warn(f"{made}: one for each pair with traffic; add @RATE for one per RATE of volume")
    return [Demand(a, b) for (a, b), count in counts.items() for _ in range(count)]
