"""Hold the switches' tables against the plan, and prove that they keep its promises."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from ...model.wiring import Wiring
from ...rules.clients import Service
from ...rules.dump import Dump
from ...rules.model import Flow, rule_key
from ...rules.syntax import ofctl
from ...rules.verifier import Fault, Report, verify
from ..plan import Plan
from .explain import catches_lldp, kind_of


class AuditFinding(NamedTuple):
    #: "missing", "altered", "stray", "unsound", or one of the verifier's kinds.
    kind: str
    text: str
    node: str | None = None
    #: In ovs-ofctl's syntax.
    rule: str | None = None
    service: str | None = None
    cut: tuple[str, ...] = ()

    @classmethod
    def of(cls, fault: Fault) -> "AuditFinding":
        rule = ofctl(fault.rule) if fault.rule else None
        text = fault.sentence if fault.service is None else f"The frame of {fault.sentence}"
        return cls(fault.kind.value, text, fault.node, rule, fault.service, fault.down)


def drift(plan: Plan, wiring: Wiring, dumps: Mapping[str, Dump]) -> Iterator[AuditFinding]:
    """Every way in which the switches differ from the plan, harmful today or not."""
    for node, tables in plan.tables(wiring).items():
        held = {rule_key(rule): rule for rule in dumps[node].tables.rules()}
        for rule in tables.rules():
            if (found := held.pop(rule_key(rule), None)) is None:
                text = f"{node} lacks the {kind_of(rule)} `{ofctl(rule)}`."
                yield AuditFinding("missing", text, node, ofctl(rule))
            elif found != rule:
                text = f"{node} has `{ofctl(found)}` in place of `{ofctl(rule)}`."
                yield AuditFinding("altered", text, node, ofctl(found))
        for rule in held.values():
            if not (isinstance(rule, Flow) and catches_lldp(rule)):
                text = f"{node} has the {kind_of(rule)} `{ofctl(rule)}`, which is not in the plan."
                yield AuditFinding("stray", text, node, ofctl(rule))
        for kind, raw, _ in dumps[node].foreign_rules:
            text = f"{node} has the {kind} `{raw}`, which HALO never writes and cannot follow."
            yield AuditFinding("stray", text, node, raw)


def verify_switches(plan: Plan, wiring: Wiring, dumps: Mapping[str, Dump]) -> Report:
    """Every failure is tried on the whole network, whatever is cut at the moment."""
    tables = {node: dump.tables for node, dump in dumps.items()}
    return verify(plan.network, wiring, tables, promised_services(plan), nodes=_survivors(plan))


def promised_services(plan: Plan) -> list[Service]:
    """The plan's services. While a stand-in carries one, it survives no cut of the stand-in."""
    under, services = plan.lightpaths_by_service(), []
    for service in plan.services():
        stand_ins = (plan.restorations.get(path.id) for path in under[service.id])
        bare = {hop.link for path in stand_ins if path for hop in path.working}
        services.append(replace(service, unprotected=service.unprotected | bare))
    return services


def _survivors(plan: Plan) -> dict[str, list[str]]:
    """For each node, the lightpaths through it that are promised to outlive it."""
    survivors = defaultdict(list)
    for path in plan.lightpaths if plan.protects_nodes and not plan.grooms else ():
        excepted = path.nodes if path.id in plan.restorations else plan.unprotected_nodes(path)
        for node in path.nodes[1:-1]:
            if node not in excepted:
                survivors[node].append(path.id)
    return survivors
