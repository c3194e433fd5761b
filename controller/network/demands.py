"""Demands: every pair, a seeded random stream, or a file."""

import csv
from collections.abc import Iterator
from itertools import combinations, islice
from pathlib import Path
from random import Random

from controller.errors import BadInput
from controller.network.limits import MAX_DEMANDS, MAX_UNITS
from controller.network.model import Demand, Network
from controller.network.readers.values import Warn, ignore, whole
from controller.network.text import read_text


def load_demands(spec: str, network: Network, *, seed: int, warn: Warn = ignore) -> list[Demand]:
    if spec == "all-pairs":
        return [Demand(a, b) for a, b in combinations(sorted(network.nodes), 2)]
    if spec.startswith("random:"):
        count = whole(spec.removeprefix("random:"), "the N of random:N", 0, MAX_DEMANDS)
        return list(islice(random_demands(network, seed), count))
    demands = []
    for row in csv.DictReader(read_text(Path(spec)).splitlines()):
        source, target = network.require_node(row["source"]), network.require_node(row["target"])
        units = whole(row.get("units") or 1, "units", 1, MAX_UNITS)
        count = whole(row.get("count") or 1, "count", 0, MAX_DEMANDS)
        demands += [Demand(source, target, units)] * count
    return demands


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
