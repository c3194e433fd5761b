"""The controller's record of one switch: the rules that it should hold, and those that it does."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from halo_sdn.controller.rules.control import is_control_flow
from halo_sdn.controller.rules.diff import Change, differences
from halo_sdn.controller.rules.model import Flow, Rule, RuleKey, rule_key
from halo_sdn.controller.rules.syntax import ofctl

from .connection import Connection
from .encode import encode_match
from .framework import Message, parser
from .readback import Readback

#: An ordered set of rule keys. Unlike a `set`, it sends rules in the same order in every run.
OrderedKeys = dict[RuleKey, None]


class StrayFlow(NamedTuple):
    """A flow that a switch holds and should not."""

    table: int
    priority: int
    match: Message
    #: Whether the rule model can express its match. If so, it is deleted like any other rule.
    has_key: bool


class Drift(NamedTuple):
    """How a switch was found to differ from its desired rules."""

    #: A line for the operator about each missing, altered or foreign rule.
    descriptions: list[str]
    #: The keys of the rules to add, change or delete.
    keys: list[RuleKey]
    strays: list[StrayFlow]


@dataclass(slots=True)
class SwitchRules:
    """The desired and the installed rules of one switch, by key."""

    desired: dict[RuleKey, Rule] = field(default_factory=dict)
    #: What the switch was last read to hold, plus the changes that it has confirmed since.
    installed: dict[RuleKey, Rule] = field(default_factory=dict)
    #: The keys at which the two may differ. An update compares only those, and not all the rules.
    pending: OrderedKeys = field(default_factory=dict)
    #: The connection on which the switch was last read. `installed` holds only while that is open:
    #: a switch that reconnects may have restarted, or have been changed by someone else.
    read_on: Connection | None = None

    def change_desired(self, add: Iterable[Rule], remove: Iterable[Rule]) -> OrderedKeys:
        """Remove some desired rules, then add others. Returns the keys of them all."""
        keys: OrderedKeys = {}
        for rule in remove:
            key = rule_key(rule)
            keys[key] = None
            self.desired.pop(key, None)
        for rule in add:
            key = rule_key(rule)
            keys[key] = None
            self.desired[key] = rule
        return keys

    def changes(self, keys: Collection[RuleKey]) -> list[Change]:
        """The changes to send for these keys. Only the keys that need one stay pending."""
        changes = differences(
            (self.installed[key] for key in keys if key in self.installed),
            (self.desired[key] for key in keys if key in self.desired),
        )
        for key in keys:
            self.pending.pop(key, None)
        self.pending |= dict.fromkeys(rule_key(change.rule) for change in changes)
        return changes

    def confirm(self, change: Change) -> None:
        """Record that the switch has accepted a change."""
        key = rule_key(change.rule)
        del self.pending[key]
        if change.new is None:
            del self.installed[key]
        else:
            self.installed[key] = change.new

    def record_readback(self, readback: Readback, connection: Connection | None) -> Drift:
        """Take what was read on this connection as the installed rules, and return the drift.

        A change that was already pending on the same connection is not drift: the controller
        held it back itself.
        """
        held_back = self.pending if self.read_on is connection else {}
        placeholders = {
            rule.placeholder: rule.text for rule in readback.undecoded if rule.placeholder
        }
        rules = [*readback.tables.rules(), *placeholders]
        changes = differences(rules, self.desired.values())
        self.installed = {rule_key(rule): rule for rule in rules}
        self.pending = dict.fromkeys(rule_key(change.rule) for change in changes)
        self.read_on = connection
        unexpected = [change for change in changes if rule_key(change.rule) not in held_back]
        return _drift(unexpected, readback, placeholders)


def _drift(changes: list[Change], readback: Readback, placeholders: Mapping[Rule, str]) -> Drift:
    drift = Drift([], [], [])
    for change in changes:
        if change.old or not is_control_flow(change.rule):  # Every new switch lacks those.
            drift.descriptions.append(_describe(change, placeholders))
        drift.keys.append(rule_key(change.rule))
        if isinstance(change.old, Flow) and change.new is None:
            flow = change.old
            match = encode_match(flow.match)
            drift.strays.append(StrayFlow(flow.table, flow.priority, match, has_key=True))
    for rule in readback.undecoded:
        if rule.raw_key:
            table, priority, fields = rule.raw_key
            match = parser.OFPMatch(**fields)
            drift.descriptions.append(f"foreign {rule.text}")
            drift.strays.append(StrayFlow(table, priority, match, has_key=False))
    return drift


def _describe(change: Change, placeholders: Mapping[Rule, str]) -> str:
    """Name the fault that a change corrects. `placeholders` has the text of undecoded rules."""
    if change.old is None:
        return f"missing {ofctl(change.rule)}"
    if change.new is not None:
        return f"altered {ofctl(change.new)}"
    return f"foreign {placeholders.get(change.old) or ofctl(change.old)}"
