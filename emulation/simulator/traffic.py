"""What is asked of the network, and when. No scheme has a say, so all see the same requests."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, chain, count, repeat
from math import ceil, inf
from random import Random
from typing import NamedTuple

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.formats.demands import random_demands
from halo_sdn.controller.model.limits import MAX_UNITS
from halo_sdn.controller.model.network import Demand, Network
from halo_sdn.controller.model.values import number, whole
from halo_sdn.controller.model.wording import counted

DEFAULT_REQUESTS = 10_000
MAX_REQUESTS = 10**12
#: The default warm-up, in mean holding times. What is left of the empty start is then e^-6.
WARM_UP_HOLDINGS = 6

#: How much of the traffic each ordered pair of nodes has, in any unit.
Matrix = Mapping[tuple[str, str], float]


class RequestArrival(NamedTuple):
    time: float
    demand: Demand
    holding: float = inf


@dataclass(frozen=True)
class Traffic:
    #: How many are counted, after the warm-up. By default 10,000, or the rest of the trace.
    requests: int | None = None
    #: In Erlang, over the whole network. Without it nothing departs.
    load: float | None = None
    #: Requests that come first and are not counted.
    warm_up: int | None = None
    #: The share of requests whose ends lie in different domains.
    inter_domain: float | None = None
    units: int = 1
    matrix: Matrix | None = None
    #: In order of time.
    trace: Sequence[RequestArrival] | None = None

    def __post_init__(self) -> None:
        whole(self.units, "--units", 1, MAX_UNITS)
        if self.requests is not None:
            whole(self.requests, "--requests", 1, MAX_REQUESTS)
        if self.warm_up is not None:
            whole(self.warm_up, "--warm-up", 0, MAX_REQUESTS)
        if self.load is not None:
            number(self.load, "--load", 1e-6, 1e12)
        if self.inter_domain is not None:
            number(self.inter_domain, "--inter-domain", 0, 1)
        if self.trace is not None:
            self._check_trace(self.trace)

    def _check_trace(self, trace: Sequence[RequestArrival]) -> None:
        given = {"load": self.load, "inter-domain": self.inter_domain, "matrix": self.matrix}
        for flag, value in (given | {"units": self.units > 1 or None}).items():
            if value is not None:
                raise BadInput(f"a trace fixes every request; leave out --{flag}")
        if self.uncounted + (self.requests or 1) > len(trace):
            rows = counted(len(trace), "request")
            raise BadInput(f"the trace holds only {rows}; lower --requests or --warm-up")

    @property
    def counted(self) -> int:
        if self.requests is not None:
            return self.requests
        return DEFAULT_REQUESTS if self.trace is None else len(self.trace) - self.uncounted

    @property
    def uncounted(self) -> int:
        if self.warm_up is not None:
            return self.warm_up
        return min(self.counted, ceil(WARM_UP_HOLDINGS * self.load)) if self.load else 0

    @cached_property
    def erlang(self) -> float | None:
        """The load, or for a trace its estimate. None if nothing departs."""
        stays = [arrival.holding for arrival in self.trace or () if arrival.holding < inf]
        if not (self.trace and stays):
            return self.load
        span = self.trace[-1].time - self.trace[0].time
        return min(len(stays), sum(stays) / span if span else inf)


def arrivals(
    network: Network, traffic: Traffic, seed: int
) -> Iterator[tuple[float, Demand, float]]:
    """Endless: a trace repeats its last request. Ends, gaps and holding times have a stream each.

    The unit of time is the mean holding time, or where nothing departs one request.
    """
    if traffic.trace is not None:
        return chain(traffic.trace, repeat(traffic.trace[-1]))
    demands = _demands(network, traffic, seed)
    if traffic.units > 1:
        demands = (demand._replace(units=traffic.units) for demand in demands)
    if traffic.load is None:
        return zip(count(), demands, repeat(inf))
    gaps = map(Random(f"arrivals {seed}").expovariate, repeat(traffic.load))
    holdings = map(Random(f"holdings {seed}").expovariate, repeat(1.0))
    return zip(accumulate(gaps), demands, holdings, strict=False)


def _demands(network: Network, traffic: Traffic, seed: int) -> Iterator[Demand]:
    share, matrix = traffic.inter_domain, traffic.matrix
    if share is None:
        return random_demands(network, seed) if matrix is None else _weighted(matrix, seed)
    if share in (0, 1):
        return _of_one_kind(network, matrix, seed, between=share == 1)
    kinds = [_of_one_kind(network, matrix, seed, between=kind) for kind in (False, True)]
    draw = Random(f"kinds {seed}").random
    return (next(kinds[draw() < share]) for _ in count())


def _of_one_kind(
    network: Network, matrix: Matrix | None, seed: int, *, between: bool
) -> Iterator[Demand]:
    """Only demands between domains, or only demands within one."""
    home, kind = network.domain_of, "between domains" if between else "within a domain"

    def fits(source: str, target: str) -> bool:
        return (home[source] != home[target]) == between

    if matrix is not None:
        if not (part := {pair: weight for pair, weight in matrix.items() if fits(*pair)}):
            raise BadInput(f"--inter-domain needs traffic {kind}, and the matrix has none")
        return _weighted(part, f"{seed} {kind}")
    if len(network.domains) == (1 if between else len(network.nodes)):
        raise BadInput(
            f"--inter-domain needs pairs of nodes {kind}, and {network.name} has none; "
            "split it with --domains N"
        )
    return (demand for demand in random_demands(network, seed) if fits(*demand[:2]))


def _weighted(matrix: Matrix, seed: int | str) -> Iterator[Demand]:
    pairs = sorted(matrix)
    demands, sums = (
        [Demand(*pair) for pair in pairs],
        list(accumulate(map(matrix.__getitem__, pairs))),
    )
    choose = Random(f"demands {seed}").choices
    return chain.from_iterable(choose(demands, cum_weights=sums, k=256) for _ in count())
