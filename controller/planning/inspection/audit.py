"""Audit the switches: compare their rules with the plan, and verify that they deliver it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from ...model.stages import BeginStage, unwatched
from ...model.wiring import Wiring
from ...rules.clients import Service
from ...rules.control import is_control_flow
from ...rules.dump import Dump, flow_place
from ...rules.model import rule_key
from ...rules.numbering import APP_TABLES, Priority
from ...rules.syntax import ofctl
from ...rules.verifier import Fault, VerificationReport, verify
from ..plan import Plan
from .explain import kind_of


class AuditFinding(NamedTuple):
    """One fault that `halo verify` reports. The field names are its JSON keys."""

    #: "missing", "altered", "stray", "unsound", "unfit", or a value of the verifier's `FaultKind`.
    kind: str
    text: str
    node: str | None = None
    #: The rule at fault, in ovs-ofctl's syntax.
    rule: str | None = None
    service: str | None = None
    #: The failed links under which it happens.
    cut: tuple[str, ...] = ()

    @classmethod
    def of(cls, fault: Fault) -> "AuditFinding":
        rule = ofctl(fault.rule) if fault.rule else None
        text = fault.message if fault.service is None else f"The frame of {fault.message}"
        return cls(fault.kind.value, text, fault.node, rule, fault.service, fault.down)


def drift(plan: Plan, wiring: Wiring, dumps: Mapping[str, Dump]) -> Iterator[AuditFinding]:
    """Each rule that is missing, altered or not in the plan, whether or not it harms a frame."""
    for node, tables in plan.tables(wiring).items():
        unmatched = {rule_key(rule): rule for rule in dumps[node].tables.rules()}
        for rule in tables.rules():
            installed = unmatched.pop(rule_key(rule), None)
            if installed is None:
                text = f"{node} lacks the {kind_of(rule)} `{ofctl(rule)}`."
                yield AuditFinding("missing", text, node, ofctl(rule))
            elif installed != rule:
                text = f"{node} has `{ofctl(installed)}` in place of `{ofctl(rule)}`."
                yield AuditFinding("altered", text, node, ofctl(installed))
        for rule in unmatched.values():
            if not is_control_flow(rule):
                text = f"{node} has the {kind_of(rule)} `{ofctl(rule)}`, which is not in the plan."
                yield AuditFinding("stray", text, node, ofctl(rule))
        for kind, raw, _ in dumps[node].foreign_rules:
            text = f"{node} has the {kind} `{raw}`, which HALO never writes and cannot follow."
            yield AuditFinding("stray", text, node, raw)
        for raw in app_flows_in_the_way(dumps[node]):
            text = f"{node} has an app's flow `{raw}`, which may take the frames of lightpaths."
            yield AuditFinding("stray", text, node, raw)


def app_flows_in_the_way(dump: Dump) -> Iterator[str]:
    """The flows of users' Ryu apps that may outrank a lightpath's. They cannot be followed."""
    for kind, raw, _ in dump.app_rules:
        if kind == "flow":
            _, table, priority = flow_place(raw)
            if table not in APP_TABLES and priority >= Priority.GENERAL:
                yield raw


def verify_switches(
    plan: Plan, wiring: Wiring, dumps: Mapping[str, Dump], begin: BeginStage = unwatched
) -> VerificationReport:
    """Verify the dumped rules. Each failure is tried on an intact network, whatever is cut now."""
    tables = {node: dump.tables for node, dump in dumps.items()}
    services, survivors = promised_services(plan), _node_survivors(plan)
    return verify(
        plan.network, wiring, tables, services, priorities=True, nodes=survivors, begin=begin
    )


def promised_services(plan: Plan) -> list[Service]:
    """The plan's services, with the links of their restoration paths added to `unprotected`.

    A restoration path has no detours, and takes all the client's frames while it exists.
    """
    lightpaths, services = plan.lightpaths_by_service(), []
    for service in plan.services():
        unprotected = set(service.unprotected)
        for lightpath in lightpaths[service.id]:
            if restoration := plan.restorations.get(lightpath.id):
                unprotected.update(channel.link for channel in restoration.working)
        services.append(replace(service, unprotected=frozenset(unprotected)))
    return services


def _node_survivors(plan: Plan) -> dict[str, list[str]]:
    """For each node, the ids of the lightpaths through it that must survive its failure."""
    if not plan.protects_nodes or plan.grooms:
        return {}
    survivors = defaultdict(list)
    for lightpath in plan.lightpaths:
        if lightpath.id in plan.restorations:
            continue
        unprotected = plan.unprotected_nodes(lightpath)
        for node in lightpath.nodes[1:-1]:
            if node not in unprotected:
                survivors[node].append(lightpath.id)
    return survivors
