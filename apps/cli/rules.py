"""`halo flows`, `halo trace` and `halo verify`: the OpenFlow rules of a testbed or a saved plan."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.model.wording import some

from .options import AsJson
from .output import emit, warn
from .progress import progress_in_stages
from .rules_report import print_raw_rules, print_rules, print_trace, print_verification
from .testbed_options import Dir, operator_in

if TYPE_CHECKING:
    from halo_sdn.controller.model.network import Network
    from halo_sdn.controller.model.stages import BeginStage

    from ..deployment.inspection import Inspection

PlanOpt = Annotated[
    Path | None,
    typer.Option(
        "--plan",
        metavar="FILE",
        help="Use a saved `halo plan --json`, and not the running switches.",
    ),
]


def flows(
    node: Annotated[str, typer.Argument(metavar="NODE")],
    lightpath: Annotated[
        str | None, typer.Option(metavar="ID", help="Only what this lightpath or circuit may use.")
    ] = None,
    raw: Annotated[bool, typer.Option("--raw", help="In ovs-ofctl's syntax.")] = False,
    plan: PlanOpt = None,
    folder: Dir = None,
    as_json: AsJson = False,
) -> None:
    """Explain a switch's flows, groups and meters, with counters."""
    with progress_in_stages() as begin:
        inspection = _inspect(plan, folder, begin, [node])
        rules = inspection.rules(node, lightpath)
    switch = inspection.wiring[node]
    if as_json:
        wiring = {"dpid": switch.dpid, "client_port": switch.client_port, "ports": switch.ports}
        emit({"node": node, **wiring, "rules": rules})
    elif raw:
        print_raw_rules(rules)
    else:
        ports = "".join(f", {port} {link}" for link, port in switch.ports.items())
        if switch.client_port is None:
            print(f"{node} has datapath id {switch.dpid:#x}. Fibres' ports: {ports[2:] or 'none'}.")
        else:
            print(
                f"{node} is switch s{switch.dpid}. Ports: {switch.client_port} the client{ports}."
            )
        print_rules(rules, with_counters=plan is None)


def trace(
    name: Annotated[str, typer.Argument(metavar="ID", help="A lightpath or circuit.")],
    cut: Annotated[
        list[str] | None,
        typer.Option(metavar="LINK", help='Suppose this cut too: an id, or "A B". Repeatable.'),
    ] = None,
    reverse: Annotated[bool, typer.Option("--reverse", help="From target to source.")] = False,
    plan: PlanOpt = None,
    folder: Dir = None,
    as_json: AsJson = False,
) -> None:
    """Follow a lightpath's frame rule by rule. Exit 1 if it does not arrive."""
    with progress_in_stages() as begin:
        inspection = _inspect(plan, folder, begin)
        cuts = [_parse_link(text, inspection.plan.network) for text in cut or ()]
        traced = inspection.trace(name, cuts, reverse=reverse)
    if traced["uncertain"]:
        warn(f"rules at {some(traced['uncertain'])} cannot be followed; `halo verify` names them")
    if as_json:
        emit(traced)
    else:
        print_trace(traced)
    if not traced["delivered"]:
        raise typer.Exit(1)


def verify(
    file: Annotated[Path | None, typer.Argument(metavar="[FILE]", help="As --plan.")] = None,
    plan: PlanOpt = None,
    folder: Dir = None,
    as_json: AsJson = False,
) -> None:
    """Prove that the switches' rules deliver under every single cut. Exit 1 if not."""
    from ..deployment.inspection import audit_live, inspect_saved

    if file and plan:
        raise BadInput("give one plan: FILE or --plan FILE")
    saved = file or plan
    with progress_in_stages() as begin:
        if saved:
            inspection = inspect_saved(saved, warn, begin)
        else:
            inspection = audit_live(operator_in(folder), begin)
        verification = inspection.verify()
    if verification["untested"] and verification["ok"]:
        links = some(verification["untested"])
        warn(f"the MTU of {links} is not tested; that needs `lldp` at both ends")
    if as_json:
        emit(verification)
    else:
        print_verification(verification)
    if not verification["ok"]:
        raise typer.Exit(1)


def _inspect(
    plan: Path | None, folder: Path | None, begin: BeginStage, nodes: list[str] | None = None
) -> Inspection:
    """The rules of the saved plan if one is given, or else of the testbed's switches."""
    from ..deployment.inspection import inspect_live, inspect_saved

    if plan:
        inspection = inspect_saved(plan, warn, begin)
    else:
        inspection = inspect_live(operator_in(folder), nodes, begin=begin)
    if inspection.findings:
        warn(f"the plan is unsound, and `halo verify` says more. {inspection.findings[0].text}")
    return inspection


def _parse_link(text: str, network: Network) -> str:
    """The id of the link that `text` names: by its id, or by its two ends with a space between."""
    from halo_sdn.controller.model.network import link_named

    if text not in network.link:
        # A node's name may hold spaces too, so try each space as the separator.
        for index, character in enumerate(text):
            ends = text[:index], text[index + 1 :]
            if character == " " and all(end in network.domain_of for end in ends):
                return link_named(network, ends)
    return link_named(network, [text])
