"""Makes the list of demands that `--demands` asks for. Its value is one of these:

all-pairs    one demand for each pair of nodes
random:N     N demands between random nodes, decided by the seed
gravity:N    likewise, but some nodes attract more than others
FILE         a list of demands; or volumes of traffic, which give one demand for each pair
FILE@RATE    volumes of traffic, which give one demand for each RATE of volume, rounded up

On a flexible grid a demand has a bit rate too: that of a list's column `gbps`, or the RATE.
"""

import os
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, combinations, islice
from math import ceil, comb, log
from random import Random
from typing import NamedTuple

from ..errors import BadInput
from ..model.limits import MAX_DEMANDS, require_within
from ..model.network import Demand, Network
from ..model.rates import rate_in_unit
from ..model.values import number, whole
from ..model.wording import Warn, counted, ignore
from .locations import at
from .readers.source_file import opened
from .readers.table_numbers import split_rate
from .traffic import read_traffic
from .traffic_file import Amounts, TrafficFile

_UNITS: dict[float | None, str] = {
    1e-9: " b/s",
    1e-6: " kb/s",
    1e-3: " Mb/s",
    1: " Gb/s",
    1e3: " Tb/s",
}
#: No lightpath carries this many Gb/s.
_SURELY_BITS = 1e6


class _Rate(NamedTuple):
    """The traffic that one lightpath carries, as the user typed it."""

    amount: float
    #: The Gb/s in its unit, as in `@100G`. None if it is in the file's unit.
    gbps_per_unit: float | None


def load_demands(
    spec: str,
    network: Network,
    *,
    seed: int,
    flexible: bool = False,
    warn: Warn = ignore,
    tell: Warn = ignore,
) -> list[Demand]:
    """The demands that `spec` describes, in one of the forms that this module lists above.

    If the grid is `flexible`, a demand has the rate that its file gives it, if any.
    The line that says how a file was read goes to `warn` if it ignores or assumes anything, and
    otherwise to `tell`.
    """
    if spec == "all-pairs":
        require_within(comb(len(network.nodes), 2), MAX_DEMANDS, "demands in all-pairs")
        return [Demand(a, b) for a, b in combinations(sorted(network.nodes), 2)]
    for name, stream in (("random", random_demands), ("gravity", gravity_demands)):
        if spec.startswith(f"{name}:"):
            count = whole(spec.removeprefix(f"{name}:"), f"the N of {name}:N", 0, MAX_DEMANDS)
            return list(islice(stream(network, seed), count))
    return _from_file(spec, network, flexible, warn, tell)


def _sorted_nodes(network: Network) -> list[str]:
    if len(network.nodes) < 2:
        raise BadInput(f"{network.name} has one node, and a demand needs two")
    return sorted(network.nodes)


def random_demands(network: Network, seed: int) -> Iterator[Demand]:
    """An endless stream of demands, uniform over the ordered pairs of different nodes.

    Only the seed and the nodes' names decide it, so that schemes and divisions into domains can
    be compared on the same demands.
    """
    nodes = _sorted_nodes(network)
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


def gravity_weights(network: Network, seed: int) -> dict[str, float]:
    """An exponentially distributed weight for each node, with a mean of 1, in order of name."""
    draw = Random(f"gravity {seed}").random
    return {node: -log(1 - draw()) for node in _sorted_nodes(network)}


def gravity_demands(network: Network, seed: int) -> Iterator[Demand]:
    """An endless stream of demands by the gravity model of Roughan (2005).

    Two different nodes are drawn in proportion to the product of their `gravity_weights`.
    """
    weight_of = gravity_weights(network, seed)
    nodes, weights = list(weight_of), list(weight_of.values())
    draw = Random(f"demands {seed}").random
    total = sum(weights)
    as_target = list(accumulate(weights))
    as_source = list(accumulate(weight * (total - weight) for weight in weights))
    last = len(nodes) - 1
    while True:
        source = bisect(as_source, draw() * as_source[-1], hi=last)
        # The target is drawn from the weights with the source's own cut out.
        point = draw() * (total - weights[source])
        if source == last or point < as_target[source] - weights[source]:
            target = bisect(as_target, point, hi=max(0, source - 1))
        else:
            target = bisect(as_target, point + weights[source], lo=source + 1, hi=last)
        yield Demand(nodes[source], nodes[target])


def _split_rate(spec: str) -> tuple[str, _Rate | None]:
    """The FILE and the RATE of `FILE@RATE`. An existing file may have an `@` in its own name."""
    has_rate = "@" in os.path.basename(spec) or split_rate(spec.rpartition("@")[2])[1]
    if not has_rate or "@" not in spec or os.path.exists(spec):
        return spec, None
    source, _, typed = spec.rpartition("@")
    amount, unit = split_rate(typed)
    return source, _Rate(number(amount, "the RATE of FILE@RATE", 1e-9, 1e18), unit)


def _from_file(spec: str, network: Network, flexible: bool, warn: Warn, tell: Warn) -> list[Demand]:
    source, rate = _split_rate(spec)
    listed: Amounts = "counts and rates" if flexible else "counts"
    with opened(source, ["all-pairs", "random:N", "gravity:N"], warn) as file:
        traffic = read_traffic(file, network, "volumes" if rate else listed)
        if traffic.is_list and rate is None:
            demands = _as_listed(traffic)
            made = [] if demands else ["found no demands"]
        elif traffic.entries:
            demands, rule = _from_volumes(traffic, rate, flexible)
            lightpaths = counted(len(demands), "lightpath")
            if flexible and rate:
                gbps = _in_gbps(traffic, rate)
                demands = [demand._replace(gbps=gbps) for demand in demands]
                lightpaths += f" of {gbps:g} Gb/s"
            made = [f"made {lightpaths}: {rule}"]
        else:
            raise BadInput("it holds no demands; give all-pairs, random:N or a CSV file")
    file.report(traffic.format, traffic.remarks + made, tell)
    return demands


def _as_listed(traffic: TrafficFile) -> list[Demand]:
    """As many equal demands for each row of a list as it counts."""
    demands: list[Demand] = []
    for entry in traffic.entries:
        with at(entry.where):
            if entry.source == entry.target and entry.copies:
                raise BadInput(f"a demand joins {entry.source!r} to itself; remove the row")
            require_within(len(demands) + entry.copies, MAX_DEMANDS, "demands")
        demands += [Demand(entry.source, entry.target, entry.units, entry.gbps)] * entry.copies
    return demands


def _from_volumes(
    traffic: TrafficFile, rate: _Rate | None, flexible: bool
) -> tuple[list[Demand], str]:
    """The demands that carry a file's volumes, and the rule that made them, in words."""
    if all(entry.volume is None for entry in traffic.entries):
        raise BadInput(
            "the list counts lightpaths, and has no amounts of traffic; "
            "leave out the @RATE, or give the column of amounts the title traffic"
        )
    if rate is None:
        capacity = None
        rule = "one for each pair with traffic; add @RATE for one per RATE of volume"
    else:
        capacity = _in_unit_of(traffic, rate)
        unit = _UNITS.get(traffic.gbps_per_unit, "")
        if (rate.gbps_per_unit or flexible) and not unit:
            unit = " of its volume, taken as Gb/s"
        where = "in each request" if traffic.is_services else "in a pair's busier direction"
        rule = f"one for each {capacity:g}{unit}, or part of it, {where}"
    if traffic.is_services:
        counts = [
            (
                Demand(x.source, x.target, x.units),
                _lightpaths_for(x.volume or 0, capacity) * x.copies,
            )
            for x in traffic.entries
            if x.source != x.target
        ]
    else:
        volumes = _busier_directions(traffic).items()
        counts = [(demand, _lightpaths_for(volume, capacity)) for demand, volume in volumes]
    require_within(sum(count for _, count in counts), MAX_DEMANDS, "demands (raise the RATE)")
    return [demand for demand, count in counts for _ in range(count)], rule


def _in_unit_of(traffic: TrafficFile, rate: _Rate) -> float:
    """The rate in the file's unit. A file that names none is in Gb/s if the rate has a unit."""
    if rate.gbps_per_unit is not None:
        return rate.amount * rate.gbps_per_unit / (traffic.gbps_per_unit or 1)
    # GNPy's JSON has b/s and its workbook Gb/s, so its users think in either.
    if traffic.is_services and rate.amount >= _SURELY_BITS:
        return rate.amount / 1e9
    return rate.amount


def _in_gbps(traffic: TrafficFile, rate: _Rate) -> float:
    """The rate in Gb/s. If neither it nor the file names a unit, it is taken to be in Gb/s."""
    unit = traffic.gbps_per_unit or 1
    return rate_in_unit(_in_unit_of(traffic, rate), unit, "the RATE of FILE@RATE")


def _busier_directions(traffic: TrafficFile) -> dict[Demand, float]:
    """For each pair of nodes with traffic, the total in the direction that has more.

    A lightpath runs both ways, so the other direction then fits too.
    """
    offered: dict[Demand, float] = defaultdict(float)
    for entry in traffic.entries:
        if entry.volume and entry.copies and entry.source != entry.target:
            offered[Demand(entry.source, entry.target, entry.units)] += entry.volume * entry.copies
    busier: dict[Demand, float] = {}
    for demand, volume in offered.items():
        back = demand._replace(source=demand.target, target=demand.source)
        if back not in busier:
            busier[demand] = max(volume, offered.get(back, 0))
    return busier


def _lightpaths_for(volume: float, rate: float | None) -> int:
    """How many lightpaths carry a volume: ceil(volume / rate), or one if no rate is given."""
    if not rate:
        return 1
    # Without the rounding, 2.1 / 0.7 would be 3.0000000000000004, and take a fourth lightpath.
    return max(1, ceil(round(volume / rate, 9)))
