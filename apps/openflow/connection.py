"""Sends requests to one connected switch, and matches replies to them by transaction id (xid)."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import Any

from halo_sdn.controller.model.values import printable
from halo_sdn.controller.model.wiring import MAX_PORT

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
        self.dpid: int = datapath.id
        self.is_open = True
        #: The node as which the controller drives the switch, while it does.
        self.node: str | None = None
        #: Why it does not, as a sentence for the operator, if the switch is at fault.
        self.refusal: str | None = None
        self._exchange_of_xid: dict[int, Exchange] = {}

    @property
    def ports(self) -> dict[int, Message]:
        """The switch's ports as it last described them, by number, without its own local port."""
        return {number: port for number, port in self.datapath.ports.items() if number <= MAX_PORT}

    @property
    def name(self) -> str:
        """The bridge's name, which Open vSwitch gives the local port, or else the datapath id."""
        local = self.datapath.ports.get(ofp.OFPP_LOCAL)
        return (local and port_name(local)) or f"{self.dpid:016x}"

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
        self.abandon(exchange)

    def abandon(self, exchange: Exchange) -> None:
        """Take no more replies for an exchange, whether or not it is done."""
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


def port_name(port: Message) -> str:
    """The name of a port's interface. It comes from the switch, and so may hold any bytes."""
    return printable(port.name.partition(b"\0")[0].decode(errors="replace").strip())


def is_live(port: Message | None) -> bool:
    """Whether a port exists and can carry frames."""
    if port is None or port.config & ofp.OFPPC_PORT_DOWN or port.state & ofp.OFPPS_LINK_DOWN:
        return False
    # When BFD fails, Open vSwitch clears LIVE and does not set LINK_DOWN.
    return bool(port.state & ofp.OFPPS_LIVE)


def error_name(error: Message) -> str:
    """The OpenFlow specification's name for an error message's code."""
    if error.type == ofp.OFPET_EXPERIMENTER:
        return f"error {error.exp_type} of vendor {error.experimenter:#x}"
    return str(ofp.ofp_error_code_to_str(error.type, error.code))
