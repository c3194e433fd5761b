"""Planning at scale. Each case runs in a process of its own, so that its memory can be told."""

import resource
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import fmean, median
from time import perf_counter
from typing import NamedTuple

from pydantic import TypeAdapter

from benchmarks.report import Row, at_most, short, spread
from controller.hierarchy.parent import Atlas
from controller.network.demands import load_demands
from controller.network.load import load_network
from controller.planning.planner import Planner
from controller.schemes.options import Options
from emulation.experiments.generated import PREFIX, generate

_REPEATS = 3
#: So many that no demand is blocked.
_WAVELENGTHS = 4000


class _Case(NamedTuple):
    network: str
    demands: int
    scheme: str = "mhcp"
    wavelengths: int = _WAVELENGTHS


class _Run(NamedTuple):
    #: Seconds: before the first request, for all requests, and from start to finished plan.
    preparing: float
    carrying: float
    whole: float
    megabytes: float
    blocked: int
    hops: float
    domains: float
    messages: float
    gates: int
    atlas_bytes: int


def _generated(domains: int, nodes: int, demands: int) -> _Case:
    size = f"nodes={nodes}/links={nodes * 3 // 2}/domains={domains}/trunks={2 * domains}"
    return _Case(PREFIX + size, demands)


def measure() -> Iterator[Row]:
    small, large = (_repeat(_generated(domains, 20, 200 * domains)) for domains in (5, 50))
    yield Row("100 nodes, 5 domains, 1,000 demands", _cost(small))
    limits = [at_most(median(r.whole for r in large), 60, "s"), _memory(large, 1000)]
    yield Row("1,000 nodes, 50 domains, 10,000 demands", _cost(large), limits)
    near, far = _request_ms(small, 1000), _request_ms(large, 10_000)
    yield Row("a request, 100 nodes", f"{spread(near, 'ms')}, {short(small[0].hops)} hops")
    growth = median(far) / median(near) / (large[0].hops / small[0].hops)
    figure = f"{spread(far, 'ms')}, {short(large[0].hops)} hops"
    yield Row("a request, 1,000 nodes", figure, [at_most(growth, 1, "times the time for a hop")])
    for domains, nodes in ((5, 20), (5, 100), (50, 20)):
        (run,) = _repeat(_generated(domains, nodes, 200 * domains), 1)
        figure = (
            f"{run.gates} borders, a map of {run.atlas_bytes:,} bytes; {short(run.messages)} "
            f"messages for a request, which crosses {short(run.domains)} domains"
        )
        yield Row(f"the parent of {domains} domains of {nodes} nodes", figure)


def measure_schemes() -> Iterator[Row]:
    runs = _repeat(_Case(f"{PREFIX}nodes=50/links=100", 2000, "spavt"))
    tables, requests = [run.preparing for run in runs], _request_ms(runs, 2000)
    limits = [at_most(median(tables), 10, "s"), _memory(runs, 500)]
    yield Row("`spavt`: the tables for 50 nodes", spread(tables, "s"), limits)
    yield Row("`spavt`: a request", spread(requests, "ms"), [at_most(median(requests), 1, "ms")])
    runs = _repeat(_Case("europe-regions", 5000, "green", 400))
    limit = at_most(median(run.whole for run in runs), 10, "s")
    yield Row("`green`: 5,000 circuits on europe-regions", _cost(runs), [limit])


def _cost(runs: list[_Run]) -> str:
    megabytes = short(max(run.megabytes for run in runs))
    return f"{spread([run.whole for run in runs], 's')}, {megabytes} MB, {runs[0].blocked} blocked"


def _memory(runs: list[_Run], limit: int) -> str:
    return at_most(max(run.megabytes for run in runs), limit, "MB")


def _request_ms(runs: list[_Run], demands: int) -> list[float]:
    return [1000 * run.carrying / demands for run in runs]


def _repeat(case: _Case, times: int = _REPEATS) -> list[_Run]:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        return list(pool.map(_run, [case] * times))


def _run(case: _Case) -> _Run:
    if case.network.startswith(PREFIX):
        network = generate(case.network, case.wavelengths)
    else:
        network = load_network(case.network, wavelengths=case.wavelengths)
    demands = load_demands(f"random:{case.demands}", network, seed=1)
    start = perf_counter()
    planner = Planner(network, case.scheme, Options(seed=1))
    planner.carry(demands[:1])  # A scheme may put off its tables until it needs them.
    prepared = perf_counter()
    planner.carry(demands[1:])
    carried = perf_counter()
    plan, parent = planner.plan(), planner.parent
    plan.summary()
    return _Run(
        prepared - start,
        carried - prepared,
        perf_counter() - start,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        len(plan.blocked),
        fmean(len(lightpath.working) for lightpath in plan.lightpaths),
        fmean(len(lightpath.route.stays) for lightpath in parent.services().values()),
        parent.children.calls.total() / len(demands),
        len(parent.topology.zone_of),
        len(TypeAdapter(Atlas).dump_json(parent.atlas)),
    )
