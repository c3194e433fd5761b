"""`halo drill`: bring a network up, fail each link in turn under traffic, and bring it down."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from halo_sdn.controller.errors import Blocked, Infeasible

from .options import (
    AsJson,
    DemandsOpt,
    NetworkArg,
    NetworkFlags,
    open_demands,
    with_network_flags,
)
from .output import emit, say, table, warn
from .progress import progress
from .scheme_options import SchemeOpt, with_scheme_options
from .signals import interruptible
from .testbed_options import Bfd, Dir, state_folder

if TYPE_CHECKING:
    from halo_sdn.controller.model.network import Demand, Json, Network
    from halo_sdn.controller.planning.plan import Plan
    from halo_sdn.controller.schemes.options import Options
    from halo_sdn.emulation.drill import Drill, FailureImpact

    from ..deployment.operator import Operator


@with_scheme_options
@with_network_flags
def drill(
    options: Options,
    network_flags: NetworkFlags,
    network: NetworkArg,
    demands: DemandsOpt = "random:20",
    nodes: Annotated[bool, typer.Option("--nodes", help="Also fail each node in turn.")] = False,
    scheme: SchemeOpt = "mhcp",
    bfd: Bfd = None,
    folder: Dir = None,
    as_json: AsJson = False,
) -> None:
    """Cut and repair every fibre in turn under traffic. With --bfd the cuts are silent."""
    from halo_sdn.emulation.drill import link_failures, node_failures

    net = network_flags.open(network)
    wanted = open_demands(demands, net, options)
    with drill_testbed(folder, net, scheme, options, wanted, bfd) as (plan, run):
        failures = list(link_failures(plan))
        what = f"{len(net.links)} fibres"
        if nodes:
            failures += node_failures(plan)
            what += f" and {len(net.nodes)} nodes"
        noise_ms = run.noise_ms(failures)
        say(f"Failing {what} in turn")
        impacts = []
        with progress("Drilling", len(failures)) as step:
            for failure in failures:
                impacts.append(run.fail(failure))
                step()
    for warning in plan.warnings:
        warn(warning)
    report: Json = {
        "accepted": len(plan.services()),
        "blocked": len(plan.blocked),
        "noise_ms": round(noise_ms, 1),
        "cuts": [_row("link", impact) for impact in impacts[: len(net.links)]],
    }
    if nodes:
        report["nodes"] = [_row("node", impact) for impact in impacts[len(net.links) :]]
    if as_json:
        emit(report)
    else:
        _print_report(report, impacts)
    require_passed(impacts)


@contextmanager
def drill_testbed(
    folder: Path | None,
    network: Network,
    scheme: str,
    options: Options,
    demands: Sequence[Demand],
    bfd: int | None = None,
) -> Iterator[tuple[Plan, Drill]]:
    """Run a testbed for the block, with the demands connected and probe frames flowing on them.

    It has a folder of its own, so the user's stored lightpaths are left alone.
    """
    from halo_sdn.controller.model.rates import with_rates
    from halo_sdn.emulation.drill import SLOW_PERIOD, Drill
    from halo_sdn.emulation.testbed import require_testbed

    from ..deployment import lifecycle
    from ..deployment.folder import DeploymentFolder
    from ..deployment.operator import Operator

    require_testbed()
    if options.grid == "flex":  # Drawn here, so that the drill has the rates of `halo plan`.
        demands = list(with_rates(demands, options.rates, options.seed))
    lifecycle.require_idle(DeploymentFolder(state_folder(folder)))
    operator = Operator(state_folder(folder) / lifecycle.DRILL_FOLDER)
    with interruptible():
        lifecycle.down(operator.folder, forget=True)  # A drill that was killed leaves its state.
        try:
            # Restoration is off unless asked for: it would hide a detour that does not work.
            options = replace(options, restore=bool(options.restore))
            lifecycle.up(operator.folder, network, scheme, options, bfd_ms=bfd, say=say)
            plan = _connect(operator, demands)
            with operator.testbed.probe(plan.services(), period=SLOW_PERIOD) as probe:
                yield plan, Drill(operator.testbed, probe, silent=bfd is not None)
        finally:
            lifecycle.down(operator.folder, forget=True)


def require_passed(impacts: Sequence[FailureImpact]) -> None:
    """Raise for the first failure that lost a protected lightpath or misdelivered a frame."""
    for impact in impacts:
        if not impact.passed:
            what = f"lost {', '.join(impact.lost)}" if impact.lost else "misdelivered frames"
            raise Infeasible(f"the failure of {impact.failure.name} {what}")


def _connect(operator: Operator, demands: Sequence[Demand]) -> Plan:
    """Request the demands, and return the live plan with those that were blocked added."""
    from halo_sdn.controller.planning.plan import Refused
    from halo_sdn.controller.protocol.requests import Request

    say(f"Connecting {len(demands)} demands")
    results = operator.connect_all([Request.for_demand(demand) for demand in demands])
    blocked = [
        Refused(demand, result.reason, result.detail)
        for demand, result in zip(demands, results, strict=True)
        if isinstance(result, Blocked)
    ]
    plan = replace(operator.plan(), blocked=blocked)
    if not plan.services():
        raise Infeasible(
            "no demand was accepted, so there is nothing to drill; `halo plan` says why"
        )
    return plan


def _row(kind: str, impact: FailureImpact) -> Json:
    """The report's entry for one failure. `kind` is "link" or "node"."""
    failure = impact.failure
    return {
        kind: failure.name,
        "affected": len(failure.affected),
        "protected": len(failure.protected),
        "survived": len(impact.outages_ms),
        "misdelivered": impact.misdelivered,
        "others_lost": impact.others_lost,
        "outage_ms": round(impact.outage_ms, 1),
    }


def _print_report(report: Json, impacts: Sequence[FailureImpact]) -> None:
    for rows in (report["cuts"], report.get("nodes")):
        if rows:
            table([key.replace("_", " ") for key in rows[0]], [list(row.values()) for row in rows])
            print()
    worst_ms = max(impact.outage_ms for impact in impacts)
    print(
        f"{report['accepted']} accepted, {report['blocked']} blocked. The worst outage was "
        f"{worst_ms:.0f} ms; with no cut, the longest gap was {report['noise_ms']:.0f} ms."
    )
