"""Prints a plan, for `halo plan` and `halo show`: as JSON, or as tables for a person."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from textwrap import shorten
from typing import TYPE_CHECKING

from halo_sdn.controller.errors import Reason
from halo_sdn.controller.model.wording import counted

from .output import emit, table, warn

if TYPE_CHECKING:
    from halo_sdn.controller.model.network import Json
    from halo_sdn.controller.planning.plan import Plan

#: A person gets this many rows of a list, and `--json` gets all.
_MAX_ROWS = 25
#: A warning that lists thousands of lightpaths is cut to this many characters for a person.
_MAX_WARNING = 2000
_SEE_JSON = " ...; --json lists all"
#: The grooming paper's figures in the power table, each with its number of decimals.
_GROOMING_FIGURES = {"saved": 0, "ratio": 3, "watts_per_unit": 1}


def report_plan(plan: Plan, *, as_json: bool, live: bool = False) -> None:
    """Print a plan. A `live` one shows every lightpath and circuit, and each lightpath's state."""
    for warning in plan.warnings:
        warn(warning if as_json else shorten(warning, _MAX_WARNING, placeholder=_SEE_JSON))
    if as_json:
        emit(plan.streamed_document(live=live))
        return
    _print_lightpaths(plan, live)
    if plan.grooms:
        _print_circuits(plan, live)
        _print_power(plan.power().document())
    if live:
        _print_clients(plan)
    _print_cycles(plan)
    _print_blocked(plan)
    _print_unprotected(plan)
    _print_names("Cut now", sorted(plan.failed_links))
    summary = plan.summary()
    _print_light(plan, summary)
    _print_summary(plan, summary)


def _print_lightpaths(plan: Plan, live: bool) -> None:
    header = ["id", "working path", "longest detour", "switching µs"]
    if plan.transmission:
        header += ["km", "regenerated at"]
    if live:
        header.append("state")
    rows = []
    for path in plan.lightpaths if live else plan.lightpaths[:_MAX_ROWS]:
        working = " > ".join(path.nodes)
        row = [path.id, working, path.longest_detour or "-", plan.switch_us(path) or "-"]
        if plan.transmission:
            km = plan.signals.km(path.working)
            row += [
                "-" if km is None else f"{km:,.0f}",
                ", ".join(plan.signals.regenerators(path)) or "-",
            ]
        if live:
            row.append(plan.state(path))
        rows.append(row)
    _print_section(header, rows, len(plan.lightpaths))


def _print_circuits(plan: Plan, live: bool) -> None:
    rows = []
    for circuit in plan.circuits if live else plan.circuits[:_MAX_ROWS]:
        carriers = ", ".join(path.id for path in circuit.carriers)
        rows.append([circuit.id, circuit.units, " > ".join(circuit.nodes), carriers])
    _print_section(["circuit", "units", "groomed at", "lightpaths"], rows, len(plan.circuits))


def _print_clients(plan: Plan) -> None:
    """In a discovered network, the hosts or ports that each connection joins."""
    rows = []
    for service in plan.services():
        ends = zip((service.source, service.target), service.clients or (), strict=False)
        names = [f"{c.ip or c.mac or 'any frame'} at {node}:{c.port}" for node, c in ends]
        if names:
            rows.append([service.id, *names])
    _print_section(["id", "joins", "and"], rows, len(rows))


def _print_power(power: Json) -> None:
    between = power["between_domains"]
    rows = [_power_row(name, each, each["consumed"]) for name, each in power["domains"].items()]
    rows.append(_power_row("(between domains)", between, between["watts"]))
    rows.append(_power_row("(network)", power, power["watts"]))
    equipment = (kind.replace("_", " ") for kind in power["equipment"])
    table(["watts", *equipment, "total", "saved", "ratio", "for each unit"], rows)
    print()


def _power_row(name: str, figures: Json, total_watts: float) -> list[str]:
    row = [name, *(f"{watts:.0f}" for watts in figures["equipment"].values()), f"{total_watts:.0f}"]
    for key, decimals in _GROOMING_FIGURES.items():
        row.append(f"{figures[key]:.{decimals}f}" if key in figures else "")
    return row


def _print_cycles(plan: Plan) -> None:
    cycles = plan.cycles()
    shown = cycles[:_MAX_ROWS]
    rows = [[cycle["domain"] or "(global)", " - ".join(cycle["nodes"])] for cycle in shown]
    _print_section(["domain", "cycle"], rows, len(cycles))


def _print_blocked(plan: Plan) -> None:
    if not plan.blocked:
        return
    shown = plan.blocked[:_MAX_ROWS]
    rows = []
    for demand, reason, detail in shown:
        # A remedy is mostly the same for every row, and is then given once, below.
        cause = detail if reason is Reason.TIME else detail.partition("; ")[0]
        rows.append([demand.source, demand.target, reason, cause])
    table(["blocked: source", "target", "reason", ""], rows)
    _print_omitted(len(plan.blocked) - len(rows))
    reasons = Counter(blocked.reason for blocked in plan.blocked).most_common()
    print("Blocked: " + ", ".join(f"{count} for {reason}" for reason, count in reasons))
    remedies = {(reason, detail.partition("; ")[2]): None for _, reason, detail in plan.blocked}
    for reason, remedy in remedies:
        if remedy and reason is not Reason.TIME:
            print(f"For {reason}: {remedy}")


def _print_unprotected(plan: Plan) -> None:
    links = dict.fromkeys(link for path in plan.lightpaths for link in path.unprotected)
    bridges = plan.network.graph.bridges
    _print_names("Unprotected, as bridges of the network", (e for e in links if e in bridges))
    _print_names("Unprotected by the scheme", (e for e in links if e not in bridges))
    if plan.protects_nodes:
        nodes = dict.fromkeys(n for path in plan.lightpaths for n in plan.unprotected_nodes(path))
        _print_names("Transit nodes whose failure some lightpath would not survive", nodes)


def _print_light(plan: Plan, summary: Json) -> None:
    """What the plan asks of the optics: conversions or regenerators, and the longest detour."""
    if not plan.lightpaths:
        return
    if plan.transmission:
        facts = [
            f"{counted(summary['regenerators'], 'regenerator')}: "
            f"{summary['working_regenerators']:,} on working paths and "
            f"{summary['detour_regenerators']:,} for detours"
        ]
    else:
        counts = [len(plan.signals.regenerators(path)) for path in plan.lightpaths]
        facts = [
            f"Assumes {counted(sum(counts), 'wavelength conversion')} on "
            f"{sum(map(bool, counts)):,} of {counted(len(counts), 'working path')} "
            "(see --conversion)"
        ]
    if km := plan.longest_detour_km():
        facts.append(f"the longest detour is {km:,.0f} km")
    if "gbps" in summary:
        facts.append(
            f"{summary['gbps']:,.10g} Gb/s carried, fragmentation {summary['fragmentation']:.2f}"
        )
    margins = [
        plan.signals.quality(path).get("margin_db") for path in plan.lightpaths if plan.transmission
    ]
    if known := [margin for margin in margins if margin is not None]:
        facts.append(f"the least margin is {min(known):.2f} dB")
    print("; ".join(facts))


def _print_summary(plan: Plan, summary: Json) -> None:
    for domain, figures in summary.get("domains", {}).items():
        print(f"{domain}: " + ", ".join(f"{name} {value}" for name, value in figures.items()))
    print(
        f"{plan.scheme} on {plan.network.name}: {summary['accepted']} accepted, "
        f"{summary['blocked']} blocked; {summary['working']} working and {summary['spare']} spare "
        f"{'slots' if 'gbps' in summary else 'channels'} (redundancy {summary['redundancy']:.2f})"
    )


def _print_section(header: Sequence[str], rows: Sequence[Sequence[object]], total: int) -> None:
    """Print the first rows of a table that has `total`, unless there are none."""
    if rows:
        table(header, rows)
        _print_omitted(total - len(rows))
        print()


def _print_omitted(count: int) -> None:
    if count:
        print(f"... and {count} more; --json lists all")


def _print_names(title: str, names: Iterable[str]) -> None:
    listed = list(names)
    if listed:
        rest = f", and {len(listed) - _MAX_ROWS} more" if len(listed) > _MAX_ROWS else ""
        print(f"{title}: {', '.join(listed[:_MAX_ROWS])}{rest}")
