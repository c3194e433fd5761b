"""What one controller says to another in an LLDP frame, signed so that a host cannot forge it.

A greeting tells of one port, and of nothing behind it. So over a link between domains it gives
away only that border.
"""

import hmac
import json
from typing import NamedTuple

from .lldp import DatapathPort, lldp_frame, payload_of, sender_of

_SIGNATURE_BYTES = 16


class Question(NamedTuple):
    """Identifies a greeting that asks for an answer. The answer repeats it."""

    domain: str
    dpid: int
    port: int
    #: When it was sent, by the asker's own clock. A recorded answer is soon too old to count.
    sent: float


class Greeting(NamedTuple):
    """One port's question or answer."""

    domain: str
    dpid: int
    port: int
    #: In a discovered network: the port's node, and the id of its link if that has one yet.
    node: str | None = None
    link: str | None = None
    #: Of a question: when it was sent, and whether it also asks for full-size frames.
    sent: float | None = None
    wants_full_size: bool = False
    #: Of an answer: the question.
    answers: Question | None = None

    @property
    def sender(self) -> "Greeting":
        """The greeting less all that differs from one frame of its port to the next."""
        return Greeting(self.domain, self.dpid, self.port, self.node, self.link)


class Greeter:
    """Writes and reads the greetings of one domain. All domains of a network share the key."""

    def __init__(self, domain: str = "", key: str = "") -> None:
        self.domain = domain
        self._key = key.encode()

    def frame(self, greeting: Greeting) -> bytes:
        text = json.dumps(greeting).encode()
        return lldp_frame(DatapathPort(greeting.dpid, greeting.port), self._sign(text) + text)

    def read(self, frame: bytes) -> Greeting | None:
        """The greeting in an LLDP frame, or None unless it has one with the right signature."""
        payload = payload_of(frame) if sender_of(frame) else b""
        signature, text = payload[:_SIGNATURE_BYTES], payload[_SIGNATURE_BYTES:]
        if not hmac.compare_digest(signature, self._sign(text)):
            return None
        try:
            greeting = Greeting(*json.loads(text))
            return greeting._replace(answers=greeting.answers and Question(*greeting.answers))
        except (ValueError, TypeError):  # Without a key, anyone can sign anything.
            return None

    def _sign(self, text: bytes) -> bytes:
        return hmac.digest(self._key, text, "sha256")[:_SIGNATURE_BYTES]
