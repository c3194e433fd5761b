"""Prove that tables keep their promises, by tracing frames through them.

It knows what the clients are owed and what the switches hold, and nothing of how the one was
compiled into the other. A frame is traced again only under the cuts that its way meets, as no
other cut can change that way.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from ..model.network import Network
from ..model.wiring import Wiring
from .clients import Service
from .model import Rule, Tables
from .pipeline import Frame, Lookup, Tag, rejection_reason
from .syntax import ofctl
from .tracer import Fate, Step, Trace, Tracer, client_frame, show_tags

#: A client's own tag, with an id that is no wavelength, so that it can be told on the way.
_OWN_TAG = Tag(0xFFF)


class FaultKind(StrEnum):
    LOST = "lost"
    MISDELIVERED = "misdelivered"
    CHANGED = "changed"
    LOOP = "loop"
    COLLISION = "collision"
    BROKEN = "broken"


@dataclass(frozen=True, slots=True)
class Fault:
    kind: FaultKind
    #: None for a flow that a switch would refuse, whoever it serves.
    service: str | None
    down: tuple[str, ...]
    node: str
    #: The last rule that handled the frame at `node`; None where none did.
    rule: Rule | None
    sentence: str

    def __str__(self) -> str:
        return self.sentence


@dataclass(slots=True)
class Report:
    """The faults, and how much was proved. A fault is not repeated under further cuts."""

    faults: list[Fault] = field(default_factory=list)
    services: int = 0
    cuts: int = 0
    pairs: int = 0
    dead_nodes: int = 0
    traces: int = 0


class _Failure(NamedTuple):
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


#: A link, the node that sends on it, and the outer VLAN id.
_Channel = tuple[str | None, str, int | None]


def verify(
    network: Network,
    wiring: Wiring,
    tables: Mapping[str, Tables],
    services: Sequence[Service],
    *,
    pairs: bool = True,
    nodes: Mapping[str, Collection[str]] | None = None,
) -> Report:
    """Check the tables against the services.

    With no cut and under each single cut, every service arrives unchanged both ways, unless that
    link is among its `unprotected`, and no channel carries two signals. The same holds with each
    of `nodes` dead, for the services listed with it. Under those failures and every pair of cuts,
    no frame loops or comes out elsewhere or changed; nor, under one cut at most, does a frame
    that carries a tag of the client's own.
    """
    links, nodes = len(network.links), nodes or {}
    report = Report([], len(services), links, pairs * links * (links - 1) // 2, len(nodes))
    report.faults += _refused_flows(tables)
    proof = _Proof(Tracer(network, wiring, tables), services, report)
    deaths = {
        _Failure(tuple(link for link, _ in network.graph.around[node]), node): set(survivors)
        for node, survivors in nodes.items()
    }
    for service in services:
        ends = (service.source, service.target)
        proof.check(_Signal(service, *ends, client_frame(service)), deaths, pairs)
        back = client_frame(service, reverse=True)
        proof.check(_Signal(service, ends[1], ends[0], back), deaths, pairs)
    report.faults += _collisions(proof.ways)
    return report


class _Proof:
    def __init__(self, tracer: Tracer, services: Sequence[Service], report: Report) -> None:
        self._tracer = tracer
        self._report = report
        self._selectors = {(end, s.vlan) for s in services for end in (s.source, s.target)}
        #: For each failure, the ways of the signals that meet it. With none, the ways of all.
        self.ways: dict[_Failure, dict[_Signal, list[Step]]] = {_Failure(): {}}

    def check(self, signal: _Signal, deaths: Mapping[_Failure, set[str]], pairs: bool) -> None:
        working = self._occupy(signal, _Failure(), owed=True)
        if working is None:
            return
        met, tried = working.links_met, set[frozenset[str]]()
        for link in met:
            owed = link not in signal.service.unprotected
            detoured = self._occupy(signal, _Failure((link,)), owed=owed)
            for second in detoured.links_met if pairs and detoured else ():
                if second != link and (pair := frozenset((link, second))) not in tried:
                    tried.add(pair)
                    self._judge(signal, _Failure((link, second)))
        for death, survivors in deaths.items():
            if any(link in met for link in death.down):
                self._occupy(signal, death, owed=signal.service.id in survivors)
        self._check_own_tags(signal)

    def _check_own_tags(self, signal: _Signal) -> None:
        """Try a tag that means nothing, then each that a flow on its way could take for ours."""
        tags = [_OWN_TAG]
        for tag in tags:
            frame = signal.frame._replace(tags=(*signal.frame.tags, tag))
            if (signal.start, tag.id) in self._selectors and signal.service.vlan is None:
                continue  # That is how the client asks for another service.
            failures = [_Failure()]
            for failure in failures:
                trace, sound = self._judge(signal._replace(frame=frame), failure)
                if not sound:
                    return
                if not failure.down:
                    failures += [_Failure((link,)) for link in trace.links_met]
                if tag == _OWN_TAG:
                    tags += [new for new in dict.fromkeys(self._mimics(trace)) if new not in tags]

    def _mimics(self, trace: Trace) -> Iterator[Tag]:
        """The tags that flows look for wherever the client's own is outermost."""
        for step in trace.steps:
            for use in step.used:
                if isinstance(use, Lookup) and use.tags and use.tags[0] == _OWN_TAG:
                    pipeline = self._tracer.pipelines[step.node]
                    yield from pipeline.tags_sought(use, step.in_port, trace.frame)

    def _occupy(self, signal: _Signal, failure: _Failure, *, owed: bool) -> Trace | None:
        """Judge the signal and note the channels that it takes. Gives its trace, if sound."""
        trace, sound = self._judge(signal, failure, owed=owed)
        self.ways.setdefault(failure, {})[signal] = trace.steps
        return trace if sound else None

    def _judge(
        self, signal: _Signal, failure: _Failure, *, owed: bool = False
    ) -> tuple[Trace, bool]:
        trace = self._tracer.follow(signal.start, signal.frame, failure.down)
        self._report.traces += 1
        if verdict := _verdict(signal, trace, owed):
            self._report.faults.append(_fault(signal, failure, trace.steps, *verdict))
        return trace, verdict is None


def _verdict(signal: _Signal, trace: Trace, owed: bool) -> tuple[FaultKind, str] | None:
    last = trace.steps[-1]
    if trace.fate is Fate.DROPPED:
        return (FaultKind.LOST, f"is dropped at {last.node}: {trace.why}") if owed else None
    if trace.fate is Fate.LOOP:
        return FaultKind.LOOP, f"loops at {last.node}: {trace.why}"
    if trace.fate is Fate.BROKEN:
        return FaultKind.BROKEN, f"meets a broken rule at {last.node}: {trace.why}"
    if last.node != signal.end:
        return FaultKind.MISDELIVERED, f"is delivered to the client at {last.node}"
    if last.tags_out != signal.frame.tags:
        return FaultKind.CHANGED, f"is delivered at {last.node} with {show_tags(last.tags_out)}"
    return None


def _fault(
    signal: _Signal, failure: _Failure, steps: Sequence[Step], kind: FaultKind, what: str
) -> Fault:
    """Name the last step's rule, and the one before it, which may have sent the frame astray."""
    last = steps[-1]
    rule = last.rules[-1] if last.rules else None
    sent = f", sent with {show_tags(signal.frame.tags)}," if signal.frame.tags else ""
    sentence = (
        f"{signal.service.id} from {signal.start} to {signal.end}{sent} {failure} {what}. "
        f"It came in on port {last.in_port} with {show_tags(last.tags_in)}"
    )
    if len(steps) > 1:
        sentence += f" from `{ofctl(steps[-2].rules[-1])}` at {steps[-2].node}"
    if rule is not None:
        sentence += f", and last met `{ofctl(rule)}`"
    return Fault(kind, signal.service.id, failure.down, last.node, rule, sentence + ".")


def _refused_flows(tables: Mapping[str, Tables]) -> Iterator[Fault]:
    for node, held in tables.items():
        for flow in held.flows.values():
            if why := rejection_reason(flow, held):
                sentence = f"{node} cannot hold `{ofctl(flow)}`: {why}."
                yield Fault(FaultKind.BROKEN, None, (), node, flow, sentence)


def _collisions(ways: Mapping[_Failure, Mapping[_Signal, list[Step]]]) -> Iterator[Fault]:
    """Under each failure, hold the signals that moved against each other and those that stayed."""
    working: dict[_Channel, list[_Signal]] = {}
    reported = set()
    for failure, moved in ways.items():
        taken = {} if failure.down else working
        for signal, steps in moved.items():
            for at, step in enumerate(steps):
                if step.link is None:
                    continue
                vlan = step.tags_out[0].id if step.tags_out else None
                channel = (step.link, step.node, vlan)
                stayed = [other for other in working.get(channel, ()) if other not in moved]
                for other in (*stayed, *taken.setdefault(channel, [])):
                    clash = (*sorted((signal.service.id, other.service.id)), step.link, vlan)
                    if not _one_signal(signal.service, other.service) and clash not in reported:
                        reported.add(clash)
                        what = (
                            f"leaves {step.node} on wavelength {vlan} of {step.link}, "
                            f"which {other.service.id} is using"
                        )
                        yield _fault(signal, failure, steps[: at + 1], FaultKind.COLLISION, what)
                taken[channel].append(signal)


def _one_signal(one: Service, other: Service) -> bool:
    return not {one.id, *one.carriers}.isdisjoint((other.id, *other.carriers))
