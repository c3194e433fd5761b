"""Learns by LLDP what each port leads to, and whether full-size frames with tags get through.

Each port asks, and the controller at the far end answers out of the port that heard it:

    s1:2  -- question ------------------------------------------------------------->  s4:3
    s1:2  <- 1,500 bytes under two tags -- the same under one tag -- a short answer --  s4:3

The short answer confirms the neighbour. It repeats the question, so a frame that a host has
recorded and sends again confirms nothing. If short answers come and a long one does not, the
fibre's MTU has no room for the tags: a ping would pass, and TCP would hang.
"""

import random
import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from halo_sdn.controller.rules.model import CONTROLLER, Output

from .app import HaloApp
from .connection import Connection, is_live
from .encode import packet_out
from .framework import Message, hub
from .greeting import Greeter, Greeting, Question
from .lldp import DatapathPort, is_lldp, sender_of, with_tags, without_tags

#: A working frame has one tag, and a frame on a detour two.
_TAG_COUNTS = 1, 2
#: A port asks again this soon while it has no verdict, and doubles the wait up to the period.
_SOON_SECONDS = 0.1
#: An older answer may be a recording.
_ANSWER_SECONDS = 2.0
#: A long frame counts as too long once it has failed to come with this many answers in a row.
_MISSES = 3
#: A port counts as silent after so many questions with no answer. They fit in one test on request.
_UNANSWERED = 4
#: A fibre that has passed is tested again after so many periods.
_PERIODS_PER_TEST = 5
#: A test on request waits this long for a controller at the far end that may be dead.
_TEST_SECONDS = 1.5

NodePort = tuple[str, int]


@dataclass(slots=True)
class PortFindings:
    """What has been learnt of the far end of one port."""

    #: The sender of the latest LLDP frame, whoever wrote it, and when it came.
    heard: DatapathPort | None = None
    heard_at: float = 0
    #: The port that has answered this one's question.
    neighbour: Greeting | None = None
    #: By number of tags, whether a full-size frame gets through. Empty until that is known.
    fits: dict[int, bool] = field(default_factory=dict)
    tested_at: float = 0
    #: By number of tags, the latest question that a long frame answered, and the misses since.
    long_answers: dict[int, float] = field(default_factory=dict)
    misses: dict[int, int] = field(default_factory=lambda: dict.fromkeys(_TAG_COUNTS, 0))
    #: The latest question that asked for long frames.
    test_sent: float = 0
    next_question: float = 0
    wait: float = _SOON_SECONDS
    #: The questions since the last answer.
    unanswered: int = 0

    @property
    def is_silent(self) -> bool:
        """Whether nothing gets through now, or the controller at the far end is away."""
        return self.unanswered >= _UNANSWERED


class Neighbours:
    """Has every port ask at least once in `period` seconds, and answers others' questions."""

    def __init__(
        self, app: HaloApp, greeter: Greeter, period: float, is_in_step: Callable[[str], bool]
    ) -> None:
        """A switch asks only while `is_in_step`, as it needs its flows to hear the answers."""
        self.period = period
        self.findings: defaultdict[NodePort, PortFindings] = defaultdict(PortFindings)
        #: Set by each LLDP frame that arrives.
        self.frame_arrived = hub.Event()
        #: Gives the ports of a node that speak LLDP. By default they are its fibres'.
        self.ports_of: Callable[[str], Iterable[int]] = lambda n: app.wiring[n].ports.values()
        #: Gives the names of a port's node and link for its greetings. By default it has none.
        self.names_of: Callable[[str, int], tuple[str | None, str | None]] = lambda *_: (None, None)
        #: Called with a port whose LLDP has another sender than before. None of these may wait.
        self.on_heard: Callable[[str, int, DatapathPort], object] = lambda *_: None
        #: Called with a port whose neighbour has answered.
        self.on_neighbour: Callable[[str, int, Greeting], object] = lambda *_: None
        #: Called with a port whose LLDP is not believed.
        self.on_forged: Callable[[str, int], object] = lambda *_: None
        self._app, self._greeter, self._is_in_step = app, greeter, is_in_step
        app.on_packet.append(self._receive)
        self._thread = hub.spawn(self._ask_periodically)

    def ask_soon(self, node: str, port: int) -> None:
        """Have a port ask at the next chance, as one does that is new."""
        findings = self.findings[node, port]
        findings.next_question, findings.wait, findings.unanswered = 0, _SOON_SECONDS, 0

    def ask(self, ports: Iterable[NodePort]) -> None:
        """Have these ports ask now."""
        messages: dict[Connection, list[Message]] = {}
        now = time.monotonic()
        for node, port in ports:
            if connection := self._app.connections.get(node):
                messages.setdefault(connection, []).append(self._question(connection, port, now))
        for connection, batch in messages.items():
            connection.send(batch)

    def test(self) -> None:
        """Test the MTU of each live fibre afresh, and wait for the verdicts."""
        start = time.monotonic()
        ports = [
            (node, port)
            for node, connection in self._app.connections.items()
            for port in self._app.wiring[node].ports.values()
            if is_live(connection.ports.get(port))
        ]
        for node, port in ports:
            self.findings[node, port].tested_at = 0
            self.ask_soon(node, port)
        self.ask(ports)
        while any(self.findings[port].tested_at < start for port in ports):
            self.frame_arrived.clear()
            if not self.frame_arrived.wait(max(start + _TEST_SECONDS - time.monotonic(), 0.001)):
                return

    def close(self) -> None:
        hub.kill(self._thread)

    def _ask_periodically(self) -> None:
        while True:
            hub.sleep(min(_SOON_SECONDS, self.period))
            now = time.monotonic()
            nodes = filter(self._is_in_step, self._app.connections)
            ports = [(node, port) for node in nodes for port in self.ports_of(node)]
            self.ask([port for port in ports if self.findings[port].next_question <= now])

    def _question(self, connection: Connection, port: int, now: float) -> Message:
        assert connection.node
        findings = self.findings[connection.node, port]
        findings.wait = min(findings.wait, self.period)
        # If all ports asked at once, a host's first frame would wait behind them.
        findings.next_question = now + random.uniform(0.6, 1) * findings.wait
        findings.wait *= 2
        findings.unanswered += 1
        is_due = now - findings.tested_at > _PERIODS_PER_TEST * self.period
        wants_full_size = is_due or not findings.tested_at or not all(findings.fits.values())
        if wants_full_size:
            findings.test_sent = now
        greeting = self._greeting(connection, port)
        question = greeting._replace(sent=now, wants_full_size=wants_full_size)
        return packet_out(self._greeter.frame(question), Output(port))

    def _greeting(self, connection: Connection, port: int) -> Greeting:
        assert connection.node
        names = self.names_of(connection.node, port)
        return Greeting(self._greeter.domain, connection.dpid, port, *names)

    def _receive(self, connection: Connection, port: int, frame: bytes) -> bool:
        (frame, tags), node = without_tags(frame), connection.node
        if not (node and is_lldp(frame)) or port == CONTROLLER:
            return False
        if port not in self.ports_of(node):
            self.on_forged(node, port)
            return True
        findings, greeting = self.findings[node, port], self._greeter.read(frame)
        if sender := sender_of(frame):
            if sender != findings.heard:
                self.on_heard(node, port, sender)
            findings.heard, findings.heard_at = sender, time.monotonic()
        if greeting and greeting.sent is not None:
            self._answer(connection, port, greeting)
        elif greeting and self._is_fresh_answer(connection, port, greeting):
            self._take_answer(node, port, greeting, tags)
        elif not greeting:
            self.on_forged(node, port)
        self.frame_arrived.set()
        return True

    def _answer(self, connection: Connection, port: int, asked: Greeting) -> None:
        assert connection.node and asked.sent is not None
        question = Question(asked.domain, asked.dpid, asked.port, asked.sent)
        answer = self._greeter.frame(self._greeting(connection, port)._replace(answers=question))
        counts = _TAG_COUNTS if asked.wants_full_size else ()
        frames = [*(with_tags(answer, count, full_size=True) for count in counts), answer]
        connection.send([packet_out(frame, Output(port)) for frame in frames])
        if self.findings[connection.node, port].neighbour != asked.sender:
            self.ask_soon(connection.node, port)

    def _is_fresh_answer(self, connection: Connection, port: int, answer: Greeting) -> bool:
        question, here = answer.answers, (self._greeter.domain, connection.dpid, port)
        if question is None or question[:3] != here:
            return False
        return 0 <= time.monotonic() - question.sent < _ANSWER_SECONDS

    def _take_answer(self, node: str, port: int, answer: Greeting, tags: int) -> None:
        assert answer.answers
        findings, sent = self.findings[node, port], answer.answers.sent
        if tags in _TAG_COUNTS:
            findings.fits[tags], findings.misses[tags] = True, 0
            findings.long_answers[tags] = sent
            return
        findings.neighbour, findings.unanswered = answer.sender, 0
        # On a slow fibre the next question has gone out by now, and it asks for no less.
        if sent <= findings.test_sent and (sent == findings.test_sent or not findings.tested_at):
            _conclude(findings, sent)
        self.on_neighbour(node, port, answer.sender)


def _conclude(findings: PortFindings, sent: float) -> None:
    """The short answer to a test has come. Count the long ones that should have come before it."""
    missed = [tags for tags in _TAG_COUNTS if findings.long_answers.get(tags, 0) < sent]
    for tags in missed:
        findings.misses[tags] += 1
        if findings.misses[tags] >= _MISSES:
            findings.fits[tags] = False
    if all(findings.misses[tags] >= _MISSES for tags in missed):
        findings.tested_at = time.monotonic()
    else:
        findings.tested_at, findings.next_question, findings.wait = 0, 0, _SOON_SECONDS
