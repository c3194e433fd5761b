"""Builds the JSON documents of `halo flows`, `halo trace` and `halo verify`.

The rules come from the running switches (`inspect_live`), or are compiled from a saved plan
(`inspect_saved`). From there on, both are treated alike.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from halo_sdn.controller.errors import BadInput, unknown
from halo_sdn.controller.model.network import Json
from halo_sdn.controller.model.stages import BeginStage, in_stage, unwatched
from halo_sdn.controller.model.wiring import Wiring, wire
from halo_sdn.controller.model.wording import Warn, ignore, some
from halo_sdn.controller.planning.inspection.audit import (
    AuditFinding,
    app_flows_in_the_way,
    drift,
    promised_services,
    verify_switches,
)
from halo_sdn.controller.planning.inspection.explain import ExplainedRule, explain
from halo_sdn.controller.planning.inspection.ownership import PlannedRules, planned_rules
from halo_sdn.controller.planning.inspection.traced_light import light_of_steps
from halo_sdn.controller.planning.plan import Plan
from halo_sdn.controller.planning.saved import load_plan
from halo_sdn.controller.rules.clients import Service
from halo_sdn.controller.rules.dump import Dump, RuleCounters
from halo_sdn.controller.rules.model import Tables, rule_key
from halo_sdn.controller.rules.rulebook import tables_for
from halo_sdn.controller.rules.tracer import Fate, Step, Trace, client_port, trace

from .equipment import probe_now
from .folder import StartedBy
from .operator import Operator
from .switch_state import links_seen_down, read_switches

_FOREIGN_RULE_TEXT = "Not in the plan, and of a kind that HALO never writes and cannot follow."
_APP_RULE_TEXT = "A Ryu app's own, which HALO leaves alone."
_MAX_READINGS = 4


@dataclass(frozen=True)
class Inspection:
    """A plan, and the rules that the switches hold for it."""

    plan: Plan
    wiring: Wiring
    #: By node, its switch's rules and counters.
    dumps: Mapping[str, Dump]
    #: The links that the switches see as failed.
    failed_links: tuple[str, ...]
    #: The links that are cut silently, and that no switch sees as failed.
    undetected_cuts: tuple[str, ...] = ()
    #: Faults that need no trace: a saved plan contradicts itself, or a switch differs from it.
    findings: tuple[AuditFinding, ...] = ()
    #: The links that no test frame has crossed, so that their MTU is not known.
    untested: tuple[str, ...] = ()
    #: Is told of each stage of the methods' work, which on a large plan takes minutes.
    begin: BeginStage = unwatched

    def rules(self, node: str, lightpath: str | None = None) -> list[Json]:
        """A node's rules, or those that may carry the light of one lightpath or circuit."""
        node = self.plan.network.require_node(node)
        dump = self.dumps[node]
        planned = planned_rules(self.plan, {node: dump.tables}, self.wiring, self.begin)
        self.begin("Explaining the rules", None)
        rules = self._explain(node, dump.tables, self.failed_links, planned)
        for text, others in (
            (_FOREIGN_RULE_TEXT, dump.foreign_rules),
            (_APP_RULE_TEXT, dump.app_rules),
        ):
            for kind, raw, counters in others:
                explained = ExplainedRule(kind, raw, text, (), None, False)
                rules.append(_rule_document(explained, counters))
        if lightpath is None:
            return rules
        known = [each.id for each in self.plan.lightpaths] + [c.id for c in self.plan.circuits]
        if lightpath not in known:
            raise unknown("lightpath", lightpath, known)
        return [rule for rule in rules if lightpath in rule["owners"]]

    def trace(self, name: str, cuts: Iterable[str] = (), *, reverse: bool = False) -> Json:
        """Follow a frame of a lightpath or circuit, under the present cuts and the given ones."""
        self.begin("Tracing", None)
        service = self._service(name)
        down = list(dict.fromkeys([*self.failed_links, *cuts]))
        tables = {node: dump.tables for node, dump in self.dumps.items()}
        traced = trace(self.plan.network, self.wiring, tables, service, reverse=reverse, down=down)
        traced = _drop_at_undetected_cut(traced, set(self.undetected_cuts).difference(down))
        source, target = service.source, service.target
        if reverse:
            source, target = target, source
        last = traced.steps[-1]
        end = target, client_port(service, self.wiring, at_target=not reverse)
        arrived_intact = (last.node, last.out_port) == end and last.tags_out == traced.frame.tags
        # The tracer cannot follow a foreign rule, which may do anything to the frame.
        uncertain = (step.node for step in traced.steps if _has_unknowns(self.dumps[step.node]))
        lights = light_of_steps(self.plan, name, traced.steps, down, reverse=reverse)
        steps = [
            step | light._asdict()
            for step, light in zip(self._step_documents(traced.steps, down), lights, strict=True)
        ]
        return {
            "id": name,
            "source": source,
            "target": target,
            "cut": list(dict.fromkeys([*down, *self.undetected_cuts])),
            "delivered": traced.fate is Fate.DELIVERED and arrived_intact,
            "fate": traced.fate.value,
            "why": traced.why,
            "steps": steps,
            "uncertain": list(dict.fromkeys(uncertain)),
            "grid": self.plan.options.grid,
            "conversions": [step["node"] for step in steps if step["converts"]],
            "regenerators": [step["node"] for step in steps if step["regenerates"]],
        }

    def verify(self) -> Json:
        """Run the verifier on the rules, and report its faults after the earlier findings."""
        report = verify_switches(self.plan, self.wiring, self.dumps, self.begin)
        findings = [*self.findings, *map(AuditFinding.of, report.faults)]
        return {
            "ok": not findings,
            "switches": len(self.dumps),
            "rules": sum(len(d.tables.rules()) + len(d.foreign_rules) for d in self.dumps.values()),
            "services": report.services,
            "cuts": report.cuts,
            "pairs": report.pairs,
            "dead_nodes": report.dead_nodes,
            "traces": report.traces,
            "unprotected": {
                s.id: sorted(s.unprotected) for s in promised_services(self.plan) if s.unprotected
            },
            "cut": [*self.failed_links, *self.undetected_cuts],
            "untested": list(self.untested),
            "faults": [finding._asdict() for finding in findings],
        }

    def _service(self, name: str) -> Service:
        """The connection between two clients that has this id. A carrier is not one."""
        services = {service.id: service for service in self.plan.services()}
        if name in services:
            return services[name]
        circuits = [service.id for service in services.values() if name in service.carriers]
        if circuits:
            raise BadInput(f"{name} has no clients; trace one of its circuits: {some(circuits)}")
        raise unknown("circuit" if self.plan.grooms else "lightpath", name, services)

    def _step_documents(self, steps: Sequence[Step], down: Collection[str]) -> list[Json]:
        used = {step.node: Tables() for step in steps}
        for step in steps:
            for rule in step.rules:
                used[step.node].add(rule)
        planned = planned_rules(self.plan, used, self.wiring, self.begin)
        counted_steps = in_stage(self.begin, "Explaining the hops", steps)
        return [self._step_document(step, down, planned) for step in counted_steps]

    def _step_document(self, step: Step, down: Collection[str], planned: PlannedRules) -> Json:
        used = Tables()
        for rule in step.rules:
            used.add(rule)
        return {
            "node": step.node,
            "in_port": step.in_port,
            "tags_in": [tag._asdict() for tag in step.tags_in],
            "rules": self._explain(step.node, used, down, planned),
            "out_port": step.out_port,
            "tags_out": [tag._asdict() for tag in step.tags_out],
            "link": step.link,
        }

    def _explain(
        self, node: str, tables: Tables, down: Collection[str], planned: PlannedRules
    ) -> list[Json]:
        counters = self.dumps[node].counters
        return [
            _rule_document(explained, counters.get(rule_key(explained.rule)))
            for explained in explain(
                self.plan, node, tables, self.wiring, down=down, planned=planned
            )
            if explained.rule
        ]


def inspect_saved(path: Path, warn: Warn = ignore, begin: BeginStage = unwatched) -> Inspection:
    """Compile the rules of a plan that `halo plan --json` or `halo show --json` wrote."""
    begin("Reading the plan", None)
    plan = load_plan(path, warn)
    wiring = wire(plan.network)
    compiled = tables_for(in_stage(begin, "Compiling rules", plan.cross_connects), wiring)
    dumps = {node: Dump(tables) for node, tables in compiled.items()}
    flaws = tuple(AuditFinding("unsound", f"{_as_sentence(flaw)}.") for flaw in plan.flaws)
    failed = tuple(sorted(plan.failed_links))
    return Inspection(plan, wiring, dumps, failed, findings=flaws, begin=begin)


def inspect_live(
    operator: Operator,
    nodes: Iterable[str] | None = None,
    begin: BeginStage = unwatched,
) -> Inspection:
    """Read the switches of these nodes, or all, through their controllers."""
    begin("Reading the switches", None)
    plan, equipment = operator.plan_and_equipment()
    network, wiring = plan.network, equipment.wiring
    wanted = network.nodes if nodes is None else map(network.require_node, nodes)
    dumps = read_switches(operator.folder, {node: network.domain_of[node] for node in wanted})
    failed = links_seen_down(dumps, wiring)
    cut = operator.testbed.cut_links() if operator.has_testbed else ()
    undetected_cuts = (link for link in cut if link not in failed)
    return Inspection(plan, wiring, dumps, tuple(failed), tuple(undetected_cuts), begin=begin)


def audit_live(operator: Operator, begin: BeginStage = unwatched) -> Inspection:
    """Read every switch, with a finding for each difference between its rules and the plan.

    A set-up that is under way looks like a difference too. So the switches are read again, until
    there is none or two readings agree.
    """
    operator.require_up()
    begin("Probing the switches", None)
    probe = probe_now(operator.folder)
    previous: tuple[AuditFinding, ...] = ()
    for _ in range(_MAX_READINGS):
        inspection = inspect_live(operator, begin=begin)
        begin("Comparing the switches with the plan", None)
        findings = tuple(drift(inspection.plan, inspection.wiring, inspection.dumps))
        if not findings or findings == previous:
            break
        previous = findings
    remedies = probe.on(inspection.plan.network.graph).remedies().values()
    unfit = [AuditFinding("unfit", f"{_as_sentence(text)}.") for text in remedies]
    if not inspection.dumps:
        unfit.append(AuditFinding("unfit", "No switch has called yet; see `halo status`."))
    # The testbed gives its own fibres their MTU, and has no LLDP to test them by.
    untested = () if operator.has_testbed else probe.untested
    if untested and operator.folder.started_by is StartedBy.ATTACH:
        text = f"No test frame has crossed {some(untested)}, so no detour there is established."
        unfit.append(AuditFinding("unfit", text))
    return replace(inspection, findings=(*unfit, *findings), untested=untested)


def _as_sentence(text: str) -> str:
    return text[0].upper() + text[1:]


def live_rules(operator: Operator, node: str) -> list[Json]:
    """A switch's real rules, explained, with their counters."""
    return inspect_live(operator, [node]).rules(node)


def _has_unknowns(dump: Dump) -> bool:
    return bool(dump.foreign_rules) or any(app_flows_in_the_way(dump))


def _drop_at_undetected_cut(traced: Trace, links: Collection[str]) -> Trace:
    """End a trace at the first of these links: its switch still sends the frame into it."""
    for index, step in enumerate(traced.steps):
        if step.link in links:
            why = f"{step.link} is cut silently, and without BFD no switch knows"
            return Trace(traced.frame, traced.steps[: index + 1], Fate.DROPPED, why)
    return traced


def _rule_document(rule: ExplainedRule, counters: RuleCounters | None) -> Json:
    document: Json = {
        "kind": rule.kind,
        "raw": rule.raw,
        "text": rule.text,
        "planned": rule.planned,
        "owners": list(rule.owners),
    }
    if rule.kind == "group":
        document["live_bucket"] = rule.live_bucket
    if counters:
        document |= {"packets": counters.packets, "bytes": counters.bytes}
        if rule.kind == "group":
            document["bucket_packets"] = list(counters.buckets)
        elif rule.kind == "meter":
            document["dropped"] = counters.dropped
    return document
