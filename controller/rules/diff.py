"""From the rules that switches hold to those they should, without losing or misleading a frame.

A flow *admits* frames if it matches on the client port and sends them on. No frame is on a way
that nothing admits it to, so such a way can be built or taken down in any order. A channel that
passes from one service to another must do so in two updates, unless the first service ends.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from enum import IntEnum
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from ..model.wiring import Wiring
from .model import Flow, Group, Meter, Rule, ToGroup, rule_key


class Change(NamedTuple):
    """An addition has no `old`, and a deletion no `new`."""

    old: Rule | None
    new: Rule | None

    @property
    def rule(self) -> Rule:
        """The rule that the message to the switch is about."""
        rule = self.new or self.old
        assert rule is not None
        return rule


#: What each switch is sent at once, in order. All must confirm before the next stage begins.
Stage = dict[str, list[Change]]


class _Turn(IntEnum):
    STOP_ADMITTING = 0
    ADD = 1
    CHANGE = 2
    REDIRECT_ADMITTED = 3
    DELETE = 4
    START_ADMITTING = 5


def differences(installed: Iterable[Rule], desired: Iterable[Rule]) -> list[Change]:
    """What must change in one switch. Rules known to be alike may be left out of both."""
    old = {rule_key(rule): rule for rule in installed}
    changes = [Change(old.pop(rule_key(rule), None), rule) for rule in desired]
    return [c for c in changes if c.old != c.new] + [Change(rule, None) for rule in old.values()]


def stages(changes: Mapping[str, Iterable[Change]], wiring: Wiring) -> list[Stage]:
    """Put the changes in a safe order. A set-up takes two stages, and so does a release."""
    turns: dict[_Turn, Stage] = {}
    for node, of_node in changes.items():
        for change in of_node:
            turn = _turn(change, wiring[node].client_port)
            turns.setdefault(turn, {}).setdefault(node, []).append(change)
    return [
        {node: _in_order(batch) for node, batch in turns[turn].items()} for turn in sorted(turns)
    ]


def _turn(change: Change, client_port: int) -> _Turn:
    admitted, admits = (_admits(rule, client_port) for rule in change)
    if admitted and admits:
        return _Turn.REDIRECT_ADMITTED
    if admitted or admits:
        return _Turn.START_ADMITTING if admits else _Turn.STOP_ADMITTING
    if change.old is None:
        return _Turn.ADD
    return _Turn.DELETE if change.new is None else _Turn.CHANGE


def _admits(rule: Rule | None, client_port: int) -> bool:
    return (
        isinstance(rule, Flow)
        and rule.match.in_port == client_port
        and (bool(rule.actions) or rule.goto is not None)
    )


def _in_order(batch: list[Change]) -> list[Change]:
    """A rule comes after those that it uses or must not get ahead of, and goes before them."""
    groups = {c.rule.id: c for c in batch if isinstance(c.rule, Group)}
    flows = [(-c.rule.table, -c.rule.priority, c) for c in batch if isinstance(c.rule, Flow)]
    ordered = [
        *(change for change in batch if isinstance(change.rule, Meter)),
        *(groups[group] for group in _inner_first(groups) if group in groups),
        *(change for *_, change in sorted(flows, key=lambda flow: flow[:2])),
    ]
    return [c for c in ordered if c.new] + [c for c in reversed(ordered) if not c.new]


def _inner_first(groups: Mapping[int, Change]) -> list[int]:
    uses = {
        change.rule.id: [
            action.id
            for bucket in change.rule.buckets
            for action in bucket.actions
            if isinstance(action, ToGroup)
        ]
        for change in groups.values()
        if isinstance(change.rule, Group)
    }
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError:  # Only groups made by hand do this, and no order is better than another.
        return list(groups)
