"""One run of the simulator: warm the network up, serve the counted requests, gather the figures."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from time import perf_counter

from halo_sdn.controller.domain.topology import split
from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.model.network import Network
from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.schemes.optics import require_fits, suited_to
from halo_sdn.controller.schemes.options import Options
from halo_sdn.controller.schemes.registry import DEFAULT

from .blocking import BlockingCount, independent_batches, measure, traffic_shortfall
from .event_loop import EventLoop
from .result import SimulationResult
from .samples import StateSamples
from .survival import FailureRates, survival
from .traffic import Traffic, arrivals
from .updates import UpdatePolicy

#: The counted requests are served in this many steps, and the resources are sampled after each.
STEPS = 200
#: Sampling every lightpath is costly, so a run does it at most this many times.
_MAX_LIGHTPATH_SAMPLES = 5
#: A run of fewer mean holding times than this says little about the steady state.
_MIN_HOLDING_TIMES = 20


@dataclass(frozen=True, slots=True)
class ControlPlane:
    """How much the simulated controllers know of the network, and how fresh that knowledge is."""

    #: One controller sees the whole network, in place of the hierarchy. It gets the same requests.
    flat: bool = False
    updates: UpdatePolicy = field(default_factory=UpdatePolicy)

    def view_of(self, network: Network, scheme: str) -> Network:
        """The network as the controllers divide it: with `flat`, into a single domain."""
        if not self.flat:
            return network
        if "=" in scheme:  # A scheme for each domain, as in `west=mhcp,east=msp`.
            raise BadInput("--flat has one controller, so give it one scheme")
        return replace(network, domains={"all": network.nodes})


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
    """Offer the traffic to the controllers. `options.seed` seeds the requests too.

    With `failure_rates`, the services in place at the end are tried against pairs of cuts. `step`
    is called after each of the run's steps, for a progress bar.
    """
    options = options or Options()
    traffic = traffic or Traffic()
    control = control or ControlPlane()
    rates = options.rates if options.grid == "flex" else None
    requests = arrivals(network, traffic, options.seed, rates)
    traced = (arrival.demand.gbps or 0 for arrival in traffic.trace or ())
    require_fits(options, max(traced, default=None), network.fibre_sizes)
    if control.flat:  # One controller runs the same equipment, so the borders stay sites.
        options = _with_borders_as_sites(options, network)
    planner = Planner(control.view_of(network, scheme), scheme, options)
    children = planner.parent.children
    loop = EventLoop(planner, requests, control.updates.install(children))

    loop.serve(traffic.uncounted)
    loop.reset_counts()
    if list_blocked:
        loop.blocked_requests = []
    warm_up_searches = _dijkstra_runs(planner)
    warm_up_calls = Counter(children.calls)

    samples = StateSamples()
    counts, seconds = _serve_and_sample(loop, planner, traffic, samples, step)
    plan = planner.plan()
    samples.sample_lightpaths(plan)
    return SimulationResult(
        requests=traffic.counted,
        warm_up=traffic.uncounted,
        measured=measure(counts, traffic.erlang, traffic.uncounted if traffic.load else None),
        blocked_by=dict(loop.blocked_by.most_common()),
        state=samples.figures(),
        dijkstra_runs=_dijkstra_runs(planner) - warm_up_searches,
        messages=dict(sorted((children.calls - warm_up_calls).items())),
        requests_per_second=traffic.counted / seconds,
        survival=survival(plan, failure_rates) if failure_rates else None,
        blocked_requests=loop.blocked_requests,
        warnings=[*plan.warnings, *_accuracy_warnings(network, traffic, failure_rates)],
        bandwidth_blocking=loop.bandwidth_blocking if rates else None,
    )


def _with_borders_as_sites(options: Options, network: Network) -> Options:
    sites = suited_to(network, options).conversion
    if isinstance(sites, str):
        return options
    borders = (border for domain in split(network) for border in domain.borders())
    return replace(options, conversion=tuple(dict.fromkeys((*sites, *borders))))


def _serve_and_sample(
    loop: EventLoop,
    planner: Planner,
    traffic: Traffic,
    samples: StateSamples,
    step: Callable[[], None],
) -> tuple[list[BlockingCount], float]:
    """Serve the counted requests. Return each step's count, and the seconds spent serving."""
    steps = min(traffic.counted, STEPS)
    edges = [traffic.counted * number // steps for number in range(steps + 1)]
    lightpath_steps = _lightpath_sampling_steps(traffic, steps)
    counts = []
    seconds = 0.0
    for number, (start, end) in enumerate(pairwise(edges), 1):
        started = perf_counter()
        blocked = loop.serve(end - start)
        seconds += perf_counter() - started
        counts.append(BlockingCount(end - start, blocked))
        # Where nothing departs the network only fills, and just its final state is of interest.
        if traffic.erlang is not None or number == steps:
            samples.sample_resources(planner)
        if number in lightpath_steps:
            samples.sample_lightpaths(planner.plan())
        step()
    return counts, seconds


def _lightpath_sampling_steps(traffic: Traffic, steps: int) -> set[int]:
    """The steps, other than the last, after which the lightpaths are sampled.

    They are far enough apart for most lightpaths to be new each time.
    """
    if not traffic.erlang:
        return set()
    samples = min(_MAX_LIGHTPATH_SAMPLES, independent_batches(traffic.counted, traffic.erlang))
    return {steps * sample // samples for sample in range(1, samples)}


def _dijkstra_runs(planner: Planner) -> int:
    domains = planner.domains.values()
    return planner.parent.search.searches + sum(domain.scheme.searches for domain in domains)


def _accuracy_warnings(
    network: Network, traffic: Traffic, failure_rates: FailureRates | None
) -> Iterator[str]:
    if traffic.load and traffic.counted < _MIN_HOLDING_TIMES * traffic.load:
        flaw = "its interval is rough"
        if traffic_shortfall(traffic.load, traffic.uncounted, traffic.counted):
            flaw += ", and after so short a warm-up its blocking is too low"
        yield (
            f"the run lasts under {_MIN_HOLDING_TIMES} mean holding times, so {flaw}; "
            f"give --requests {_MIN_HOLDING_TIMES * traffic.load:.0f} or more"
        )
    without_length = sum(link.km is None for link in network.links)
    if failure_rates and without_length:
        km = failure_rates.default_km
        yield f"availability takes {km:g} km for links with no length ({without_length})"
