"""Rules to look into: the switches' own, or those that a plan compiles to."""

from collections.abc import Iterable

from apps.deployment.operator import Operator
from apps.deployment.switchboard import dark_links, read_switches
from controller.network.model import Json
from controller.network.wiring import Wiring, wire
from controller.planning.plan import Plan
from controller.rules.dump import Counters, Dump
from controller.rules.explain import Explained, explain
from controller.rules.ownership import key_of

_ALIEN = "Not in the plan, and of a kind that HALO never writes and cannot follow."


def live_rules(operator: Operator, node: str, plan: Plan | None = None) -> list[Json]:
    """A switch's real rules, explained, with their counters."""
    dumps, plan = read_switches(operator, [node]), plan or operator.plan()
    wiring = wire(plan.network)
    return rule_entries(plan, node, dumps[node], wiring, dark_links(dumps, wiring))


def rule_entries(
    plan: Plan, node: str, dump: Dump, wiring: Wiring, down: Iterable[str] = ()
) -> list[Json]:
    told = explain(plan, node, dump.tables, wiring, down=set(down))
    entries = [_entry(e, dump.counters.get(key_of(e.rule)) if e.rule else None) for e in told]
    for kind, raw, counters in dump.aliens:
        entries.append(_entry(Explained(kind, raw, _ALIEN, (), None, planned=False), counters))
    return entries


def _entry(told: Explained, counters: Counters | None) -> Json:
    entry: Json = {name: getattr(told, name) for name in ("kind", "raw", "text", "planned")}
    entry["owners"] = list(told.owners)
    if told.kind == "group":
        entry["live_bucket"] = told.live_bucket
    if counters:
        entry |= {"packets": counters.packets, "bytes": counters.bytes}
        entry |= {"bucket_packets": list(counters.buckets)} if told.kind == "group" else {}
        entry |= {"dropped": counters.dropped} if told.kind == "meter" else {}
    return entry
