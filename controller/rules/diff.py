"""Turn installed rules into desired rules, in an order that loses and misdelivers no frame.

Switches apply changes at their own speeds. So the changes are sent in stages, and every switch
must confirm one stage before the next is sent.

The order hinges on the ingress flows: those that match a client port and forward. A path that
no ingress flow feeds carries no frames, so it can be built or removed in any order.

Example: a lightpath from C to D moves from wavelength 2 to wavelength 3.

    stage 1   C adds a group for wavelength 3, and D adds a flow that delivers wavelength 3
    stage 2   C changes its ingress flow to use wavelength 3 and the new group
    stage 3   C deletes the old group, and D deletes its flow for wavelength 2

Between any two changes, a frame finds a whole path. This is make-before-break.

The caller must not hand a channel from one service to another in a single update, unless the
first service ends in it. Otherwise the old service's frames could meet the new one's rules.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from enum import IntEnum
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from ..model.wiring import Switch, Wiring
from .model import Flow, Group, Meter, Rule, ToGroup, rule_key


class Change(NamedTuple):
    """A change to one rule of a switch. An addition has no `old`, and a deletion no `new`."""

    old: Rule | None
    new: Rule | None

    @property
    def rule(self) -> Rule:
        """The rule that the message to the switch is about."""
        rule = self.new or self.old
        assert rule is not None
        return rule


#: By node, the changes to send together, in order. All must be confirmed before the next stage.
Stage = dict[str, list[Change]]


class _Phase(IntEnum):
    """The kinds of stage, in the order in which they are sent."""

    #: First, so that a released service's frames cannot reach rules that are now another's.
    REMOVE_INGRESS = 0
    #: Before any change, which may send frames to the new rules.
    ADD = 1
    MODIFY = 2
    #: Only when the new path is whole.
    MODIFY_INGRESS = 3
    #: Only when nothing sends frames along the old path.
    DELETE = 4
    #: Last, so that a new service's frames meet no half-built path and no leftover rule.
    ADD_INGRESS = 5


def differences(installed: Iterable[Rule], desired: Iterable[Rule]) -> list[Change]:
    """The changes that one switch needs. Rules known to be equal may be left out of both sides."""
    unmatched = {rule_key(rule): rule for rule in installed}
    changes = []
    for new in desired:
        old = unmatched.pop(rule_key(new), None)
        if old != new:
            changes.append(Change(old, new))
    return changes + [Change(old, None) for old in unmatched.values()]


def stages(changes: Mapping[str, Iterable[Change]], wiring: Wiring) -> list[Stage]:
    """Put each node's changes in a safe order. A set-up takes two stages, and so does a release."""
    by_phase: dict[_Phase, Stage] = {}
    for node, node_changes in changes.items():
        for change in node_changes:
            phase = _phase(change, wiring[node])
            by_phase.setdefault(phase, {}).setdefault(node, []).append(change)
    return [
        {node: _in_dependency_order(batch) for node, batch in by_phase[phase].items()}
        for phase in sorted(by_phase)
    ]


def _phase(change: Change, switch: Switch) -> _Phase:
    was_ingress = _is_ingress(change.old, switch)
    is_ingress = _is_ingress(change.new, switch)
    if was_ingress and is_ingress:
        return _Phase.MODIFY_INGRESS
    if was_ingress:
        return _Phase.REMOVE_INGRESS
    if is_ingress:
        return _Phase.ADD_INGRESS
    if change.old is None:
        return _Phase.ADD
    if change.new is None:
        return _Phase.DELETE
    return _Phase.MODIFY


def _is_ingress(rule: Rule | None, switch: Switch) -> bool:
    """Whether the rule lets a client's frames into the network. A flow that drops them does not."""
    return (
        isinstance(rule, Flow)
        and switch.is_client_port(rule.match.in_port)
        and (bool(rule.actions) or rule.goto is not None)
    )


def _in_dependency_order(batch: list[Change]) -> list[Change]:
    """Order one switch's changes: a rule is added after what it relies on, and deleted before it.

    A switch refuses a flow whose meter or group is missing, so those come first. A later table
    comes before the flows that go to it. A higher priority comes before a lower one, which would
    otherwise take its frames for a moment.
    """
    meters = [change for change in batch if isinstance(change.rule, Meter)]
    groups = {change.rule.id: change for change in batch if isinstance(change.rule, Group)}
    flows = [change for change in batch if isinstance(change.rule, Flow)]
    flows.sort(key=_table_and_priority, reverse=True)
    ordered = [*meters, *_chained_groups_first(groups), *flows]
    deletions = [change for change in reversed(ordered) if change.new is None]
    return [change for change in ordered if change.new is not None] + deletions


def _table_and_priority(change: Change) -> tuple[int, int]:
    flow = change.rule
    assert isinstance(flow, Flow)
    return flow.table, flow.priority


def _chained_groups_first(groups: Mapping[int, Change]) -> list[Change]:
    """The changes to groups, each after those of the groups that its buckets send to."""
    chained = {group_id: _chained_groups(change) for group_id, change in groups.items()}
    try:
        order = list(TopologicalSorter(chained).static_order())
    except CycleError:  # Only groups made by hand form a loop, and then no order is better.
        order = list(groups)
    return [groups[group_id] for group_id in order if group_id in groups]


def _chained_groups(change: Change) -> list[int]:
    group = change.rule
    assert isinstance(group, Group)
    actions = (action for bucket in group.buckets for action in bucket.actions)
    return [action.id for action in actions if isinstance(action, ToGroup)]
