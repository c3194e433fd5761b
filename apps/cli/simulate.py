"""`halo simulate`: its flags, and the table that it prints."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Annotated

import typer

from .options import (
    AsJson,
    NetworkArg,
    NetworkFlags,
    with_network_flags,
)
from .output import emit, say, table, warn
from .progress import progress
from .scheme_options import SchemeOpt, with_scheme_options

if TYPE_CHECKING:
    from halo_sdn.controller.schemes.options import Options
    from halo_sdn.emulation.simulator.result import SimulationResult
    from halo_sdn.emulation.simulator.survival import Survival

Requests = Annotated[
    int | None,
    typer.Option(metavar="N", help="The requests to count; by default 10000, or all of a trace."),
]
Load = Annotated[
    float | None,
    typer.Option(
        metavar="ERLANG", help="Poisson traffic of this load. Without it, no lightpath is released."
    ),
]
WarmUp = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="Uncounted requests at the start; by default six times the load."
    ),
]
InterDomain = Annotated[
    float | None, typer.Option(metavar="SHARE", help="The share of requests between domains.")
]
Units = Annotated[int, typer.Option(metavar="N", help="Grooming: each request's size, in units.")]
MatrixOpt = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="Draw sources and targets from this traffic matrix."),
]
TraceOpt = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="Replay a CSV file: source, target, arrival, holding, gbps."),
]
Flat = Annotated[bool, typer.Option("--flat", help="One controller sees the whole network.")]
UpdatesOpt = Annotated[
    str,
    typer.Option(
        metavar="WHEN",
        help="When domains report their costs to the parent: change, threshold:SHARE, period:TIME.",
    ),
]
Survive = Annotated[
    bool, typer.Option("--survival", help="Try the final state against each pair of cuts.")
]
CutRate = Annotated[float, typer.Option(metavar="N", help="Cuts a year for each 1,000 km.")]
RepairHours = Annotated[float, typer.Option(metavar="HOURS", help="The mean time to repair a cut.")]
DefaultKm = Annotated[
    float, typer.Option(metavar="KM", help="The length assumed for a link that has none.")
]
ListBlocked = Annotated[bool, typer.Option("--list-blocked", help="List each blocked request.")]


@with_scheme_options
@with_network_flags
def simulate(
    options: Options,
    network_flags: NetworkFlags,
    network: NetworkArg,
    requests: Requests = None,
    load: Load = None,
    scheme: SchemeOpt = "mhcp",
    warm_up: WarmUp = None,
    inter_domain: InterDomain = None,
    units: Units = 1,
    matrix: MatrixOpt = None,
    trace: TraceOpt = None,
    flat: Flat = False,
    updates: UpdatesOpt = "change",
    survival: Survive = False,
    cut_rate: CutRate = 2,
    repair_hours: RepairHours = 12,
    default_km: DefaultKm = 100,
    list_blocked: ListBlocked = False,
    as_json: AsJson = False,
) -> None:
    """Offer the controllers a stream of requests, and measure blocking and cost."""
    from halo_sdn.emulation.simulator import files, run
    from halo_sdn.emulation.simulator.survival import FailureRates
    from halo_sdn.emulation.simulator.traffic import Traffic
    from halo_sdn.emulation.simulator.updates import UpdatePolicy

    net = network_flags.open(network)
    weights = None if matrix is None else files.load_matrix(matrix, net, warn, say)
    flexible = options.grid == "flex"
    replayed = None if trace is None else files.load_trace(trace, net, warn, say, flexible=flexible)
    traffic = Traffic(requests, load, warm_up, inter_domain, units, weights, replayed)
    control = run.ControlPlane(flat, UpdatePolicy.parse(updates))
    failure_rates = FailureRates(cut_rate, repair_hours, default_km) if survival else None
    with progress("Simulating", min(run.STEPS, traffic.counted)) as step:
        result = run.simulate(
            net,
            scheme,
            options,
            traffic,
            control,
            failure_rates=failure_rates,
            list_blocked=list_blocked,
            step=step,
        )
    for warning in result.warnings:
        warn(warning)
    if as_json:
        asked = {"network": net.name, "scheme": scheme, "seed": options.seed, "load": load}
        emit(asked | result.document())
    else:
        _print_result(result, f"{scheme} on {net.name}")


def _print_result(result: SimulationResult, title: str) -> None:
    if result.blocked_requests:
        rows = [
            [number, demand.source, demand.target, reason]
            for number, demand, reason in result.blocked_requests
        ]
        table(["blocked request", "source", "target", "reason"], rows)
        print()
    figures = list(_result_rows(result))
    if result.survival:
        figures += _survival_rows(result.survival)
    table([title, ""], figures)


def _result_rows(result: SimulationResult) -> Iterator[tuple[str, str]]:
    state = result.state
    mean, low, high = result.blocking
    warm_up = f", after {result.warm_up:,} to warm up" if result.warm_up else ""
    yield "requests", f"{result.requests:,}{warm_up}; {result.requests_per_second:,.0f} a second"
    yield "blocking", f"{mean:.4g} (95% interval {low:.3g} to {high:.3g})"
    yield "blocked", _itemised({str(why): count for why, count in result.blocked_by.items()})
    if result.bandwidth_blocking is not None:
        yield "bandwidth blocking", f"{result.bandwidth_blocking:.4g} of the Gb/s offered"
    spectrum = "slots" if result.is_flexible else "channels"
    yield spectrum, f"{state['working']:,.0f} working, {state['spare']:,.0f} spare"
    yield "redundancy", f"{state['redundancy']:.3f}"
    yield "utilisation", f"{state['utilisation'] or 0:.1%}"
    for title, name, unit in (
        ("working path", "path_hops", "hops"),
        ("detour", "detour_hops", "hops"),
        ("switching time", "switch_us", "µs"),
    ):
        if state[name] is not None:
            yield title, f"{state[name]:,.1f} {unit}; at most {state[name + '_max']:,}"
    yield from _optics_rows(result)
    if power := state["power"]:
        ratio = "" if power["ratio"] is None else f"; consumed over saved {power['ratio']:.3f}"
        yield "power", f"{power['watts']:,.0f} W{ratio}"
    yield "Dijkstra runs", f"{result.dijkstra_runs:,}"
    yield "messages", _itemised(result.messages)


def _optics_rows(result: SimulationResult) -> Iterator[tuple[str, str]]:
    """The rows that limited light adds, and those that a flexible grid adds to them."""
    state = result.state
    if state.get("regenerators") is not None:
        parts = "{working_regenerators:.2f} working, {detour_regenerators:.2f} for detours"
        yield "regenerators", f"{state['regenerators']:.2f} a lightpath: {parts.format_map(state)}"
    if result.is_flexible:
        yield "carried", f"{state['gbps_carried']:,.0f} Gb/s"
        yield "fragmentation", f"{state['fragmentation']:.3f}"


def _survival_rows(survival: Survival) -> Iterator[tuple[str, str]]:
    """The rows that --survival adds, about the lightpaths in place at the end of the run."""
    figures = survival.figures()
    yield "outlive one cut", f"{figures['one_cut']:.2%} of those in place at the end"
    if survival.pairs:
        worst = min(survival.pairs, key=lambda pair: pair.survive)
        at_worst = f"{worst.survive:.2%} at worst, with {' and '.join(worst.links)}"
        yield "outlive two cuts", f"{figures['two_cuts']:.2%}; {at_worst}"
    minutes = f"{figures['minutes_down_a_year']:,.1f} minutes down a year"
    yield "availability", f"{figures['availability']:.5%}: {minutes}"


def _itemised(counts: Mapping[str, int]) -> str:
    """A total and its parts, as in "7: reserve 4, commit 3"."""
    items = ", ".join(f"{name} {count:,}" for name, count in counts.items())
    return f"{sum(counts.values()):,}" + (f": {items}" if items else "")
