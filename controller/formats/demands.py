"""Makes the list of demands that `--demands` asks for. Its value is one of these:

all-pairs    one demand for each pair of nodes
random:N     N demands between random nodes, decided by the seed
FILE         a table of source, target, count and units; or traffic volumes, in a matrix or in
             a network's file, which give one demand for each pair that has traffic
FILE@RATE    traffic volumes, which give one demand for each RATE of volume, rounded up
"""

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
    """The demands that `spec` describes, in one of the forms that this module lists above."""
    if spec == "all-pairs":
        require_within(comb(len(network.nodes), 2), MAX_DEMANDS, "demands in all-pairs")
        return [Demand(a, b) for a, b in combinations(sorted(network.nodes), 2)]
    if spec.startswith("random:"):
        count = whole(spec.removeprefix("random:"), "the N of random:N", 0, MAX_DEMANDS)
        return list(islice(random_demands(network, seed), count))
    return _from_file(spec, network, warn)


def _split_rate(spec: str) -> tuple[str, float | None]:
    """The FILE and the RATE of `FILE@RATE`. An existing file may have an `@` in its own name."""
    if "@" not in os.path.basename(spec) or os.path.exists(spec):
        return spec, None
    source, _, rate = spec.rpartition("@")
    return source, number(rate, "the RATE of FILE@RATE", 1e-9, 1e18)


def _from_file(spec: str, network: Network, warn: Warn) -> list[Demand]:
    source, rate = _split_rate(spec)
    path = find(source, ["all-pairs", "random:N"])
    warn = warnings_in(source, warn)
    with errors_in(source):
        text = read_text(path, warn)
    with errors_in(source, text):
        if not is_table(text, path):
            return _from_traffic(read_network_file(text, path, ignore).traffic, network, rate, warn)
        matrix = read_matrix(text, node_finder(network.domain_of))
        if matrix:
            return _from_traffic(matrix, network, rate, warn)
        if rate is not None:
            raise BadInput("a table counts lightpaths already; leave out the @RATE")
        return _from_table(text, network, warn)


def random_demands(network: Network, seed: int) -> Iterator[Demand]:
    """An endless stream of demands, uniform over the ordered pairs of different nodes.

    Only the seed and the nodes' names decide it, so that schemes and divisions into domains can
    be compared on the same demands.
    """
    nodes = sorted(network.nodes)
    if len(nodes) < 2:
        raise BadInput(f"{network.name} has one node, and a demand needs two")
    # Of Random's methods, only `random` is promised to give the same values in every Python.
    draw = Random(f"demands {seed}").random
    others = len(nodes) - 1
    pairs = len(nodes) * others

    # An inner generator, so that the error above is raised at once and not at the first demand.
    def stream() -> Iterator[Demand]:
        while True:
            source, target = divmod(int(draw() * pairs), others)
            if target >= source:
                target += 1  # The targets are numbered without the source.
            yield Demand(nodes[source], nodes[target])

    return stream()


def _from_table(text: str, network: Network, warn: Warn) -> list[Demand]:
    """`count` equal demands for each row of a table."""
    find_node = node_finder(network.domain_of)
    demands: list[Demand] = []
    for line, cells in read_table(text, _COLUMNS, ("count", "units"), network.domain_of, warn):
        with at(line):
            source, target = find_node(cells["source"]), find_node(cells["target"])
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
    """The demands that carry these volumes, if one lightpath carries `rate`."""
    if not traffic:
        raise BadInput("it holds no demands; give all-pairs, random:N or a CSV file")
    offered = _offered_volumes(traffic, network)
    counts: dict[tuple[str, str], int] = {}
    for (a, b), volume in offered.items():
        if (b, a) not in counts:
            # A lightpath runs both ways, so a pair needs only what its busier direction needs.
            counts[a, b] = _lightpaths_for(max(volume, offered.get((b, a), 0)), rate)
    total = sum(counts.values())
    require_within(total, MAX_DEMANDS, "demands (raise the RATE)")
    made = f"made {counted(total, 'lightpath')} of {counted(len(traffic), 'volume')}"
    if rate:
        warn(f"{made}: one for each {rate:g}, or part of it, in a pair's busier direction")
    else:
        warn(f"{made}: one for each pair with traffic; add @RATE for one per RATE of volume")
    return [Demand(a, b) for (a, b), count in counts.items() for _ in range(count)]


def _offered_volumes(
    traffic: Sequence[TrafficVolume], network: Network
) -> dict[tuple[str, str], float]:
    """The total volume from each source to each other node, where there is any."""
    find_node = node_finder(network.domain_of)
    offered: dict[tuple[str, str], float] = defaultdict(float)
    for source, target, where, volume in traffic:
        if volume and source != target:
            with at(where):
                offered[find_node(source), find_node(target)] += volume
    return offered


def _lightpaths_for(volume: float, rate: float | None) -> int:
    """How many lightpaths carry a volume: ceil(volume / rate), or one if no rate is given."""
    if not rate:
        return 1
    # Without the rounding, 2.1 / 0.7 would be 3.0000000000000004, and take a fourth lightpath.
    return max(1, ceil(round(volume / rate, 9)))
