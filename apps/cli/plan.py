"""`halo plan`, which routes and protects demands offline, and `halo wattages`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .maps import MapOpt, write_map
from .options import (
    AsJson,
    DemandsOpt,
    NetworkArg,
    NetworkFlags,
    open_demands,
    with_network_flags,
)
from .plan_report import report_plan
from .progress import progress
from .scheme_options import SchemeOpt, with_scheme_options

if TYPE_CHECKING:
    from halo_sdn.controller.schemes.options import Options


@with_scheme_options
@with_network_flags
def plan(
    options: Options,
    network_flags: NetworkFlags,
    network: NetworkArg,
    demands: DemandsOpt = "all-pairs",
    scheme: SchemeOpt = "mhcp",
    html: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write a web page of the plan, with what-if cuts."),
    ] = None,
    map_file: MapOpt = None,
    rules: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Also write each switch's rules, as files for ovs-ofctl."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Route and protect demands offline: `halo plan us-regions`. It needs no root."""
    from halo_sdn.controller.planning.planner import Planner

    net = network_flags.open(network)
    wanted = open_demands(demands, net, options)
    with progress("Planning", len(wanted)) as step:
        planner = Planner(net, scheme, options)
        planner.carry(wanted, step)
    result = planner.plan()
    if rules:
        from halo_sdn.controller.planning.export import write_rules

        with progress("Writing the rules"):
            write_rules(result, rules)
    if map_file:
        write_map(net, map_file, result)
    if html:
        from ..page.saved import save_page

        with progress("Writing the page", len(net.nodes)) as step:
            save_page(result, planner.parent.parent_topology, html, step)
    report_plan(result, as_json=as_json)


def wattages() -> None:
    """Print the power model's default wattages. Edit them, and give the file to --wattages."""
    from halo_sdn.controller.model.wattages import Wattages

    print(Wattages().as_text())
