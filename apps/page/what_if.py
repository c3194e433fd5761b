"""A switch's explained rules for a saved page, with what they would say after any cuts."""

from dataclasses import replace
from itertools import combinations

from halo_sdn.controller.model.network import Json
from halo_sdn.controller.model.wiring import Wiring
from halo_sdn.controller.planning.inspection.explain import explain
from halo_sdn.controller.planning.plan import Plan
from halo_sdn.controller.rules.model import Flow, Group, Rule, Tables, ToGroup


def rules_under_cuts(plan: Plan, node: str, tables: Tables, wiring: Wiring) -> list[Json]:
    """A rule's `after` has its text for each set of cuts that changes it, the largest first."""
    told = explain(plan, node, tables, wiring)
    links = {port: link for link, port in wiring[node].ports.items()}
    bearing = [_cuts_that_bear(one.rule, tables, links) for one in told]
    concerned: dict[tuple[str, ...], Tables] = {}
    for one, cuts in zip(told, bearing, strict=True):
        for down in cuts:
            for rule in filter(None, (one.rule, _group_of(one.rule, tables))):
                concerned.setdefault(down, Tables()).add(rule)
    owners = {o for one, cuts in zip(told, bearing, strict=True) if cuts for o in one.owners}
    part = _only(plan, owners)
    texts = {
        (down, one.raw): one.text
        for down, rules in concerned.items()
        for one in explain(part, node, rules, wiring, down=down)
    }
    return [
        {"kind": one.kind, "text": one.text, "raw": one.raw, "planned": one.planned}
        | {
            "after": [
                [down, texts[down, one.raw]] for down in cuts if texts[down, one.raw] != one.text
            ]
        }
        for one, cuts in zip(told, bearing, strict=True)
    ]


def _group_of(rule: Rule | None, tables: Tables) -> Group | None:
    if isinstance(rule, Flow):
        return next((tables.groups[a.id] for a in rule.actions if isinstance(a, ToGroup)), None)
    return rule if isinstance(rule, Group) else None


def _cuts_that_bear(
    rule: Rule | None, tables: Tables, links: dict[int, str]
) -> list[tuple[str, ...]]:
    """Every set of the links that its group watches, the largest first."""
    group = _group_of(rule, tables)
    ports = {bucket.watch_port for bucket in group.buckets} if group else set()
    watched = [link for port, link in links.items() if port in ports]
    return [down for size in range(len(watched), 0, -1) for down in combinations(watched, size)]


def _only(plan: Plan, owners: set[str]) -> Plan:
    """Explaining takes time by the size of the plan, and a rule's text needs only its owners."""
    views = [
        replace(view, cross_connects=tuple(s for s in view.cross_connects if s.name in owners))
        for view in plan.views
    ]
    return replace(plan, views=views, at_rest=False)  # Some of its detours now lead nowhere.
