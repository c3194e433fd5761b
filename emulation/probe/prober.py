"""The probe's own process, so that nothing the caller does can delay a frame.

It sends and listens on every client host, and ends when its caller hangs up.
"""

import heapq
import os
import select
import sys
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path

from halo_sdn.controller.rules.clients import Service

from ..kernel import favour, in_network_of
from .frames import Frames, arrivals, header, open_port
from .stats import FrameLog, ServiceStats

#: How often the sockets are read, and a wait looks at its condition.
_LOOK_SECONDS = 0.005
#: A frame that is still under way after this many seconds is lost; sooner, if it should be.
_PATIENCE, _DARK_PATIENCE = 3.0, 0.3


@dataclass(slots=True)
class _Stream:
    """One direction of one service."""

    service: str
    origin: str
    destination: str
    header: bytes
    period: float
    record: FrameLog = field(default_factory=FrameLog)


class Prober:
    """Its public methods, but for `run_until`, are the calls that `Probe` makes."""

    def __init__(
        self,
        hosts: Mapping[str, Path],
        interface: str,
        services: Sequence[Service],
        period: float,
        size: int,
    ) -> None:
        self._frames = Frames(size)
        self._ports = {}
        self._readable = select.epoll()
        for node, process in hosts.items():
            with in_network_of(process):
                self._ports[node] = open_port(interface)
            self._readable.register(self._ports[node], select.EPOLLIN)
        self._node_of = {port.fileno(): node for node, port in self._ports.items()}
        self._streams = [
            _Stream(service.id, *ends, header(service, to_target=to_target), period)
            for service in services
            for to_target, ends in (
                (True, (service.source, service.target)),
                (False, (service.target, service.source)),
            )
        ]
        self.pace((), period, period)

    def pace(self, hurried: Collection[str], fast: float, slow: float) -> None:
        """Set each stream's period, and spread their frames evenly over it."""
        now = time.time()
        self._due = []
        for number, stream in enumerate(self._streams):
            stream.period = fast if stream.service in hurried else slow
            self._due.append((now + stream.period * number / len(self._streams), number))
        heapq.heapify(self._due)
        self.mark()

    def mark(self) -> None:
        for stream in self._streams:
            stream.record.skip()

    def window(self, dark: Collection[str]) -> dict[str, ServiceStats]:
        ends = [(stream, stream.record.next) for stream in self._streams]
        waits = [
            (stream.record, end, _DARK_PATIENCE if stream.service in dark else _PATIENCE)
            for stream, end in ends
        ]
        self.run_until(
            lambda now: all(record.settled(end, now, patience) for record, end, patience in waits)
        )
        tallies = [stream.record.close(end, stream.period) for stream, end in ends]
        return {
            self._streams[number].service: ServiceStats(*tallies[number : number + 2])
            for number in range(0, len(tallies), 2)
        }

    def wait_until_flowing(self, ids: Collection[str], timeout: float) -> list[str]:
        fresh = [(stream, stream.record.next) for stream in self._streams if stream.service in ids]

        def dark() -> list[str]:
            return [stream.service for stream, first in fresh if stream.record.newest < first]

        deadline = time.time() + timeout
        self.run_until(lambda now: now > deadline or not dark())
        return list(dict.fromkeys(dark()))

    def run_until(self, done: Callable[[float], bool]) -> None:
        while True:
            now = time.time()
            self._receive()
            if done(now):
                return
            self._send_until(now + _LOOK_SECONDS)

    def _send_until(self, stop: float) -> None:
        while self._due and self._due[0][0] < stop:
            due, number = self._due[0]
            _sleep_until(due)
            stream, now = self._streams[number], time.time()
            frame = self._frames.make(stream.header, number, stream.record.next)
            stream.record.send(now, stall=max(0.0, now - due))
            with suppress(BlockingIOError):  # The frame counts as lost.
                self._ports[stream.origin].send(frame)
            # After a stall, keep the beat rather than catch up in a burst.
            beats = 1 + max(0.0, now - due) // stream.period
            heapq.heapreplace(self._due, (due + beats * stream.period, number))
        _sleep_until(stop)

    def _receive(self) -> None:
        for descriptor, _ in self._readable.poll(0):
            node = self._node_of[descriptor]
            for frame, moment in arrivals(self._ports[node]):
                self._account(node, frame, moment)

    def _account(self, node: str, frame: bytes, moment: float) -> None:
        if (numbers := self._frames.identify(frame)) is None:
            return
        number, sequence = numbers
        stream = self._streams[number]
        if node != stream.destination:
            stream.record.faults["misdelivered"] += 1
        elif frame != self._frames.make(stream.header, number, sequence):
            stream.record.faults["altered"] += 1
        else:
            stream.record.arrive(sequence, moment)


def _sleep_until(moment: float) -> None:
    if (seconds := moment - time.time()) > 0:
        time.sleep(seconds)


def main(caller: Connection) -> None:
    favour(os.getpid())
    # The caller has hung up, or the testbed has gone from under the sockets.
    with suppress(EOFError, OSError):
        prober = Prober(*caller.recv())
        caller.send(None)
        while True:
            prober.run_until(lambda _now: caller.poll())
            method, arguments = caller.recv()
            caller.send(getattr(prober, method)(*arguments))


if __name__ == "__main__":
    main(Connection(int(sys.argv[1])))
