"""Rules to look into, the switches' own or a saved plan's, and the JSON that tells of them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from halo_sdn.controller.errors import BadInput, unknown
from halo_sdn.controller.model.network import Json
from halo_sdn.controller.model.wiring import Wiring, wire
from halo_sdn.controller.model.wording import Warn, ignore, some
from halo_sdn.controller.planning.inspection.audit import (
    AuditFinding,
    drift,
    promised_services,
    verify_switches,
)
from halo_sdn.controller.planning.inspection.explain import ExplainedRule, explain
from halo_sdn.controller.planning.plan import Plan
from halo_sdn.controller.planning.saved import load_plan
from halo_sdn.controller.rules.clients import Service
from halo_sdn.controller.rules.dump import Dump, RuleCounters
from halo_sdn.controller.rules.model import Tables, rule_key
from halo_sdn.controller.rules.tracer import Fate, Step, Trace, trace

from .operator import Operator
from .switch_state import links_seen_down, read_switches

_ALIEN = "Not in the plan, and of a kind that HALO never writes and cannot follow."
_MOST_READINGS = 4


@dataclass(frozen=True)
class Inspection:
    plan: Plan
    wiring: Wiring
    dumps: Mapping[str, Dump]
    #: The links that the switches take for dead.
    failed_links: tuple[str, ...]
    #: Those that are cut with no switch the wiser.
    unnoticed: tuple[str, ...] = ()
    #: What is wrong before any frame is traced.
    findings: tuple[AuditFinding, ...] = ()

    def rules(self, node: str, lightpath: str | None = None) -> list[Json]:
        """A node's rules, or those that may carry the light of one lightpath or circuit."""
        dump = self.dumps[self.plan.network.require_node(node)]
        entries = self._entries(node, dump.tables, self.failed_links)
        for kind, raw, counters in dump.foreign_rules:
            entries.append(_entry(ExplainedRule(kind, raw, _ALIEN, (), None, False), counters))
        if lightpath is None:
            return entries
        known = [each.id for each in self.plan.lightpaths] + [c.id for c in self.plan.circuits]
        if lightpath not in known:
            raise unknown("lightpath", lightpath, known)
        return [entry for entry in entries if lightpath in entry["owners"]]

    def trace(self, name: str, cuts: Iterable[str] = (), *, reverse: bool = False) -> Json:
        """A frame's way under the cuts of the moment and these."""
        service, down = self._service(name), list(dict.fromkeys([*self.failed_links, *cuts]))
        tables = {node: dump.tables for node, dump in self.dumps.items()}
        way = trace(self.plan.network, self.wiring, tables, service, reverse=reverse, down=down)
        way = _lost_on(way, set(self.unnoticed).difference(down))
        source, target = (service.source, service.target)[:: -1 if reverse else 1]
        last = way.steps[-1]
        right = (last.node, last.tags_out) == (target, way.frame.tags)
        return {
            "id": name,
            "source": source,
            "target": target,
            "cut": list(dict.fromkeys([*down, *self.unnoticed])),
            "delivered": way.fate is Fate.DELIVERED and right,
            "fate": way.fate.value,
            "why": way.why,
            "steps": [self._step(step, down) for step in way.steps],
            "uncertain": list(
                dict.fromkeys(s.node for s in way.steps if self.dumps[s.node].foreign_rules)
            ),
        }

    def verify(self) -> Json:
        report = verify_switches(self.plan, self.wiring, self.dumps)
        findings = [*self.findings, *map(AuditFinding.of, report.faults)]
        counts = ("services", "cuts", "pairs", "dead_nodes", "traces")
        return {
            "ok": not findings,
            "switches": len(self.dumps),
            "rules": sum(len(d.tables.rules()) + len(d.foreign_rules) for d in self.dumps.values()),
            **{name: getattr(report, name) for name in counts},
            "unprotected": {
                s.id: sorted(s.unprotected) for s in promised_services(self.plan) if s.unprotected
            },
            "cut": [*self.failed_links, *self.unnoticed],
            "faults": [finding._asdict() for finding in findings],
        }

    def _service(self, name: str) -> Service:
        services = {service.id: service for service in self.plan.services()}
        if name in services:
            return services[name]
        if riders := [service.id for service in services.values() if name in service.carriers]:
            raise BadInput(f"{name} has no clients; trace one of its circuits: {some(riders)}")
        raise unknown("circuit" if self.plan.grooms else "lightpath", name, services)

    def _step(self, step: Step, down: Collection[str]) -> Json:
        used = Tables()
        for rule in step.rules:
            used.add(rule)
        return {
            "node": step.node,
            "in_port": step.in_port,
            "tags_in": [tag._asdict() for tag in step.tags_in],
            "rules": self._entries(step.node, used, down),
            "out_port": step.out_port,
            "tags_out": [tag._asdict() for tag in step.tags_out],
            "link": step.link,
            "wavelength": step.tags_out[0].id if step.link and step.tags_out else None,
        }

    def _entries(self, node: str, tables: Tables, down: Collection[str]) -> list[Json]:
        counters = self.dumps[node].counters
        told = explain(self.plan, node, tables, self.wiring, down=down)
        return [_entry(each, counters.get(rule_key(each.rule))) for each in told if each.rule]


def inspect_saved(path: Path, warn: Warn = ignore) -> Inspection:
    plan = load_plan(path, warn)
    wiring = wire(plan.network)
    dumps = {node: Dump(tables) for node, tables in plan.tables(wiring).items()}
    flaws = tuple(AuditFinding("unsound", f"{flaw[0].upper()}{flaw[1:]}.") for flaw in plan.flaws)
    return Inspection(plan, wiring, dumps, tuple(sorted(plan.failed_links)), findings=flaws)


def inspect_live(
    operator: Operator, nodes: Iterable[str] | None = None, plan: Plan | None = None
) -> Inspection:
    """These nodes' switches, or all."""
    dumps, plan = read_switches(operator, nodes), plan or operator.plan()
    wiring = wire(plan.network)
    dark = links_seen_down(dumps, wiring)
    unnoticed = (link for link in operator.testbed.cut_links() if link not in dark)
    return Inspection(plan, wiring, dumps, tuple(dark), tuple(unnoticed))


def audit_live(operator: Operator) -> Inspection:
    """With the switches' drift from the plan. A change under way is no drift, so look again."""
    before: tuple[AuditFinding, ...] = ()
    for _ in range(_MOST_READINGS):
        now = inspect_live(operator)
        findings = tuple(drift(now.plan, now.wiring, now.dumps))
        if findings in ((), before):
            break
        before = findings
    return replace(now, findings=findings)


def live_rules(operator: Operator, node: str, plan: Plan | None = None) -> list[Json]:
    """A switch's real rules, explained, with their counters."""
    return inspect_live(operator, [node], plan).rules(node)


def _lost_on(way: Trace, links: Collection[str]) -> Trace:
    for at, step in enumerate(way.steps):
        if step.link in links:
            why = f"{step.link} is cut silently, and without BFD no switch knows"
            return Trace(way.frame, way.steps[: at + 1], Fate.DROPPED, why)
    return way


def _entry(told: ExplainedRule, counters: RuleCounters | None) -> Json:
    entry: Json = {name: getattr(told, name) for name in ("kind", "raw", "text", "planned")}
    entry["owners"] = list(told.owners)
    if told.kind == "group":
        entry["live_bucket"] = told.live_bucket
    if counters:
        entry |= {"packets": counters.packets, "bytes": counters.bytes}
        entry |= {"bucket_packets": list(counters.buckets)} if told.kind == "group" else {}
        entry |= {"dropped": counters.dropped} if told.kind == "meter" else {}
    return entry
