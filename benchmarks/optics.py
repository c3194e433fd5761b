"""The time for a simulated request under continuity and on a flexible grid, over the default's."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import median
from typing import NamedTuple

from benchmarks.lab import fresh_processes
from benchmarks.report import Row, spread
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.schemes.options import Options
from halo_sdn.emulation.simulator.run import simulate
from halo_sdn.emulation.simulator.traffic import Traffic

_REPEATS = 5


class _Case(NamedTuple):
    network: str
    scheme: str
    requests: int
    #: In Erlang. It is low enough that every variant blocks little, because a refusal does not
    #: take the same time as a set-up and its release.
    load: int


class _Variant(NamedTuple):
    flags: str
    options: Options
    wavelengths: int


class _TimedRun(NamedTuple):
    us_per_request: float
    blocking: float


_CASES = (
    _Case("nsfnet", "none", 20_000, 300),
    _Case("nsfnet", "mhcp", 4_000, 50),
    _Case("us-regions", "none", 5_000, 300),
    _Case("us-regions", "mhcp", 2_000, 100),
    _Case("us-regions", "msp", 1_500, 100),
)
_DEFAULT = _Variant("default", Options(), 80)
#: 320 slots of 12.5 GHz are the same band as 80 wavelengths of 50 GHz.
_VARIANTS = (
    _DEFAULT,
    _Variant("`--conversion borders`", Options(conversion="borders"), 80),
    _Variant("`--grid flex --wavelengths 320`", Options(grid="flex"), 320),
)
#: On a flexible grid `mhcp` holds no rings. This is the fixed grid's way of doing the same work.
_WITHOUT_RINGS = _Variant("`--reserve exact`", Options(reserve="exact"), 80)


def measure() -> Iterator[Row]:
    for case in _CASES:
        variants = (*_VARIANTS, _WITHOUT_RINGS) if case.scheme == "mhcp" else _VARIANTS
        runs = {variant.flags: list[_TimedRun]() for variant in variants}
        # The variants take turns, so a slow spell of the machine falls on all of them alike.
        for seed in range(_REPEATS):
            with fresh_processes() as pool:
                for variant in variants:
                    runs[variant.flags].append(pool.submit(_time, case, variant, seed).result())
        for variant in variants:
            yield _row(case, variant, runs[variant.flags], runs[_DEFAULT.flags])


def _time(case: _Case, variant: _Variant, seed: int) -> _TimedRun:
    """Simulate one variant. A seed gives all variants the same end nodes and times."""
    network = load_network(case.network, wavelengths=variant.wavelengths)
    options = replace(variant.options, seed=seed)
    result = simulate(network, case.scheme, options, Traffic(case.requests, case.load))
    return _TimedRun(1e6 / result.requests_per_second, result.blocking.mean)


def _row(case: _Case, variant: _Variant, runs: list[_TimedRun], defaults: list[_TimedRun]) -> Row:
    """A variant's time, and the median of its ratios to the default's run of the same seed."""
    blocked = median(run.blocking for run in runs)
    what = (
        f"`{case.scheme}`, {case.network}, {case.load} Erlang, {variant.flags}, "
        f"{blocked:.1%} blocked"
    )
    figure = spread([run.us_per_request for run in runs], "µs a request")
    if variant is _DEFAULT:
        return Row(what, figure)
    ratios = [
        run.us_per_request / default.us_per_request
        for run, default in zip(runs, defaults, strict=True)
    ]
    against = spread(ratios, "times the default")
    return Row(what, figure, [against])
