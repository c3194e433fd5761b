"""Requests to one connected switch, and the replies that belong to them."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import Any

from .framework import OPENFLOW_13, Message, hub, ofp, parser


class Exchange:
    """Messages sent in one write, and closed by a barrier.

    The barrier's reply proves that the switch has dealt with them all. Only the absence of errors
    before it proves that it has accepted them.
    """

    def __init__(self, xids: Sequence[int]) -> None:
        *self.xids, self.barrier = xids
        self.replies: list[Message] = []
        #: By xid.
        self.errors: dict[int, str] = {}
        #: Why the barrier's reply never came.
        self.failure: str | None = None
        self.done = hub.Event()


class Connection:
    def __init__(self, datapath: Any) -> None:
        self.datapath = datapath
        self.open = True
        self._exchanges: dict[int, Exchange] = {}

    def ask(self, messages: Sequence[Message]) -> Exchange:
        """Send without waiting, so that many switches can work at once. `wait` must follow."""
        messages = [*messages, parser.OFPBarrierRequest(OPENFLOW_13)]
        data = self._serialise(messages)
        exchange = Exchange([message.xid for message in messages])
        self._exchanges |= {message.xid: exchange for message in messages}
        if not (self.open and self.datapath.send(data)):
            self.close()
        return exchange

    def wait(self, exchange: Exchange, deadline: float) -> None:
        """A switch that misses the deadline is cut off, as what it holds is no longer known."""
        if not exchange.done.is_set():
            exchange.done.wait(max(deadline - time.monotonic(), 0.01))
        if not exchange.done.is_set():
            self.close("did not answer in time")
        for xid in (*exchange.xids, exchange.barrier):
            del self._exchanges[xid]

    def tell(self, messages: Sequence[Message]) -> None:
        """Send what needs no answer."""
        self.datapath.send(self._serialise(messages))

    def receive(self, message: Message) -> bool:
        """Hand a reply or an error to its exchange, if it has one."""
        exchange = self._exchanges.get(message.xid)
        if exchange is None:
            return False
        if isinstance(message, parser.OFPErrorMsg):
            exchange.errors[message.xid] = error_name(message)
        elif message.xid == exchange.barrier:
            exchange.done.set()
        elif not isinstance(message, parser.OFPBarrierReply):
            exchange.replies.append(message)
        return True

    def close(self, why: str = "lost its connection") -> None:
        self.open = False
        self.datapath.socket.hang_up()
        for exchange in self._exchanges.values():
            if not exchange.done.is_set():
                exchange.failure = why
                exchange.done.set()

    def _serialise(self, messages: Sequence[Message]) -> bytes:
        for message in messages:
            self.datapath.set_xid(message)
            message.serialize()
        return b"".join(message.buf for message in messages)


def error_name(error: Message) -> str:
    if error.type == ofp.OFPET_EXPERIMENTER:
        return f"error {error.exp_type} of vendor {error.experimenter:#x}"
    return str(ofp.ofp_error_code_to_str(error.type, error.code))
