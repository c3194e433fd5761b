"""Planning at scale. Each case runs in a process of its own, so that its memory can be told."""

import resource
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from random import Random
from statistics import fmean, median
from time import perf_counter
from typing import NamedTuple

from benchmarks.lab import fresh_processes
from benchmarks.report import Row, at_most, short, spread
from halo_sdn.apps.schemas import Codec
from halo_sdn.controller.formats.demands import load_demands
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.network import Link, Network
from halo_sdn.controller.parent.records import ParentTopology
from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.schemes.options import Options
from halo_sdn.emulation.experiments.generated import PREFIX, generate

_REPEATS = 3
#: With so many wavelengths, none of so many demands is blocked.
_ROOMY, _FEW = 1000, 1000


class _Case(NamedTuple):
    network: Callable[[], Network]
    demands: int
    scheme: str = "mhcp"


class _Run(NamedTuple):
    #: Seconds: before the first request, for all requests, and from start to finished plan.
    preparing: float
    carrying: float
    whole: float
    megabytes: float
    blocked: int
    hops: float
    domains: float
    #: Apart from those that find each endpoint's domain, once.
    messages: float
    gates: int
    atlas_bytes: int


def grid(rows: int, columns: int, nodes: int, wavelengths: int) -> Network:
    """Domains of mean degree 3, each joined to those beside it. One row alone makes a ring."""
    count, random = rows * columns, Random(1)
    size = f"nodes={nodes}/links={nodes * 3 // 2}/domains={count}/trunks={count}"
    network = generate(PREFIX + size, wavelengths)
    links = [link for link in network.links if len({network.domain_of[n] for n in link.ends}) == 1]
    borders = [iter(random.sample(members, 4)) for members in network.domains.values()]
    beside = [(at, at + 1) for at in range(count) if (at + 1) % columns]
    beside += [(0, count - 1)] * (rows == 1)
    for a, b in beside + [(at, at + columns) for at in range(count - columns)]:
        ends = next(borders[a]), next(borders[b])
        links.append(Link("-".join(ends), ends, wavelengths))
    return replace(network, links=tuple(links))


def measure() -> Iterator[Row]:
    small, large = (partial(grid, *shape, 20) for shape in ((1, 5), (5, 10)))
    yield Row("100 nodes, 1,000 demands", _cost(_repeat(_Case(partial(small, 80), 1000))))
    runs = _repeat(_Case(partial(large, 80), 10_000))
    limits = [at_most(median(run.whole for run in runs), 60, "s"), _memory(runs, 1000)]
    yield Row("1,000 nodes, 10,000 demands", _cost(runs), limits)
    roomy = [_repeat(_Case(partial(network, _ROOMY), _FEW)) for network in (small, large)]
    near, far = (_request_ms(runs, _FEW) for runs in roomy)
    hops = [runs[0].hops for runs in roomy]
    yield Row("a request, 100 nodes", f"{spread(near, 'ms')}, {short(hops[0])} hops")
    growth = at_most(median(far) / median(near) * hops[0] / hops[1], 1, "times as long a hop")
    yield Row("a request, 1,000 nodes", f"{spread(far, 'ms')}, {short(hops[1])} hops", [growth])
    (fat,) = _repeat(_Case(partial(grid, 1, 5, 100, _ROOMY), _FEW), 1)
    for run, what in (
        (roomy[0][0], "5 domains of 20"),
        (fat, "5 of 100"),
        (roomy[1][0], "50 of 20"),
    ):
        figure = (
            f"{run.gates} borders, a map of {run.atlas_bytes:,} bytes; {short(run.messages)} "
            f"messages for a request, which crosses {short(run.domains)} domains"
        )
        yield Row(f"the parent of {what} nodes", figure)


def measure_schemes() -> Iterator[Row]:
    runs = _repeat(_Case(partial(generate, f"{PREFIX}nodes=50/links=100", 400), 2000, "spavt"))
    tables, requests = [run.preparing for run in runs], _request_ms(runs, 2000)
    limits = [at_most(median(tables), 10, "s"), _memory(runs, 500)]
    yield Row("`spavt`: the tables for 50 nodes", spread(tables, "s"), limits)
    yield Row("`spavt`: a request", spread(requests, "ms"), [at_most(median(requests), 1, "ms")])
    runs = _repeat(_Case(partial(load_network, "europe-regions", wavelengths=400), 5000, "green"))
    limit = at_most(median(run.whole for run in runs), 10, "s")
    yield Row("`green`: 5,000 circuits on europe-regions", _cost(runs), [limit])


def _cost(runs: list[_Run]) -> str:
    megabytes = short(max(run.megabytes for run in runs))
    whole = spread([run.whole for run in runs], "s")
    return f"{whole}, {megabytes} MB, {runs[0].blocked:,} blocked"


def _memory(runs: list[_Run], limit: int) -> str:
    return at_most(max(run.megabytes for run in runs), limit, "MB")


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
    plan.summary()
    calls = parent.children.calls
    return _Run(
        prepared - start,
        carried - prepared,
        perf_counter() - start,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        len(plan.blocked),
        fmean(len(lightpath.working) for lightpath in plan.lightpaths),
        fmean(len(lightpath.route.loose_hops) for lightpath in parent.services().values()),
        (calls.total() - calls["locate"]) / len(demands),
        len(parent.topology.zone_of),
        len(Codec[ParentTopology](ParentTopology).write(parent.parent_topology)),
    )
