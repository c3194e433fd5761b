"""The flags that choose a scheme and its settings, for every command that runs one."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .flag_groups import Command, with_flags
from .options import Seed
from .output import warn

if TYPE_CHECKING:
    from halo_sdn.controller.schemes.options import Options

SchemeOpt = Annotated[
    str,
    typer.Option(
        "--scheme",
        metavar="NAME",
        help="mhcp, pcycle, nepc, ldccl, spavt, ssp, spp, msp, dedicated, green, mdg or none; "
        "a plug-in's name or FILE.py; or one for each domain, as in West=spavt,East=pcycle.",
    ),
]


class SpareReservation(StrEnum):
    """The choices of --reserve. Typer takes an option's choices from an enum."""

    cycles = "cycles"
    exact = "exact"


class GatewayChoice(StrEnum):
    """The choices of --gateways."""

    best = "best"
    random = "random"


class GroomingObjective(StrEnum):
    """The choices of --objective."""

    ratio = "ratio"
    watts = "watts"


class SpectrumGrid(StrEnum):
    """The choices of --grid."""

    fixed = "fixed"
    flex = "flex"


class RouteMetric(StrEnum):
    """The choices of --metric."""

    load = "load"
    hops = "hops"
    km = "km"


def _flag(text: str, metavar: str = "N") -> Any:
    return typer.Option(help=text, metavar=metavar)


def _options(
    seed: Seed = 0,
    reserve: Annotated[
        SpareReservation,
        typer.Option(help="Reserve spare on whole cycles, or only where detours run."),
    ] = SpareReservation.cycles,
    gateways: Annotated[
        GatewayChoice, typer.Option(help="How the parent picks a route's first and last border.")
    ] = GatewayChoice.best,
    routing: Annotated[
        str | None, _flag("A plug-in that routes between domains.", "NAME|FILE.py")
    ] = None,
    max_hops: Annotated[
        int | None, _flag("Use cycles of at most this many hops, and warn of any longer detour.")
    ] = None,
    max_switch_us: Annotated[
        int | None, _flag("The switching-time bound in µs; by default 7000 for spavt, ssp and spp.")
    ] = None,
    k: Annotated[
        int,
        _flag(
            "Candidate paths for each pair of nodes, for the schemes that use them and for "
            "--metric hops or km; 100 at most."
        ),
    ] = 3,
    metric: Annotated[
        RouteMetric,
        typer.Option(help="Route by load, or try the --k shortest routes by hops or km in order."),
    ] = RouteMetric.load,
    assignment: Annotated[
        str,
        _flag(
            "How a wavelength is chosen: first-fit, last-fit, best-fit, random, or a plug-in.",
            "NAME|FILE.py",
        ),
    ] = "first-fit",
    conversion: Annotated[
        str,
        _flag(
            "The nodes that can regenerate a signal, and so change its wavelength. "
            "Borders always can.",
            "all|borders|NODE,...",
        ),
    ] = "all",
    reach: Annotated[
        float | None, _flag("The longest way between two regenerations.", "KM")
    ] = None,
    grid: Annotated[
        SpectrumGrid,
        typer.Option(help="On a flexible grid, a link's wavelengths count slots of 12.5 GHz."),
    ] = SpectrumGrid.fixed,
    gbps: Annotated[
        str,
        _flag(
            "Flexible grid: the rate in Gb/s of a request that has none, or a range to draw from.",
            "N|LOW-HIGH",
        ),
    ] = "100",
    formats: Annotated[
        Path | None,
        _flag(
            "Modulation formats: a YAML list, each with name, gbps_per_slot, and reach_km or "
            "min_gsnr_db.",
            "FILE",
        ),
    ] = None,
    guard: Annotated[int, _flag("Flexible grid: the slots added to each signal.")] = 1,
    detect_us: Annotated[float, _flag("Switching time: to detect a cut.", "US")] = 10,
    process_us: Annotated[
        float, _flag("Switching time: to process a message at a node.", "US")
    ] = 10,
    cross_connect_us: Annotated[float, _flag("Switching time: to cross-connect.", "US")] = 10,
    propagate_us: Annotated[float, _flag("Switching time: to cross a link.", "US")] = 400,
    by_length: Annotated[
        bool, typer.Option("--by-length", help="Take propagation from links' lengths, 5 µs a km.")
    ] = False,
    time_limit: Annotated[
        float, _flag("The time limit of pcycle's solver, in each domain.", "SECONDS")
    ] = 80,
    restore: Annotated[
        bool | None,
        typer.Option(help="Reroute lightpaths that are down; on for every scheme but `none`."),
    ] = None,
    alpha: Annotated[float, _flag("Grooming: the weight of load against hops.", "X")] = 0.5,
    objective: Annotated[
        GroomingObjective,
        typer.Option(help="Grooming: route by the paper's cost, or by the least added power."),
    ] = GroomingObjective.ratio,
    protect: Annotated[str | None, _flag("Grooming: protect with this scheme.", "SCHEME")] = None,
    transceivers: Annotated[int | None, _flag("Grooming: the most transceivers at a node.")] = None,
    wattages: Annotated[
        Path | None, _flag("Grooming: a power model, as `halo wattages` prints it.", "FILE")
    ] = None,
    unit_kbps: Annotated[int, _flag("Grooming: a circuit's rate limit, in kbit/s a unit.")] = 1000,
) -> Options:
    """Build `Options` from the flags. This signature is where the flags are declared."""
    from halo_sdn.controller.formats.readers.modulation_formats import read_formats
    from halo_sdn.controller.formats.readers.wattages import read_wattages
    from halo_sdn.controller.model.wattages import Wattages
    from halo_sdn.controller.plugins import absolute_name
    from halo_sdn.controller.schemes.options import Options
    from halo_sdn.controller.schemes.timing import Timing

    return Options(
        seed=seed,
        reserve=reserve.value,
        gateways=gateways.value,
        routing=routing and absolute_name(routing),
        max_hops=max_hops,
        max_switch_us=max_switch_us,
        k=k,
        timing=Timing(detect_us, process_us, cross_connect_us, propagate_us, by_length),
        time_limit=time_limit,
        restore=restore,
        alpha=alpha,
        objective=objective.value,
        protect=protect,
        transceivers=transceivers,
        wattages=read_wattages(wattages, warn) if wattages else Wattages(),
        unit_kbps=unit_kbps,
        conversion=conversion,
        reach=reach,
        grid=grid.value,
        gbps=gbps,
        formats=read_formats(formats, warn) if formats else None,
        guard=guard,
        metric=metric.value,
        assignment=absolute_name(assignment),
    )


def with_scheme_options(command: Command) -> Command:
    """Give a command the flags of `_options`, gathered into its parameter `options`."""
    return with_flags(command, "options", _options)
