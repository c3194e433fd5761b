"""Keep desired rules apart from installed rules, and send switches the difference."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from halo_sdn.controller.model.wiring import Wiring
from halo_sdn.controller.rules.diff import Change, Stage, differences, stages
from halo_sdn.controller.rules.model import Flow, Rule, RuleKey, rule_key
from halo_sdn.controller.rules.syntax import ofctl

from .connection import Connection, Exchange
from .decode import decode, questions
from .encode import delete_flow, encode, encode_match
from .events import SwitchEvent, SwitchEventKind
from .framework import OPENFLOW_13, Message, ofp, parser
from .readback import Readback

#: For each switch that failed, the rest of a sentence that begins with its name.
Failures = dict[str, str]
#: An ordered set.
Keys = dict[RuleKey, None]


@dataclass(slots=True)
class Books:
    """What is known of one switch."""

    desired: dict[RuleKey, Rule] = field(default_factory=dict)
    installed: dict[RuleKey, Rule] = field(default_factory=dict)
    #: Where the two may differ.
    owed: Keys = field(default_factory=dict)
    #: The connection on which `installed` was read. On any other it is only a memory.
    read_on: Connection | None = None

    def changes(self, keys: Collection[RuleKey]) -> list[Change]:
        """What to send for these keys. Those that need nothing are no longer owed."""
        changes = differences(
            (self.installed[key] for key in keys if key in self.installed),
            (self.desired[key] for key in keys if key in self.desired),
        )
        for key in keys:
            self.owed.pop(key, None)
        self.owed |= dict.fromkeys(rule_key(change.rule) for change in changes)
        return changes

    def confirm(self, change: Change) -> None:
        key = rule_key(change.rule)
        del self.owed[key]
        if change.new is None:
            del self.installed[key]
        else:
            self.installed[key] = change.new


class _Stray(NamedTuple):
    """A flow that should not be there. It is `keyed` if our model can express its match."""

    table: int
    priority: int
    match: Message
    keyed: bool


class _Finding(NamedTuple):
    """What is amiss in one switch."""

    notes: list[str]
    keys: list[RuleKey]
    strays: list[_Stray]


class Installer:
    """Its caller runs `send` and `reconcile` one at a time."""

    def __init__(
        self,
        wiring: Wiring,
        connections: Mapping[str, Connection],
        emit: Callable[[SwitchEvent], None],
        timeout: float,
    ) -> None:
        self._wiring, self._connections = wiring, connections
        self._emit, self._timeout = emit, timeout
        self.books = {node: Books() for node in wiring}

    def known(self, node: str) -> bool:
        """Whether the switch is connected, and has been read since it connected."""
        connection = self.books[node].read_on
        return connection is not None and connection.open

    def send(self, keys: Mapping[str, Collection[RuleKey]]) -> Failures:
        """Make these entries as desired, stage by stage.

        After a stage that fails, the rest stay owed: to go on could send frames where no rule
        is ready for them. Deletions alone cannot, so they go on.
        """
        changes = {node: self.books[node].changes(of_node) for node, of_node in keys.items()}
        only_deletions = not any(c.new for of_node in changes.values() for c in of_node)
        failures = {n: "is not connected" for n in keys if keys[n] and not self.known(n)}
        for stage in stages(changes, self._wiring):
            failures |= self._send_stage({n: b for n, b in stage.items() if n not in failures})
            if failures and not only_deletions:
                break
        return failures

    def read(
        self, nodes: Iterable[str], *, counters: bool = False
    ) -> tuple[dict[str, Readback], Failures]:
        asked = {node: questions(counters=counters) for node in nodes}
        exchanges, failures = self._exchange(asked)
        readings = {}
        for node, exchange in exchanges.items():
            whole = {r.xid for r in exchange.replies if not r.flags & ofp.OFPMPF_REPLY_MORE}
            # A switch without meters or groups may refuse those questions, but never the first.
            if exchange.xids[0] in whole and whole.union(exchange.errors) >= set(exchange.xids):
                readings[node] = decode(exchange.replies)
            else:
                failures[node] = "did not list its rules in a form that can be read"
        return readings, failures

    def reconcile(self, nodes: Collection[str]) -> tuple[dict[str, list[str]], Failures]:
        """Read these switches, and put them right. Gives what was amiss in each, in words."""
        found, failures = self._survey(nodes)
        # What a failed update held back elsewhere can go in too, unless something still fails.
        if found and (not all(map(self.known, self.books)) or self.send(self.owed())):
            failures |= self.send({node: finding.keys for node, finding in found.items()})
        failures |= self._purge([n for n in found if found[n].strays and n not in failures])
        return {node: finding.notes for node, finding in found.items() if finding.notes}, failures

    def owed(self) -> dict[str, list[RuleKey]]:
        return {node: list(books.owed) for node, books in self.books.items() if self.known(node)}

    def _purge(self, nodes: Collection[str]) -> Failures:
        """See that stray flows are gone.

        OpenFlow 1.3 cannot name exactly every match that Open vSwitch can hold, so a strict
        deletion may miss. A loose one does not, but takes other flows too, which are put back.
        """
        found, failures = self._survey(nodes, loose=True)
        found, unread = self._survey([node for node in found if found[node].strays])
        failures |= unread | self.send({node: finding.keys for node, finding in found.items()})
        return failures | {n: "keeps a flow that was deleted" for n in found if found[n].strays}

    def _survey(
        self, nodes: Collection[str], *, loose: bool = False
    ) -> tuple[dict[str, _Finding], Failures]:
        """Read switches into the books, and delete at once what the books have no key for."""
        connections = {node: self._connections.get(node) for node in nodes}
        readings, failures = self.read(nodes)
        found = {
            n: _enter(reading, self.books[n], connections[n]) for n, reading in readings.items()
        }
        deletions = {
            node: [
                delete_flow(table, priority, match, strict=not loose)
                for table, priority, match, keyed in finding.strays
                if loose or not keyed
            ]
            for node, finding in found.items()
        }
        return found, failures | self._exchange({n: m for n, m in deletions.items() if m})[1]

    def _send_stage(self, stage: Stage) -> Failures:
        encoded = {node: [encode(change) for change in batch] for node, batch in stage.items()}
        exchanges, failures = self._exchange({n: _fenced(m) for n, m in encoded.items()})
        for node, exchange in exchanges.items():
            for change, message in zip(stage[node], encoded[node], strict=True):
                if error := exchange.errors.get(message.xid):
                    failures.setdefault(node, f"refused `{ofctl(change.rule)}` with {error}")
                else:
                    self.books[node].confirm(change)
            self._emit(
                SwitchEvent(SwitchEventKind.SENT, node, f"sent {node}: {_summary(stage[node])}")
            )
        return failures

    def _exchange(
        self, messages: Mapping[str, Sequence[Message]]
    ) -> tuple[dict[str, Exchange], Failures]:
        """Write to all these switches, then wait for all."""
        reached = {node: self._connections[node] for node in messages if node in self._connections}
        exchanges = {node: connection.ask(messages[node]) for node, connection in reached.items()}
        failures = {node: "is not connected" for node in messages if node not in reached}
        deadline = time.monotonic() + self._timeout
        for node, exchange in exchanges.items():
            reached[node].wait(exchange, deadline)
            if exchange.failure:
                failures[node] = exchange.failure
        return {node: done for node, done in exchanges.items() if node not in failures}, failures


def _fenced(messages: Sequence[Message]) -> list[Message]:
    """A switch may reorder what no barrier parts, and flows need their groups and meters first."""
    fenced: list[Message] = []
    for message in messages:
        if fenced and type(message) is not type(fenced[-1]):
            fenced.append(parser.OFPBarrierRequest(OPENFLOW_13))
        fenced.append(message)
    return fenced


def _enter(reading: Readback, books: Books, connection: Connection | None) -> _Finding:
    """Enter a reading in the books. What was owed on this connection anyway is no news."""
    held_back = books.owed if books.read_on is connection else {}
    stand_ins = {rule.stand_in: rule.text for rule in reading.foreign if rule.stand_in}
    rules = [*reading.tables.rules(), *stand_ins]
    wrong = {rule_key(c.rule): c for c in differences(rules, books.desired.values())}
    books.installed = {rule_key(rule): rule for rule in rules}
    books.owed, books.read_on = dict.fromkeys(wrong), connection
    news = {key: change for key, change in wrong.items() if key not in held_back}
    notes = [_amiss(change, stand_ins) for change in news.values()]
    strays = [
        _Stray(old.table, old.priority, encode_match(old.match), keyed=True)
        for old, new in news.values()
        if isinstance(old, Flow) and new is None
    ]
    for rule in reading.foreign:
        if rule.address:
            table, priority, fields = rule.address
            notes.append(f"foreign {rule.text}")
            strays.append(_Stray(table, priority, parser.OFPMatch(**fields), keyed=False))
    return _Finding(notes, list(news), strays)


def _amiss(change: Change, foreign: Mapping[Rule, str]) -> str:
    if change.old is None:
        return f"missing {ofctl(change.rule)}"
    if change.new is not None:
        return f"altered {ofctl(change.new)}"
    return f"foreign {foreign.get(change.old) or ofctl(change.old)}"


def _summary(changes: Iterable[Change]) -> str:
    """Such as `add 2 groups, add 1 flow`."""
    counts = Counter(
        ("add" if not c.old else "change" if c.new else "delete", type(c.rule).__name__.lower())
        for c in changes
    )
    return ", ".join(f"{verb} {n} {kind}{'s' * (n > 1)}" for (verb, kind), n in counts.items())
