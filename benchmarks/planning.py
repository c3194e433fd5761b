"""Planning at scale, beside the same demands with no protection or under a baseline scheme.

Each run has a process of its own, so that the peak memory is that run's.
"""

import resource
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from random import Random
from statistics import fmean, median
from time import perf_counter
from typing import NamedTuple

from benchmarks.lab import fresh_processes
from benchmarks.report import Row, ratio, short, spread
from halo_sdn.apps.schemas import Codec
from halo_sdn.controller.formats.demands import load_demands
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.network import Link, Network
from halo_sdn.controller.parent.records import ParentTopology
from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.protocol.calls import Call
from halo_sdn.controller.schemes.options import Options
from halo_sdn.emulation.experiments.generated import PREFIX, generate

_REPEATS = 3
#: Where single requests are timed, the links have room for every demand, so none is blocked.
_AMPLE_WAVELENGTHS = 1000
_TIMED_DEMANDS = 1000


class _Case(NamedTuple):
    #: Builds the network, in the process that plans on it.
    network: Callable[[], Network]
    demands: int
    scheme: str = "mhcp"


class _Run(NamedTuple):
    """The measurements of one run of a case."""

    #: Seconds until the first demand is set up, which covers a scheme's tables.
    preparing: float
    #: Seconds for the other demands.
    carrying: float
    #: Seconds from the start to the finished plan.
    whole: float
    #: The process's peak memory.
    megabytes: float
    blocked: int
    #: The mean links and domains on a working path.
    hops: float
    domains: float
    #: The parent's calls for a request, apart from those that find each endpoint's domain, once.
    messages: float
    gates: int
    #: The size of the parent topology as it is stored.
    topology_bytes: int


def grid(rows: int, columns: int, nodes: int, wavelengths: int) -> Network:
    """A grid of domains of mean degree 3, with a trunk between neighbours. One row makes a ring."""
    count, random = rows * columns, Random(1)
    size = f"nodes={nodes}/links={nodes * 3 // 2}/domains={count}/trunks={count}"
    network = generate(PREFIX + size, wavelengths)
    # Keep the generated domains, and replace the trunks with those of the grid.
    links = [link for link in network.links if len({network.domain_of[n] for n in link.ends}) == 1]
    borders = [iter(random.sample(members, 4)) for members in network.domains.values()]
    neighbours = [(at, at + 1) for at in range(count) if (at + 1) % columns]
    if rows == 1:
        neighbours.append((0, count - 1))
    neighbours += [(at, at + columns) for at in range(count - columns)]
    for a, b in neighbours:
        ends = next(borders[a]), next(borders[b])
        links.append(Link("-".join(ends), ends, wavelengths))
    return replace(network, links=tuple(links))


def measure() -> Iterator[Row]:
    """Plan under `mhcp` on 5 domains and on 50, of 20 nodes each."""
    small, large = partial(grid, 1, 5, 20), partial(grid, 5, 10, 20)
    yield from _whole_plan("100 nodes, 1,000 demands", _Case(partial(small, 80), 1000), "none")
    yield from _whole_plan("1,000 nodes, 10,000 demands", _Case(partial(large, 80), 10_000), "none")
    on_small = _repeat(_Case(partial(small, _AMPLE_WAVELENGTHS), _TIMED_DEMANDS))
    on_large = _repeat(_Case(partial(large, _AMPLE_WAVELENGTHS), _TIMED_DEMANDS))
    yield from _request_growth(on_small, on_large)
    big_domains = _Case(partial(grid, 1, 5, 100, _AMPLE_WAVELENGTHS), _TIMED_DEMANDS)
    (on_big_domains,) = _repeat(big_domains, times=1)
    yield _parent_row("5 domains of 20", on_small[0])
    yield _parent_row("5 of 100", on_big_domains, reference=on_small[0])
    yield _parent_row("50 of 20", on_large[0], reference=on_small[0])


def measure_schemes() -> Iterator[Row]:
    """Time `spavt`, which builds tables beforehand, and `green`, which grooms."""
    case = _Case(partial(generate, f"{PREFIX}nodes=50/links=100", 400), 2000, "spavt")
    runs = _repeat(case)
    tables = spread([run.preparing for run in runs], "s")
    yield Row("`spavt`: the tables for 50 nodes", f"{tables}, {short(_peak_mb(runs))} MB")
    ours = _request_ms(runs, case.demands)
    floor = _request_ms(_repeat(case._replace(scheme="none")), case.demands)
    to_floor = ratio(median(ours), median(floor), "`none`")
    yield Row("`spavt`: a request", spread(ours, "ms"), [to_floor])
    yield Row("the same under `none`", spread(floor, "ms"))
    case = _Case(partial(load_network, "europe-regions", wavelengths=400), 5000, "green")
    yield from _whole_plan("`green`: 5,000 circuits on europe-regions", case, "mdg")


def _whole_plan(what: str, case: _Case, baseline: str) -> Iterator[Row]:
    """A case's time and memory, and those of the same demands under the scheme `baseline`."""
    ours = _repeat(case)
    theirs = _repeat(case._replace(scheme=baseline))
    ratios = [
        ratio(_median_seconds(ours), _median_seconds(theirs), f"the time of `{baseline}`"),
        ratio(_peak_mb(ours), _peak_mb(theirs), "its memory"),
    ]
    yield Row(what, _cost(ours), ratios)
    yield Row(f"the same under `{baseline}`", _cost(theirs))


def _request_growth(small: list[_Run], large: list[_Run]) -> Iterator[Row]:
    """A request's time on both networks. Routes differ in length, so the ratio is for one hop."""
    small_ms, large_ms = _request_ms(small, _TIMED_DEMANDS), _request_ms(large, _TIMED_DEMANDS)
    small_hops, large_hops = small[0].hops, large[0].hops
    yield Row("a request, 100 nodes", f"{spread(small_ms, 'ms')}, {short(small_hops)} hops")
    growth = ratio(
        median(large_ms) / large_hops, median(small_ms) / small_hops, "a hop's time on 100 nodes"
    )
    figure = f"{spread(large_ms, 'ms')}, {short(large_hops)} hops"
    yield Row("a request, 1,000 nodes", figure, [growth])


def _parent_row(shape: str, run: _Run, reference: _Run | None = None) -> Row:
    """How much the parent holds and sends."""
    figure = (
        f"{run.gates} borders, a topology of {run.topology_bytes:,} bytes; {short(run.messages)} "
        f"messages for a request, which crosses {short(run.domains)} domains"
    )
    ratios = []
    if reference:
        ratios = [
            ratio(run.topology_bytes, reference.topology_bytes, "the bytes of 5 domains of 20"),
            ratio(run.messages, reference.messages, "their messages"),
        ]
    return Row(f"the parent of {shape} nodes", figure, ratios)


def _cost(runs: list[_Run]) -> str:
    whole = spread([run.whole for run in runs], "s")
    return f"{whole}, {short(_peak_mb(runs))} MB, {runs[0].blocked:,} blocked"


def _median_seconds(runs: list[_Run]) -> float:
    return median(run.whole for run in runs)


def _peak_mb(runs: list[_Run]) -> float:
    return max(run.megabytes for run in runs)


def _request_ms(runs: list[_Run], demands: int) -> list[float]:
    return [1000 * run.carrying / demands for run in runs]


def _repeat(case: _Case, times: int = _REPEATS) -> list[_Run]:
    with fresh_processes() as pool:
        return list(pool.map(_run, [case] * times))


def _run(case: _Case) -> _Run:
    network = case.network()
    demands = load_demands(f"random:{case.demands}", network, seed=1)
    start = perf_counter()
    planner = Planner(network, case.scheme, Options(seed=1))
    planner.carry(demands[:1])  # A scheme may put off its tables until it needs them.
    prepared = perf_counter()
    planner.carry(demands[1:])
    carried = perf_counter()
    plan, parent = planner.plan(), planner.parent
    plan.summary()  # `halo plan` prints it, so it counts towards the time.
    calls = parent.children.calls
    return _Run(
        preparing=prepared - start,
        carrying=carried - prepared,
        whole=perf_counter() - start,
        megabytes=resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        blocked=len(plan.blocked),
        hops=fmean(len(lightpath.working) for lightpath in plan.lightpaths),
        domains=fmean(len(service.route.loose_hops) for service in parent.services().values()),
        messages=(calls.total() - calls[Call.LOCATE.value]) / len(demands),
        gates=len(parent.topology.zone_of),
        topology_bytes=len(Codec[ParentTopology](ParentTopology).write(parent.parent_topology)),
    )
