"""The requests that a simulation offers, and when they arrive and depart.

There are three kinds of traffic:

    incremental    one request in each unit of time, and nothing ever departs
    Poisson        `load` Erlang with exponential holding times, whose mean is the unit of time
    a trace        exactly the requests of a file

End nodes, bit rates, gaps between arrivals and holding times each come from a random stream of
their own, on which no scheme draws. So with one seed every scheme sees the same requests, and
another load changes only their times. The texts that seed the streams are part of the results:
keep them.
"""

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
from halo_sdn.controller.model.rates import Rates, with_rates
from halo_sdn.controller.model.values import number, whole
from halo_sdn.controller.model.wording import counted

DEFAULT_REQUESTS = 10_000
MAX_REQUESTS = 10**12
#: The default warm-up, in mean holding times. The effect of the empty start has then decayed to
#: e^-6, or 0.25%.
_WARM_UP_HOLDING_TIMES = 6

#: A traffic matrix: the weight of each ordered pair of nodes, in any unit.
Matrix = Mapping[tuple[str, str], float]


class RequestArrival(NamedTuple):
    """One request of a trace. With an infinite holding time it never departs."""

    time: float
    demand: Demand
    holding: float = inf


@dataclass(frozen=True)
class Traffic:
    """The traffic of one run. Each field's name is that of a flag, and of an experiment's key."""

    #: How many requests are counted, after the warm-up. By default 10,000, or the rest of a trace.
    requests: int | None = None
    #: The offered load in Erlang, over the whole network. Without it nothing departs.
    load: float | None = None
    #: How many requests are served first, without being counted.
    warm_up: int | None = None
    #: The share of requests whose ends lie in different domains.
    inter_domain: float | None = None
    #: The size of each groomed circuit.
    units: int = 1
    #: Without a matrix, all pairs of nodes are equally likely.
    matrix: Matrix | None = None
    #: The requests to replay, in order of time.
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
        given = {
            "load": self.load is not None,
            "inter-domain": self.inter_domain is not None,
            "matrix": self.matrix is not None,
            "units": self.units > 1,
        }
        for flag, is_given in given.items():
            if is_given:
                raise BadInput(f"a trace fixes every request; leave out --{flag}")
        if self.uncounted + (self.requests or 1) > len(trace):
            rows = counted(len(trace), "request")
            raise BadInput(f"the trace holds only {rows}; lower --requests or --warm-up")

    @property
    def counted(self) -> int:
        """How many requests are counted: `requests`, or its default."""
        if self.requests is not None:
            return self.requests
        if self.trace is not None:
            return len(self.trace) - self.uncounted
        return DEFAULT_REQUESTS

    @property
    def uncounted(self) -> int:
        """How many requests warm the network up: `warm_up`, or its default."""
        if self.warm_up is not None:
            return self.warm_up
        if not self.load:
            return 0
        return min(self.counted, ceil(_WARM_UP_HOLDING_TIMES * self.load))

    @cached_property
    def erlang(self) -> float | None:
        """The offered load, which for a trace is estimated. None if nothing departs."""
        if not self.trace:
            return self.load
        holdings = [arrival.holding for arrival in self.trace if arrival.holding < inf]
        if not holdings:
            return None
        duration = self.trace[-1].time - self.trace[0].time
        if not duration:
            return len(holdings)
        # However short the trace, no more requests can be in place than it has.
        return min(len(holdings), sum(holdings) / duration)


def arrivals(
    network: Network, traffic: Traffic, seed: int, rates: Rates | None = None
) -> Iterator[tuple[float, Demand, float]]:
    """An endless stream of each request's arrival time, demand and holding time.

    On a flexible grid, `rates` gives a bit rate to each request that has none of its own.
    """
    if traffic.trace is not None:
        trace = traffic.trace if rates is None else _rated(traffic.trace, rates, seed)
        # The event loop looks one request ahead, so the last is repeated. It is never served twice.
        return chain(trace, repeat(trace[-1]))
    demands = _demands(network, traffic, seed)
    if traffic.units > 1:
        demands = (demand._replace(units=traffic.units) for demand in demands)
    if rates is not None:
        demands = with_rates(demands, rates, seed)
    if traffic.load is None:
        return zip(count(), demands, repeat(inf))
    gaps = map(Random(f"arrivals {seed}").expovariate, repeat(traffic.load))
    holdings = map(Random(f"holdings {seed}").expovariate, repeat(1.0))
    return zip(accumulate(gaps), demands, holdings, strict=False)


def _rated(trace: Sequence[RequestArrival], rates: Rates, seed: int) -> list[RequestArrival]:
    """The trace with a drawn rate in each request that has none of its own."""
    demands = with_rates((arrival.demand for arrival in trace), rates, seed)
    return [
        RequestArrival(arrival.time, demand, arrival.holding)
        for arrival, demand in zip(trace, demands, strict=True)
    ]


def _demands(network: Network, traffic: Traffic, seed: int) -> Iterator[Demand]:
    share, matrix = traffic.inter_domain, traffic.matrix
    if share is None:
        return random_demands(network, seed) if matrix is None else _from_matrix(matrix, seed)
    # With a share of 0 or 1, the network or the matrix need not have pairs of the other kind.
    if share in (0, 1):
        return _demands_of_kind(network, matrix, seed, inter_domain=share == 1)
    within = _demands_of_kind(network, matrix, seed, inter_domain=False)
    between = _demands_of_kind(network, matrix, seed, inter_domain=True)
    draw = Random(f"kinds {seed}").random
    return (next(between if draw() < share else within) for _ in count())


def _demands_of_kind(
    network: Network, matrix: Matrix | None, seed: int, *, inter_domain: bool
) -> Iterator[Demand]:
    """Only demands between domains, or only demands within one."""
    domain_of = network.domain_of
    kind = "between domains" if inter_domain else "within a domain"

    def is_wanted(source: str, target: str) -> bool:
        return (domain_of[source] != domain_of[target]) == inter_domain

    if matrix is not None:
        wanted = {pair: weight for pair, weight in matrix.items() if is_wanted(*pair)}
        if not wanted:
            raise BadInput(f"--inter-domain needs traffic {kind}, and the matrix has none")
        return _from_matrix(wanted, f"{seed} {kind}")
    # Without such a pair, the filter below would draw for ever.
    if inter_domain:
        has_pairs = len(network.domains) > 1
    else:
        has_pairs = len(network.domains) < len(network.nodes)
    if not has_pairs:
        raise BadInput(
            f"--inter-domain needs pairs of nodes {kind}, and {network.name} has none; "
            "split it with --domains N"
        )
    return (each for each in random_demands(network, seed) if is_wanted(each.source, each.target))


def _from_matrix(matrix: Matrix, seed: int | str) -> Iterator[Demand]:
    """Demands drawn in proportion to the weights. The order of a file's rows has no effect."""
    pairs = sorted(matrix)
    demands = [Demand(*pair) for pair in pairs]
    cumulative = list(accumulate(matrix[pair] for pair in pairs))
    choose = Random(f"demands {seed}").choices
    # Many at a time, because a call for each would slow the simulator.
    return chain.from_iterable(choose(demands, cum_weights=cumulative, k=256) for _ in count())
