"""`halo plan`, and how a plan is told to a person."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .options import (
    AsJson,
    DemandsOpt,
    Domains,
    DomainsBy,
    NetworkArg,
    Wavelengths,
    open_network,
)
from .output import emit, progress, table, warn
from .scheme_options import SchemeOpt, with_scheme_options

if TYPE_CHECKING:
    from halo_sdn.controller.model.network import Json
    from halo_sdn.controller.planning.plan import Plan
    from halo_sdn.controller.schemes.options import Options

#: A person gets this many rows of a list, and `--json` gets all.
_ROWS = 25
_PAPER = (("saved", 0), ("ratio", 3), ("watts_per_unit", 1))


@with_scheme_options
def plan(
    options: Options,
    network: NetworkArg,
    demands: DemandsOpt = "all-pairs",
    scheme: SchemeOpt = "mhcp",
    wavelengths: Wavelengths = None,
    domains: Domains = None,
    domains_by: DomainsBy = None,
    html: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write a web page of the plan, with what-if cuts."),
    ] = None,
    rules: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Also write each switch's rules, as files for ovs-ofctl."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Route and protect a set of demands, with no testbed."""
    from halo_sdn.controller.formats.demands import load_demands
    from halo_sdn.controller.planning.planner import Planner

    net = open_network(network, wavelengths, domains, domains_by)
    wanted = load_demands(demands, net, seed=options.seed, warn=warn)
    with progress("Planning", len(wanted)) as step:
        planner = Planner(net, scheme, options)
        planner.carry(wanted, step)
    result = planner.plan()
    if rules:
        from halo_sdn.controller.planning.export import write_rules

        write_rules(result, rules)
    if html:
        from ..page.saved import save_page

        with progress("Writing the page", len(net.nodes)) as step:
            save_page(result, planner.parent.parent_topology, html, step)
    report(result, as_json=as_json)


def wattages() -> None:
    """Print the default wattages, as a file to edit and give to --wattages."""
    from halo_sdn.controller.model.wattages import Wattages

    print(Wattages().as_text())


def report(plan: Plan, *, as_json: bool, live: bool = False) -> None:
    for warning in plan.warnings:
        warn(warning)
    if as_json:
        emit(plan.streamed_document(live=live))
        return
    _lightpaths(plan, live)
    if plan.grooms:
        _circuits(plan, live)
        _power(plan.power().document())
    _cycles(plan)
    _gaps(plan)
    summary = plan.summary()
    for domain, figures in summary.get("domains", {}).items():
        print(f"{domain}: " + ", ".join(f"{name} {value}" for name, value in figures.items()))
    print(
        f"{plan.scheme} on {plan.network.name}: {summary['accepted']} accepted, "
        f"{summary['blocked']} blocked; {summary['working']} working and {summary['spare']} spare "
        f"channels (redundancy {summary['redundancy']:.2f})"
    )


def _lightpaths(plan: Plan, live: bool) -> None:
    shown = plan.lightpaths if live else plan.lightpaths[:_ROWS]
    rows = [
        [
            path.id,
            " > ".join(path.nodes),
            max((len(detour.hops) for detour in path.detours.values()), default="-"),
            plan.switch_us(path) or "-",
            *([plan.state(path)] if live else []),
        ]
        for path in shown
    ]
    if rows:
        table(["id", "working path", "longest detour", "switching µs", *["state"] * live], rows)
        _more(len(plan.lightpaths) - len(shown))
        print()


def _circuits(plan: Plan, live: bool) -> None:
    shown = plan.circuits if live else plan.circuits[:_ROWS]
    rows = [
        [c.id, c.units, " > ".join(c.nodes), ", ".join(path.id for path in c.carriers)]
        for c in shown
    ]
    if rows:
        table(["circuit", "units", "groomed at", "lightpaths"], rows)
        _more(len(plan.circuits) - len(shown))
        print()


def _power(power: Json) -> None:
    def row(name: str, part: Json, watts: float) -> list[str]:
        paper = [f"{part[key]:.{digits}f}" if key in part else "" for key, digits in _PAPER]
        return [name, *(f"{w:.0f}" for w in (*part["equipment"].values(), watts)), *paper]

    rows = [row(name, part, part["consumed"]) for name, part in power["domains"].items()]
    rows.append(
        row("(between domains)", power["between_domains"], power["between_domains"]["watts"])
    )
    rows.append(row("(network)", power, power["watts"]))
    kinds = (kind.replace("_", " ") for kind in power["equipment"])
    table(["watts", *kinds, "total", "saved", "ratio", "for each unit"], rows)
    print()


def _cycles(plan: Plan) -> None:
    cycles = plan.cycles()
    rows = [[cycle["domain"] or "(global)", " - ".join(cycle["nodes"])] for cycle in cycles[:_ROWS]]
    if rows:
        table(["domain", "cycle"], rows)
        _more(len(cycles) - len(rows))
        print()


def _gaps(plan: Plan) -> None:
    if plan.blocked:
        rows = [[*demand[:2], reason, why] for demand, reason, why in plan.blocked[:_ROWS]]
        table(["blocked: source", "target", "reason", ""], rows)
        _more(len(plan.blocked) - len(rows))
        reasons = Counter(refused.reason for refused in plan.blocked)
        print("Blocked: " + ", ".join(f"{n} for {why}" for why, n in reasons.most_common()))
    links = dict.fromkeys(link for path in plan.lightpaths for link in path.unprotected)
    bridges = plan.network.graph.bridges
    _list("Unprotected, as bridges of the network", (link for link in links if link in bridges))
    _list("Unprotected by the scheme", (link for link in links if link not in bridges))
    if plan.protects_nodes:
        nodes = (node for path in plan.lightpaths for node in plan.unprotected_nodes(path))
        _list("Transit nodes whose death some lightpath would not survive", dict.fromkeys(nodes))
    _list("Cut now", sorted(plan.failed_links))


def _list(title: str, names: Iterable[str]) -> None:
    if found := list(names):
        rest = f", and {len(found) - _ROWS} more" if len(found) > _ROWS else ""
        print(f"{title}: {', '.join(found[:_ROWS])}{rest}")


def _more(count: int) -> None:
    if count:
        print(f"... and {count} more; --json lists all")
