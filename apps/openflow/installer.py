"""Sends each switch the difference between its desired rules and its installed rules.

Say that a set-up adds a flow at A, which admits a client's frames, and one at B, which delivers
them. `rules.diff.stages` puts B's flow in an earlier stage than A's, so that no frame enters the
network before its path is complete. `send` writes to B, waits for its barrier reply, and only then
writes to A.

If B is disconnected, `send` reports that and sends A nothing. Both flows stay *pending*. When B
connects, `reconcile` reads its tables, and sends what is pending: first to B, then to A.
`reconcile` also undoes whatever else it finds, such as a flow that was added by hand.
"""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from halo_sdn.controller.model.wiring import Wiring
from halo_sdn.controller.rules.diff import Change, Stage, stages
from halo_sdn.controller.rules.model import RuleKey
from halo_sdn.controller.rules.syntax import ofctl

from .connection import Connection, Exchange
from .decode import decode, readback_requests
from .encode import delete_flow, encode
from .events import SwitchEvent, SwitchEventKind
from .framework import OPENFLOW_13, Message, ofp, parser
from .readback import Readback
from .switch_rules import Drift, SwitchRules

#: Why each switch failed, by node. The text continues the sentence "switch NODE ...".
SwitchFailures = dict[str, str]

_NOT_CONNECTED = "is not connected"
_UNREADABLE = "did not list its rules in a form that can be read"


class Installer:
    """Installs a domain's rules. The caller must not let `send` and `reconcile` overlap."""

    def __init__(
        self,
        wiring: Wiring,
        connections: Mapping[str, Connection],
        emit: Callable[[SwitchEvent], None],
        timeout: float,
    ) -> None:
        self._connections = connections
        self._emit, self._timeout = emit, timeout
        self.rules: dict[str, SwitchRules] = {}
        self.rewire(wiring)

    def rewire(self, wiring: Wiring) -> None:
        """Take another wiring. A new node has no desired rules yet."""
        self._wiring = wiring
        self.rules = {node: self.rules.get(node) or SwitchRules() for node in wiring}

    def has_read(self, node: str) -> bool:
        """Whether the switch is driven, and has been read since it connected."""
        connection = self.rules[node].read_on if node in self.rules else None
        return connection is not None and connection.is_open and connection.node == node

    def pending(self) -> dict[str, list[RuleKey]]:
        """The pending keys of each switch that can be sent changes now."""
        return {
            node: list(rules.pending) for node, rules in self.rules.items() if self.has_read(node)
        }

    def send(self, keys: Mapping[str, Collection[RuleKey]]) -> SwitchFailures:
        """Make the rules with these keys as desired, stage by stage.

        After a stage fails, the later ones stay pending: they could send frames to a switch that
        has no rule for them. An update that only deletes cannot do that, so it goes on.
        """
        changes = {node: self.rules[node].changes(keys[node]) for node in keys}
        only_deletes = all(change.new is None for node in changes for change in changes[node])
        failures = {node: _NOT_CONNECTED for node in keys if keys[node] and not self.has_read(node)}
        for stage in stages(changes, self._wiring):
            reachable = {node: batch for node, batch in stage.items() if node not in failures}
            failures |= self._send_stage(reachable)
            if failures and not only_deletes:
                break
        return failures

    def read(
        self, nodes: Iterable[str], *, counters: bool = False
    ) -> tuple[dict[str, Readback], SwitchFailures]:
        """Read what these switches hold. This changes neither them nor the record of them."""
        requests = {node: readback_requests(counters=counters) for node in nodes}
        exchanges, failures = self._exchange(requests)
        readbacks = {}
        for node, exchange in exchanges.items():
            if _is_complete_readback(exchange):
                readbacks[node] = decode(exchange.replies)
            else:
                failures[node] = _UNREADABLE
        return readbacks, failures

    def read_raw(self, node: str) -> tuple[bytes, SwitchFailures]:
        """A switch's own replies that list its rules, counters and ports, as OpenFlow messages."""
        requests = [*readback_requests(counters=True), parser.OFPPortDescStatsRequest(OPENFLOW_13)]
        exchanges, failures = self._exchange({node: requests})
        if failures:
            return b"", failures
        if not _is_complete_readback(exchanges[node]):
            return b"", {node: _UNREADABLE}
        return b"".join(reply.buf for reply in exchanges[node].replies), {}

    def reconcile(self, nodes: Collection[str]) -> tuple[dict[str, list[str]], SwitchFailures]:
        """Read these switches and correct them. Returns a description of each one's drift."""
        drifts, failures = self._find_drift(nodes)
        if drifts and not self._send_all_pending():
            failures |= self._correct(drifts)
        with_strays = [node for node in drifts if drifts[node].strays and node not in failures]
        failures |= self._purge_strays(with_strays)
        descriptions = {
            node: drift.descriptions for node, drift in drifts.items() if drift.descriptions
        }
        return descriptions, failures

    def _send_all_pending(self) -> bool:
        """Send the drift together with what failed updates held back. Returns whether it went in.

        That needs every switch: a change may be held back for the sake of any one of them.
        """
        if not all(self.has_read(node) for node in self.rules):
            return False
        failures = self.send(self.pending())
        return not failures

    def _correct(self, drifts: Mapping[str, Drift]) -> SwitchFailures:
        return self.send({node: drift.keys for node, drift in drifts.items()})

    def _purge_strays(self, nodes: Collection[str]) -> SwitchFailures:
        """Make sure that the stray flows which were deleted strictly are gone.

        Open vSwitch can hold matches that OpenFlow 1.3 reports only roughly, such as `vlan_tci=0`,
        and a strict delete misses those. A non-strict delete gets them. It may take desired flows
        with it, so the switch is read once more, and those are put back.
        """
        survivors, failures = self._find_drift(nodes, strict=False)
        drifts, unread = self._find_drift([node for node in survivors if survivors[node].strays])
        failures |= unread
        failures |= self._correct(drifts)
        for node, drift in drifts.items():
            if drift.strays:
                failures[node] = "keeps a flow that was deleted"
        return failures

    def _find_drift(
        self, nodes: Collection[str], *, strict: bool = True
    ) -> tuple[dict[str, Drift], SwitchFailures]:
        """Read these switches, record what they hold, and delete the strays that `send` cannot.

        Those are the stray flows without a key. If not `strict`, every stray flow is deleted, by a
        non-strict delete.
        """
        # Noted before the read: a switch that reconnects meanwhile must not count as read.
        connections = {node: self._connections.get(node) for node in nodes}
        readbacks, failures = self.read(nodes)
        drifts = {}
        deletes: dict[str, list[Message]] = {}
        for node, readback in readbacks.items():
            drifts[node] = self.rules[node].record_readback(readback, connections[node])
            for stray in drifts[node].strays:
                if not (strict and stray.has_key):
                    message = delete_flow(stray.table, stray.priority, stray.match, strict=strict)
                    deletes.setdefault(node, []).append(message)
        _, delete_failures = self._exchange(deletes)
        return drifts, failures | delete_failures

    def _send_stage(self, stage: Stage) -> SwitchFailures:
        messages = {node: [encode(change) for change in batch] for node, batch in stage.items()}
        exchanges, failures = self._exchange(
            {node: _with_barriers(batch) for node, batch in messages.items()}
        )
        for node, exchange in exchanges.items():
            for change, message in zip(stage[node], messages[node], strict=True):
                if error := exchange.errors.get(message.xid):
                    failures.setdefault(node, f"refused `{ofctl(change.rule)}` with {error}")
                else:
                    self.rules[node].confirm(change)
            text = f"sent {node}: {_summary(stage[node])}"
            self._emit(SwitchEvent(SwitchEventKind.SENT, node, text))
        return failures

    def _exchange(
        self, messages: Mapping[str, Sequence[Message]]
    ) -> tuple[dict[str, Exchange], SwitchFailures]:
        """Write to all these switches, then wait for all. Returns the exchanges that finished."""
        connections = {
            node: self._connections[node] for node in messages if node in self._connections
        }
        failures = {node: _NOT_CONNECTED for node in messages if node not in connections}
        started = {node: connections[node].request(messages[node]) for node in connections}
        deadline = time.monotonic() + self._timeout
        finished = {}
        for node, exchange in started.items():
            connections[node].wait(exchange, deadline)
            if exchange.failure:
                failures[node] = exchange.failure
            else:
                finished[node] = exchange
        return finished, failures


def _is_complete_readback(exchange: Exchange) -> bool:
    """Whether the last part of the reply to each of `readback_requests` has come.

    A switch without groups or meters may refuse those requests, but must answer the one for flows.
    """
    answered = {reply.xid for reply in exchange.replies if not reply.flags & ofp.OFPMPF_REPLY_MORE}
    flows_xid, *other_xids = exchange.xids
    return flows_xid in answered and all(
        xid in answered or xid in exchange.errors for xid in other_xids
    )


def _with_barriers(messages: Sequence[Message]) -> list[Message]:
    """Put a barrier between messages of different types.

    A switch may reorder messages that no barrier separates, and it refuses a flow whose group or
    meter is not there yet.
    """
    separated: list[Message] = []
    for message in messages:
        if separated and type(message) is not type(separated[-1]):
            separated.append(parser.OFPBarrierRequest(OPENFLOW_13))
        separated.append(message)
    return separated


def _summary(changes: Iterable[Change]) -> str:
    """Count changes for the event log, as in `add 2 groups, add 1 flow`."""
    counts = Counter((_verb(change), type(change.rule).__name__.lower()) for change in changes)
    parts = []
    for (verb, noun), count in counts.items():
        plural = "s" if count > 1 else ""
        parts.append(f"{verb} {count} {noun}{plural}")
    return ", ".join(parts)


def _verb(change: Change) -> str:
    if change.old is None:
        return "add"
    return "delete" if change.new is None else "change"
