"""Explains a switch's rules for a saved page, in advance for every set of cuts that matters.

A rule's explanation says which bucket of its fast-failover group is live, and that depends on the
cuts. A saved page has no server to ask. But a group watches only a few ports, so each rule can
carry a text for every subset of their links, and the page picks the one that applies.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

from halo_sdn.controller.model.network import Json
from halo_sdn.controller.model.wiring import Wiring
from halo_sdn.controller.planning.inspection.explain import ExplainedRule, explain
from halo_sdn.controller.planning.plan import Plan
from halo_sdn.controller.rules.model import Flow, Group, Rule, Tables, ToGroup

#: The ids of links that are cut at the same time.
_CutSet = tuple[str, ...]


def rules_under_cuts(plan: Plan, node: str, tables: Tables, wiring: Wiring) -> list[Json]:
    """Each rule with its `text` when nothing is cut.

    Its `after` lists [cut links, text] for each set of cuts that changes the text, largest first.
    """
    explained = explain(plan, node, tables, wiring)
    link_of_port = {port: link for link, port in wiring[node].ports.items()}
    cut_sets = {one.raw: _cut_sets(_group_of(one.rule, tables), link_of_port) for one in explained}
    affected = [one for one in explained if cut_sets[one.raw]]

    reduced_plan = _reduced_to(plan, {owner for one in affected for owner in one.owners})
    texts = {}
    for cuts, rules in _rules_by_cut_set(affected, cut_sets, tables).items():
        for one in explain(reduced_plan, node, rules, wiring, down=cuts):
            texts[one.raw, cuts] = one.text

    rows: list[Json] = []
    for one in explained:
        variants = [(cuts, texts[one.raw, cuts]) for cuts in cut_sets[one.raw]]
        row = {"kind": one.kind, "text": one.text, "raw": one.raw, "planned": one.planned}
        rows.append(row | {"after": [[cuts, text] for cuts, text in variants if text != one.text]})
    return rows


def _group_of(rule: Rule | None, tables: Tables) -> Group | None:
    """The rule itself if it is a group, or the group to which a flow sends its frames."""
    if isinstance(rule, Group):
        return rule
    if isinstance(rule, Flow):
        for action in rule.actions:
            if isinstance(action, ToGroup):
                return tables.groups[action.id]
    return None


def _cut_sets(group: Group | None, link_of_port: Mapping[int, str]) -> list[_CutSet]:
    """Every non-empty set of the links that a group watches, the largest first."""
    if group is None:
        return []
    ports = {bucket.watch_port for bucket in group.buckets}
    watched = [link for port, link in link_of_port.items() if port in ports]
    return [cuts for size in range(len(watched), 0, -1) for cuts in combinations(watched, size)]


def _rules_by_cut_set(
    explained: Sequence[ExplainedRule], cut_sets: Mapping[str, list[_CutSet]], tables: Tables
) -> dict[_CutSet, Tables]:
    """For each set of cuts, the rules to explain again, with the groups that they use."""
    by_cut_set: dict[_CutSet, Tables] = {}
    for one in explained:
        rules = [rule for rule in (one.rule, _group_of(one.rule, tables)) if rule is not None]
        for cuts in cut_sets[one.raw]:
            for rule in rules:
                by_cut_set.setdefault(cuts, Tables()).add(rule)
    return by_cut_set


def _reduced_to(plan: Plan, owners: set[str]) -> Plan:
    """The plan with only these owners' cross-connects, which are all that their rules' texts need.

    The time that `explain` takes grows with the plan, and it runs once for each set of cuts.
    """
    views = []
    for view in plan.views:
        kept = tuple(connects for connects in view.cross_connects if connects.name in owners)
        views.append(replace(view, cross_connects=kept))
    return replace(plan, views=views, at_rest=False)  # Some of its detours are incomplete.
