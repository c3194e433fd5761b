"""Verify that switches' tables deliver every service under every failure, by tracing frames.

The verifier is given the services and the tables, and knows nothing of how the tables were
compiled. So it checks the compiler independently, and can check rules read from real switches.

It need not try every cut on every service, as a cut can change a trace only if the trace depends
on that link. Example: in the square A-B-C-D, a service runs A-B-C. Its frame is traced with no cut,
with A-B cut and with B-C cut; cuts of C-D and D-A cannot affect it. With A-B cut the frame goes by
D, so the pairs (A-B, D-A) and (A-B, C-D) are traced too. A service of w working links, with
detours of d links, takes in the order of w * d traces, and not one for each pair of links.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from math import comb
from typing import NamedTuple

from ..model.network import Network
from ..model.stages import BeginStage, in_stage, unwatched
from ..model.wiring import Wiring
from .clients import Service
from .model import Rule, Tables
from .numbering import CLIENT_PRIORITIES
from .pipeline import Frame, Lookup, Tag, rejection_reason
from .syntax import ofctl
from .tracer import Fate, Step, Trace, Tracer, client_frame, client_port, show_tags

#: Stands for a tag of the client's own. No wavelength or label has its id, so it can be recognised.
_NEUTRAL_TAG = Tag(0xFFF)


class FaultKind(StrEnum):
    #: A frame that should arrive is dropped.
    LOST = "lost"
    #: A frame reaches the client at the wrong node or port.
    MISDELIVERED = "misdelivered"
    #: A frame arrives with other tags than it was sent with.
    CHANGED = "changed"
    LOOP = "loop"
    #: Two signals take one channel in the same direction.
    COLLISION = "collision"
    #: Rules are ambiguous, copy a frame, or would be rejected by a switch.
    BROKEN = "broken"


@dataclass(frozen=True, slots=True)
class Fault:
    """One thing that goes wrong at `node` while the links in `down` are cut."""

    kind: FaultKind
    #: The id of the affected service. None for a flow that a switch would reject.
    service: str | None
    down: tuple[str, ...]
    node: str
    #: The last rule that handled the frame at `node`; None where none did.
    rule: Rule | None
    message: str

    def __str__(self) -> str:
        return self.message


@dataclass(slots=True)
class VerificationReport:
    """The faults found, and how many services, failures and traces the check covered.

    A frame that goes wrong is not traced again under further cuts.
    """

    faults: list[Fault] = field(default_factory=list)
    services: int = 0
    cuts: int = 0
    pairs: int = 0
    dead_nodes: int = 0
    traces: int = 0


class _Scenario(NamedTuple):
    """The links that are down. If that is because a node has failed, `dead` names it."""

    down: tuple[str, ...] = ()
    dead: str | None = None

    def __str__(self) -> str:
        if self.dead is not None:
            return f"with {self.dead} dead"
        return f"with {' and '.join(self.down)} cut" if self.down else "with no cut"


class _Signal(NamedTuple):
    """One direction of a service."""

    service: Service
    start: str
    end: str
    frame: Frame
    start_port: int
    end_port: int


_NO_FAILURE = _Scenario()
#: A link, the node that sends on it, and the wavelength, which is the outer VLAN id.
_DirectedChannel = tuple[str, str, int | None]
#: For each scenario, the steps of the signals that it affects. `_NO_FAILURE` comes first, with all.
_Routes = dict[_Scenario, dict[_Signal, list[Step]]]


def verify(
    network: Network,
    wiring: Wiring,
    tables: Mapping[str, Tables],
    services: Sequence[Service],
    *,
    pairs: bool = True,
    priorities: bool = False,
    nodes: Mapping[str, Collection[str]] | None = None,
    begin: BeginStage = unwatched,
) -> VerificationReport:
    """Check the tables against the services.

    - With no cut and under each single cut, every service arrives unchanged both ways, unless the
      link is among its `unprotected`; and no channel carries two signals.
    - The same holds when any one of `nodes` fails, for the service ids listed with that node.
    - Under those failures, and under every pair of cuts if `pairs` is set, no frame loops, reaches
      the wrong client or arrives changed. It may be dropped.
    - The same holds, under one cut at most, for a frame with an extra tag of the client's own.
    - If `priorities` is set, a VLAN tag that selects a service keeps any 802.1p priority, under one
      cut at most.
    """
    nodes = nodes or {}
    links = len(network.links)
    report = VerificationReport(
        faults=list(_rejected_flows(tables, begin)),
        services=len(services),
        cuts=links,
        pairs=comb(links, 2) if pairs else 0,
        dead_nodes=len(nodes),
    )
    node_failures = {
        _Scenario(tuple(link for link, _ in network.graph.around[node]), node): set(survivors)
        for node, survivors in nodes.items()
    }
    verifier = _Verifier(Tracer(network, wiring, tables), services, report, priorities)
    for service in in_stage(begin, "Tracing services under failures", services):
        for reverse in (False, True):
            verifier.check(_signal(service, wiring, reverse=reverse), node_failures, pairs)
    report.faults += _collisions(verifier.routes, begin)
    return report


def _signal(service: Service, wiring: Wiring, *, reverse: bool) -> _Signal:
    start, end = (service.target, service.source) if reverse else (service.source, service.target)
    start_port = client_port(service, wiring, at_target=reverse)
    end_port = client_port(service, wiring, at_target=not reverse)
    frame = client_frame(service, reverse=reverse)
    return _Signal(service, start, end, frame, start_port, end_port)


class _Verifier:
    """Traces one signal at a time. It adds faults to the report, and keeps the routes taken."""

    def __init__(
        self,
        tracer: Tracer,
        services: Sequence[Service],
        report: VerificationReport,
        priorities: bool,
    ) -> None:
        self._priorities = priorities
        self._tracer = tracer
        self._report = report
        #: Each node and client VLAN id that selects a service there.
        self._selectors = {(end, s.vlan) for s in services for end in (s.source, s.target)}
        self.routes: _Routes = {_NO_FAILURE: {}}

    def check(
        self, signal: _Signal, node_failures: Mapping[_Scenario, set[str]], pairs: bool
    ) -> None:
        """`node_failures` gives the ids of the services that must survive each."""
        working = self._check_and_record(signal, _NO_FAILURE, must_arrive=True)
        if working is None:
            return
        working_links = working.relevant_links
        tried_pairs: set[frozenset[str]] = set()
        for link in working_links:
            protected = link not in signal.service.unprotected
            detoured = self._check_and_record(signal, _Scenario((link,)), must_arrive=protected)
            if pairs and detoured:
                self._check_second_cuts(signal, link, detoured, tried_pairs)
        for scenario, survivors in node_failures.items():
            if any(link in working_links for link in scenario.down):
                self._check_and_record(signal, scenario, must_arrive=signal.service.id in survivors)
        self._check_client_tags(signal)
        if self._priorities and signal.service.vlan is not None:
            self._check_priorities(signal, signal.service.vlan, working_links)

    def _check_priorities(self, signal: _Signal, vlan: int, working_links: Sequence[str]) -> None:
        """Check that each priority arrives wherever priority 0 does. Stops at the first fault."""
        for scenario in (_NO_FAILURE, *(_Scenario((link,)) for link in working_links)):
            if self.routes[scenario][signal][-1].fate is not Fate.DELIVERED:
                continue
            for priority in CLIENT_PRIORITIES[1:]:
                marked = signal._replace(frame=signal.frame._replace(tags=(Tag(vlan, priority),)))
                if not self._check_trace(marked, scenario, must_arrive=True)[1]:
                    return

    def _check_second_cuts(
        self, signal: _Signal, first: str, detoured: Trace, tried: set[frozenset[str]]
    ) -> None:
        for second in detoured.relevant_links:
            pair = frozenset((first, second))
            if second != first and pair not in tried:
                tried.add(pair)
                self._check_trace(signal, _Scenario((first, second)))

    def _check_client_tags(self, signal: _Signal) -> None:
        """Check that a client cannot misdirect a frame by adding a tag of its own.

        To try all 4,094 ids would be slow. So this sends a neutral tag first, sees where that is
        outermost, and then tries each tag that a flow there would take for a wavelength or label.
        It stops at the first fault.
        """
        tags = [_NEUTRAL_TAG]
        for tag in tags:  # The list grows on the first round.
            if signal.service.vlan is None and (signal.start, tag.id) in self._selectors:
                continue  # That is how the client asks for another service.
            frame = signal.frame._replace(tags=(*signal.frame.tags, tag))
            traces = self._check_single_cuts(signal._replace(frame=frame))
            if traces is None:
                return
            if tag == _NEUTRAL_TAG:
                confusable = (found for trace in traces for found in self._confusable_tags(trace))
                tags += [found for found in dict.fromkeys(confusable) if found != _NEUTRAL_TAG]

    def _check_single_cuts(self, signal: _Signal) -> list[Trace] | None:
        """The traces with no cut and with each cut that matters; None after the first fault."""
        uncut, ok = self._check_trace(signal, _NO_FAILURE)
        if not ok:
            return None
        traces = [uncut]
        for link in uncut.relevant_links:
            trace, ok = self._check_trace(signal, _Scenario((link,)))
            if not ok:
                return None
            traces.append(trace)
        return traces

    def _confusable_tags(self, trace: Trace) -> Iterator[Tag]:
        """The tags that flows match, in each lookup where the client's own tag is outermost."""
        for step in trace.steps:
            for use in step.used:
                if isinstance(use, Lookup) and use.tags and use.tags[0] == _NEUTRAL_TAG:
                    pipeline = self._tracer.pipelines[step.node]
                    yield from pipeline.matching_tags(use, step.in_port, trace.frame)

    def _check_and_record(
        self, signal: _Signal, scenario: _Scenario, *, must_arrive: bool
    ) -> Trace | None:
        """Check one trace, and keep its route for the search for collisions. None on a fault."""
        trace, ok = self._check_trace(signal, scenario, must_arrive=must_arrive)
        self.routes.setdefault(scenario, {})[signal] = trace.steps
        return trace if ok else None

    def _check_trace(
        self, signal: _Signal, scenario: _Scenario, *, must_arrive: bool = False
    ) -> tuple[Trace, bool]:
        """Trace the signal and report any fault. Returns the trace, and True if there was none."""
        trace = self._tracer.follow(signal.start, signal.frame, scenario.down, signal.start_port)
        self._report.traces += 1
        diagnosis = _diagnose(signal, trace, must_arrive)
        if diagnosis:
            self._report.faults.append(_fault(signal, scenario, trace.steps, *diagnosis))
        return trace, diagnosis is None


def _diagnose(signal: _Signal, trace: Trace, must_arrive: bool) -> tuple[FaultKind, str] | None:
    """What is wrong with a trace, as a kind of fault and a phrase; None if nothing is."""
    last = trace.steps[-1]
    if trace.fate is Fate.DROPPED:
        return (FaultKind.LOST, f"is dropped at {last.node}: {trace.why}") if must_arrive else None
    if trace.fate is Fate.LOOP:
        return FaultKind.LOOP, f"loops at {last.node}: {trace.why}"
    if trace.fate is Fate.BROKEN:
        return FaultKind.BROKEN, f"meets a broken rule at {last.node}: {trace.why}"
    if last.node != signal.end:
        return FaultKind.MISDELIVERED, f"is delivered to the client at {last.node}"
    if last.out_port != signal.end_port:
        return FaultKind.MISDELIVERED, f"is delivered to port {last.out_port} of {last.node}"
    if last.tags_out != signal.frame.tags:
        return FaultKind.CHANGED, f"is delivered at {last.node} with {show_tags(last.tags_out)}"
    return None


def _fault(
    signal: _Signal, scenario: _Scenario, steps: Sequence[Step], kind: FaultKind, what: str
) -> Fault:
    """The fault at the last of these steps.

    Its message also quotes the previous switch's rule, which may have sent the frame astray.
    """
    last = steps[-1]
    rule = last.rules[-1] if last.rules else None
    sent = f", sent with {show_tags(signal.frame.tags)}," if signal.frame.tags else ""
    message = (
        f"{signal.service.id} from {signal.start} to {signal.end}{sent} {scenario} {what}. "
        f"It came in on port {last.in_port} with {show_tags(last.tags_in)}"
    )
    if len(steps) > 1:
        message += f" from `{ofctl(steps[-2].rules[-1])}` at {steps[-2].node}"
    if rule is not None:
        message += f", and last met `{ofctl(rule)}`"
    return Fault(kind, signal.service.id, scenario.down, last.node, rule, message + ".")


def _rejected_flows(tables: Mapping[str, Tables], begin: BeginStage) -> Iterator[Fault]:
    for node, node_tables in in_stage(begin, "Checking switches", tables.items()):
        for flow in node_tables.flows.values():
            if why := rejection_reason(flow, node_tables):
                message = f"{node} cannot hold `{ofctl(flow)}`: {why}."
                yield Fault(FaultKind.BROKEN, None, (), node, flow, message)


def _collisions(routes: _Routes, begin: BeginStage) -> Iterator[Fault]:
    """A fault for each two services that take one channel at once, in the first such scenario.

    Under a failure, only the signals that it affects are checked: against each other, and against
    the working routes of the rest.
    """
    working_users: dict[_DirectedChannel, list[_Signal]] = {}
    reported = set()
    for scenario, affected in in_stage(begin, "Looking for collisions", routes.items()):
        # The first scenario has no failure, and fills `working_users` for the others.
        users = {} if scenario.down else working_users
        for signal, steps in affected.items():
            for at, channel in _channels(steps):
                link, node, wavelength = channel
                unaffected = [s for s in working_users.get(channel, ()) if s not in affected]
                for other in (*unaffected, *users.setdefault(channel, [])):
                    clash = (*sorted((signal.service.id, other.service.id)), link, wavelength)
                    if clash in reported or _may_share(signal.service, other.service):
                        continue
                    reported.add(clash)
                    what = (
                        f"leaves {node} on wavelength {wavelength} of {link}, "
                        f"which {other.service.id} is using"
                    )
                    yield _fault(signal, scenario, steps[: at + 1], FaultKind.COLLISION, what)
                users[channel].append(signal)


def _channels(steps: Sequence[Step]) -> Iterator[tuple[int, _DirectedChannel]]:
    """The index of each step that sends the frame over a link, and the channel that it takes."""
    for at, step in enumerate(steps):
        if step.link is not None:
            wavelength = step.tags_out[0].id if step.tags_out else None
            yield at, (step.link, step.node, wavelength)


def _may_share(one: Service, other: Service) -> bool:
    """Whether the two are one optical signal: the same service, or groomed on one carrier."""
    return not {one.id, *one.carriers}.isdisjoint((other.id, *other.carriers))
