"""`halo drill` and `halo demo`: bring a network up, fail it under traffic, and bring it down."""

from __future__ import annotations

import os
import sys
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from shutil import which
from typing import TYPE_CHECKING, Annotated

import typer

from halo_sdn.controller.errors import Blocked, Infeasible

from .live import Bfd, Dir, say, state_folder, stoppable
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
    from halo_sdn.controller.model.network import Demand, Json, Network
    from halo_sdn.controller.planning.plan import Plan
    from halo_sdn.controller.schemes.options import Options
    from halo_sdn.emulation.drill import Drill, FailureImpact

_DEMO = [
    ("Seattle", "Boston"),
    ("LosAngeles", "Miami"),
    ("SanFrancisco", "Chicago"),
    ("Houston", "NewYork"),
    ("Denver", "Atlanta"),
    ("Minneapolis", "WashingtonDC"),
]
_DEMO_CUTS = 3
_NEXT = (
    "up us-regions --detach",
    "connect Seattle Boston",
    "cut Denver KansasCity",
    "show",
    "down",
)


@contextmanager
def _running(
    folder: Path | None,
    network: Network,
    scheme: str,
    options: Options,
    demands: Sequence[Demand],
    bfd: int | None = None,
) -> Iterator[tuple[Plan, Drill]]:
    """A testbed of its own, with the demands connected and probed.

    Unless asked, the controllers restore nothing: they must not hide a detour that fails.
    """
    from halo_sdn.controller.planning.plan import Refused
    from halo_sdn.controller.protocol.messages import Request
    from halo_sdn.emulation.drill import SLOW_PERIOD, Drill
    from halo_sdn.emulation.testbed import require_testbed

    from ..deployment import lifecycle
    from ..deployment.folder import DeploymentFolder
    from ..deployment.operator import Operator

    require_testbed()
    lifecycle.require_idle(DeploymentFolder(state_folder(folder)))
    operator = Operator(state_folder(folder) / lifecycle.DRILL)
    with stoppable():
        lifecycle.down(operator.folder, forget=True)
        try:
            options = replace(options, restore=bool(options.restore))
            lifecycle.up(operator.folder, network, scheme, options, bfd_ms=bfd, say=say)
            say(f"Connecting {len(demands)} demands")
            results = zip(
                demands, operator.connect_all([Request(*d) for d in demands]), strict=True
            )
            blocked = [
                Refused(d, no.reason, no.detail) for d, no in results if isinstance(no, Blocked)
            ]
            plan = replace(operator.plan(), blocked=blocked)
            if not plan.services():
                raise Infeasible(
                    "no demand was accepted, so there is nothing to drill; `halo plan` says why"
                )
            with operator.testbed.probe(plan.services(), period=SLOW_PERIOD) as probe:
                yield plan, Drill(operator.testbed, probe, silent=bfd is not None)
        finally:
            lifecycle.down(operator.folder, forget=True)


@with_scheme_options
def drill(
    options: Options,
    network: NetworkArg,
    demands: DemandsOpt = "random:20",
    nodes: Annotated[bool, typer.Option("--nodes", help="Also kill each node in turn.")] = False,
    scheme: SchemeOpt = "mhcp",
    bfd: Bfd = None,
    wavelengths: Wavelengths = None,
    domains: Domains = None,
    domains_by: DomainsBy = None,
    folder: Dir = None,
    as_json: AsJson = False,
) -> None:
    """Cut and repair every fibre in turn under traffic. With --bfd the cuts are silent."""
    from halo_sdn.controller.formats.demands import load_demands
    from halo_sdn.emulation.drill import link_failures, node_failures

    net = open_network(network, wavelengths, domains, domains_by)
    wanted = load_demands(demands, net, seed=options.seed, warn=warn)
    with _running(folder, net, scheme, options, wanted, bfd) as (plan, run):
        failures, outcomes = [*link_failures(plan), *(node_failures(plan) if nodes else ())], []
        noise = run.noise_ms(failures)
        say(
            f"Failing {len(net.links)} fibres" + f" and {len(net.nodes)} nodes" * nodes + " in turn"
        )
        with progress("Drilling", len(failures)) as step:
            for failure in failures:
                outcomes.append(run.fail(failure))
                step()
    for warning in plan.warnings:
        warn(warning)
    by_link, by_node = outcomes[: len(net.links)], outcomes[len(net.links) :]
    report: Json = {
        "accepted": len(plan.services()),
        "blocked": len(plan.blocked),
        "noise_ms": round(noise, 1),
        "cuts": [_row("link", outcome) for outcome in by_link],
        **({"nodes": [_row("node", outcome) for outcome in by_node]} if nodes else {}),
    }
    if as_json:
        emit(report)
    else:
        _tell(report, outcomes)
    _require_passed(outcomes)


def demo(folder: Dir = None) -> None:
    """Bring up a real US backbone, cut some of its fibres, and watch the lightpaths survive."""
    from halo_sdn.controller.model.network import Demand
    from halo_sdn.controller.schemes.options import Options
    from halo_sdn.emulation.drill import link_failures

    net = open_network("us-regions")
    _paragraph(
        f"The US backbone has {len(net.nodes)} cities and {len(net.links)} fibres, in the domains "
        f"{', '.join(net.domains)}. Each city is an OpenFlow switch in Mininet. Each domain has a "
        "controller that knows only its own, and a parent, which sees just the borders, joins them."
    )
    with _running(folder, net, "mhcp", Options(), [Demand(*ends) for ends in _DEMO]) as (plan, run):
        print()
        table(["lightpath", "working path"], [(p.id, " > ".join(p.nodes)) for p in plan.lightpaths])
        summary = plan.summary()
        busiest = sorted(link_failures(plan), key=lambda cut: -len(cut.affected))
        _paragraph(
            f"They take {summary['working']} channels, and share {summary['spare']} spare ones on "
            "protection cycles. Frames now flow both ways on each. With no cut, the longest gap "
            f"between two is {run.noise_ms(busiest):.0f} ms."
        )
        chosen = [
            cut
            for between in (False, True)
            for cut in [c for c in busiest if _is_between(net, c.name) == between][:_DEMO_CUTS]
        ]
        outcomes = [_narrate(plan, run.fail(cut)) for cut in chosen]
    _require_passed(outcomes)
    _paragraph(
        "Every lightpath survived, and no frame reached the wrong client. The switches did that "
        "alone, with failover rules that were in place before the cut. Next, try it by hand:"
    )
    # `make demo` runs it through sudo, from a folder that is not on the PATH.
    halo = "sudo " * ("SUDO_USER" in os.environ) + ("halo" if which("halo") else sys.argv[0])
    print("".join(f"\n  {halo} {command}" for command in _NEXT))


def _paragraph(text: str) -> None:
    print(f"\n{textwrap.fill(text, 88)}", flush=True)


def _is_between(network: Network, link: str) -> bool:
    a, b = network.link[link].ends
    return network.domain_of[a] != network.domain_of[b]


def _narrate(plan: Plan, outcome: FailureImpact) -> FailureImpact:
    network, link = plan.network, outcome.failure.name
    a, b = (network.domain_of[end] for end in network.link[link].ends)
    print(f"\nCut {link}, " + (f"inside {a}:" if a == b else f"between {a} and {b}:"))
    for path in (path for path in plan.lightpaths if path.id in outcome.failure.affected):
        hops = max(len(detour.hops) for detour in path.detours.values() if detour.link == link)
        gap = outcome.outages_ms.get(path.id)
        fate = (
            "LOST"
            if gap is None
            else f"survived, dark for {gap:.0f} ms, on a detour of {hops} hops"
        )
        print(f"  {path.id}  {path.nodes[0]} to {path.nodes[-1]}: {fate}", flush=True)
    return outcome


def _row(kind: str, outcome: FailureImpact) -> Json:
    failure = outcome.failure
    return {
        kind: failure.name,
        "affected": len(failure.affected),
        "protected": len(failure.protected),
        "survived": len(outcome.outages_ms),
        "misdelivered": outcome.misdelivered,
        "others_lost": outcome.others_lost,
        "outage_ms": round(outcome.outage_ms, 1),
    }


def _tell(report: Json, outcomes: Sequence[FailureImpact]) -> None:
    for rows in filter(None, (report["cuts"], report.get("nodes"))):
        table([key.replace("_", " ") for key in rows[0]], [list(row.values()) for row in rows])
        print()
    worst = max(outcome.outage_ms for outcome in outcomes)
    print(
        f"{report['accepted']} accepted, {report['blocked']} blocked. The worst outage was "
        f"{worst:.0f} ms; with no cut, the longest gap was "
        f"{report['noise_ms']:.0f} ms."
    )


def _require_passed(outcomes: Sequence[FailureImpact]) -> None:
    for outcome in outcomes:
        if not outcome.passed:
            what = f"lost {', '.join(outcome.lost)}" if outcome.lost else "misdelivered frames"
            raise Infeasible(f"the failure of {outcome.failure.name} {what}")
