"""The flags that choose a scheme and its settings, for every command that runs one."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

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
    cycles = "cycles"
    exact = "exact"


class GatewayChoice(StrEnum):
    best = "best"
    random = "random"


class GroomingObjective(StrEnum):
    ratio = "ratio"
    watts = "watts"


def _flag(text: str, metavar: str = "N") -> Any:
    return typer.Option(help=text, metavar=metavar)


def _options(
    seed: Seed = 0,
    reserve: Annotated[
        SpareReservation, typer.Option(help="Hold whole cycles, or only what detours use.")
    ] = SpareReservation.cycles,
    gateways: Annotated[
        GatewayChoice, typer.Option(help="How the parent picks a route's first and last border.")
    ] = GatewayChoice.best,
    routing: Annotated[
        str | None, _flag("A plug-in that routes between domains.", "NAME|FILE.py")
    ] = None,
    max_hops: Annotated[int | None, _flag("Use cycles no longer than this, where any are.")] = None,
    max_switch_us: Annotated[
        int | None, _flag("The switching-time bound; 7000 for spavt, ssp and spp.")
    ] = None,
    k: Annotated[int, _flag("Candidate paths for each pair of nodes.")] = 3,
    detect_us: Annotated[float, _flag("Switching time: to detect a cut.", "US")] = 10,
    process_us: Annotated[float, _flag("Switching time: for a node's message.", "US")] = 10,
    cross_connect_us: Annotated[float, _flag("Switching time: to cross-connect.", "US")] = 10,
    propagate_us: Annotated[float, _flag("Switching time: to cross a link.", "US")] = 400,
    by_length: Annotated[
        bool, typer.Option("--by-length", help="Take propagation from links' lengths, 5 µs a km.")
    ] = False,
    time_limit: Annotated[float, _flag("For pcycle's solver, in each domain.", "SECONDS")] = 80,
    restore: Annotated[
        bool | None,
        typer.Option(help="Let controllers reroute what is down; by default all but `none`."),
    ] = None,
    alpha: Annotated[float, _flag("Grooming: the weight of load against hops.", "X")] = 0.5,
    objective: Annotated[
        GroomingObjective,
        typer.Option(help="Grooming: the paper's cost, or the least added power."),
    ] = GroomingObjective.ratio,
    protect: Annotated[str | None, _flag("Grooming: protect with this scheme.", "SCHEME")] = None,
    transceivers: Annotated[int | None, _flag("Grooming: at most so many at a node.")] = None,
    wattages: Annotated[Path | None, _flag("Grooming: see `halo wattages`.", "FILE")] = None,
    unit_kbps: Annotated[int, _flag("Grooming: what a meter allows for each unit.")] = 1000,
) -> Options:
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
    )


def with_scheme_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags above, gathered into its first parameter, `options`."""
    flags = list(
        inspect.signature(_options, locals={"Options": Any}, eval_str=True).parameters.values()
    )
    own = inspect.signature(command, locals={"Options": Any}, eval_str=True).parameters.values()
    parameters = [*list(own)[1:], *flags]

    @wraps(command)
    def wrapper(**given: Any) -> None:
        command(_options(**{flag.name: given.pop(flag.name) for flag in flags}), **given)

    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    vars(wrapper)["__signature__"] = inspect.Signature(parameters)
    return wrapper
