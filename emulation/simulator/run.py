"""One run of the simulator."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from time import perf_counter

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.model.network import Network
from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.schemes.options import Options
from halo_sdn.controller.schemes.registry import DEFAULT

from .events import EventLoop
from .intervals import BATCH_HOLDINGS, BlockingCount, blocking
from .result import SimulationResult
from .samples import StateSamples
from .survival import FailureRates, survival
from .traffic import Traffic, arrivals
from .updates import UpdatePolicy

#: A run is served in this many stretches, and the books are read after each.
STEPS = 200
#: At most this many times, every lightpath is followed too.
_PLANS = 5
#: A run of fewer mean holding times than this says little of the steady state.
_SHORT = 20


@dataclass(frozen=True, slots=True)
class ControlPlane:
    """What the controllers know."""

    #: One controller sees the whole network. The requests stay the same.
    flat: bool = False
    updates: UpdatePolicy = UpdatePolicy()  # noqa: RUF009

    def view_of(self, network: Network, scheme: str) -> Network:
        if self.flat and "=" in scheme:
            raise BadInput("--flat has one controller, so give it one scheme")
        return replace(network, domains={"all": network.nodes}) if self.flat else network


def simulate(
    network: Network,
    scheme: str = DEFAULT,
    options: Options | None = None,
    traffic: Traffic | None = None,
    control: ControlPlane | None = None,
    *,
    failure_rates: FailureRates | None = None,
    list_blocked: bool = False,
    step: Callable[[], None] = lambda: None,
) -> SimulationResult:
    """Offer the traffic to the controllers. `options.seed` decides the requests too.

    With `failure_rates`, the services at the end are tried against pairs of cuts. `step` is
    called after each stretch of the run.
    """
    options, traffic, control = (
        options or Options(),
        traffic or Traffic(),
        control or ControlPlane(),
    )
    requests = arrivals(network, traffic, options.seed)
    planner = Planner(control.view_of(network, scheme), scheme, options)
    children, gauges = planner.parent.children, StateSamples()
    events = EventLoop(planner, requests, control.updates.govern(children))
    events.serve(traffic.uncounted)
    events.reasons.clear()
    events.blocked_requests = [] if list_blocked else None
    searches, calls = _searches(planner), Counter(children.calls)
    tallies, seconds = _measure(events, planner, traffic, gauges, step)
    gauges.read_plan(plan := planner.plan())
    return SimulationResult(
        requests=traffic.counted,
        warm_up=traffic.uncounted,
        blocking=blocking(tallies, traffic.erlang),
        blocked_by=dict(events.reasons.most_common()),
        state=gauges.figures(),
        dijkstra_runs=_searches(planner) - searches,
        messages=dict(sorted((children.calls - calls).items())),
        requests_per_second=traffic.counted / seconds,
        survival=survival(plan, failure_rates) if failure_rates else None,
        blocked_requests=events.blocked_requests,
        warnings=[*plan.warnings, *_doubts(network, traffic, failure_rates)],
    )


def _measure(
    events: EventLoop,
    planner: Planner,
    traffic: Traffic,
    gauges: StateSamples,
    step: Callable[[], None],
) -> tuple[list[BlockingCount], float]:
    """Serve the counted requests. Where nothing departs, only the final state is of interest."""
    total, erlang = traffic.counted, traffic.erlang
    stretches = min(total, STEPS)
    plans = min(_PLANS, int(total / (BATCH_HOLDINGS * max(erlang, 1)))) if erlang else 1
    planned = {stretches * part // plans for part in range(1, plans)}
    edges = (total * part // stretches for part in range(stretches + 1))
    tallies, seconds = list[BlockingCount](), 0.0
    for done, (first, last) in enumerate(pairwise(edges), 1):
        started = perf_counter()
        tallies.append(BlockingCount(last - first, events.serve(last - first)))
        seconds += perf_counter() - started
        if erlang is not None or done == stretches:
            gauges.read_books(planner)
        if done in planned:
            gauges.read_plan(planner.plan())
        step()
    return tallies, seconds


def _searches(planner: Planner) -> int:
    domains = planner.domains.values()
    return planner.parent.setup.searches + sum(domain.scheme.searches for domain in domains)


def _doubts(
    network: Network, traffic: Traffic, failure_rates: FailureRates | None
) -> Iterator[str]:
    if traffic.load and traffic.counted < _SHORT * traffic.load:
        yield (
            f"the run lasts under {_SHORT} mean holding times, so its interval is rough; "
            f"give --requests {_SHORT * traffic.load:.0f} or more"
        )
    if failure_rates and (unknown := sum(link.km is None for link in network.links)):
        km = failure_rates.default_km
        yield f"availability takes {km:g} km for links with no length ({unknown})"
