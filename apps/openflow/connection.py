"""Sends requests to one connected switch, and matches replies to them by transaction id (xid)."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import Any

from .framework import OPENFLOW_13, Message, hub, ofp, parser

#: A wait lasts this long even after its deadline, so that a reply which has arrived is read.
_SHORTEST_WAIT_SECONDS = 0.01


class Exchange:
    """A batch of messages that ends with a barrier request, and the switch's replies to it.

    The barrier reply proves that the switch has processed every message, not that it accepted
    them. A message was accepted if no error with its xid came before that reply.
    """

    def __init__(self, xids: Sequence[int], barrier_xid: int) -> None:
        self.xids = xids
        self.barrier_xid = barrier_xid
        self.replies: list[Message] = []
        #: The name of the error for each xid that the switch refused.
        self.errors: dict[int, str] = {}
        #: Why the barrier reply never came, if it did not.
        self.failure: str | None = None
        self.done = hub.Event()


class Connection:
    """One OpenFlow session with a switch. A switch that reconnects gets a new one."""

    def __init__(self, datapath: Any) -> None:
        self.datapath = datapath
        self.is_open = True
        self._exchange_of_xid: dict[int, Exchange] = {}

    def request(self, messages: Sequence[Message]) -> Exchange:
        """Send messages and a barrier in one write. The caller must then call `wait`.

        The two steps are apart so that many switches can work at the same time.
        """
        barrier = parser.OFPBarrierRequest(OPENFLOW_13)
        data = self._serialise([*messages, barrier])
        exchange = Exchange([message.xid for message in messages], barrier.xid)
        self._exchange_of_xid |= dict.fromkeys([*exchange.xids, barrier.xid], exchange)
        if not (self.is_open and self.datapath.send(data)):
            self.close()
        return exchange

    def wait(self, exchange: Exchange, deadline: float) -> None:
        """Wait until the exchange is done or has failed. `deadline` is in `time.monotonic`."""
        if not exchange.done.is_set():
            exchange.done.wait(max(deadline - time.monotonic(), _SHORTEST_WAIT_SECONDS))
        if not exchange.done.is_set():
            # Which rules the switch holds is now unknown. It is read again when it reconnects.
            self.close("did not answer in time")
        for xid in (*exchange.xids, exchange.barrier_xid):
            del self._exchange_of_xid[xid]

    def send(self, messages: Sequence[Message]) -> None:
        """Send messages that need no reply."""
        self.datapath.send(self._serialise(messages))

    def receive(self, message: Message) -> bool:
        """Add a reply or an error to its exchange. Returns False if no exchange awaits it."""
        exchange = self._exchange_of_xid.get(message.xid)
        if exchange is None:
            return False
        if isinstance(message, parser.OFPErrorMsg):
            exchange.errors[message.xid] = error_name(message)
        elif message.xid == exchange.barrier_xid:
            exchange.done.set()
        elif not isinstance(message, parser.OFPBarrierReply):  # One in mid-batch only orders it.
            exchange.replies.append(message)
        return True

    def close(self, reason: str = "lost its connection") -> None:
        """Disconnect the switch, and fail every unfinished exchange with this reason."""
        self.is_open = False
        self.datapath.socket.disconnect()
        for exchange in self._exchange_of_xid.values():
            if not exchange.done.is_set():
                exchange.failure = reason
                exchange.done.set()

    def _serialise(self, messages: Sequence[Message]) -> bytes:
        """Give each message its xid, and join their bytes."""
        for message in messages:
            self.datapath.set_xid(message)
            message.serialize()
        return b"".join(message.buf for message in messages)


def error_name(error: Message) -> str:
    """The OpenFlow specification's name for an error message's code."""
    if error.type == ofp.OFPET_EXPERIMENTER:
        return f"error {error.exp_type} of vendor {error.experimenter:#x}"
    return str(ofp.ofp_error_code_to_str(error.type, error.code))
