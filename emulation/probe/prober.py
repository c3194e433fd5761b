"""The process that sends and receives the probe's frames, so that no caller can delay them.

It has one raw socket on each client host. It listens on all of them, not only at the services'
ends, so that it sees a frame that is delivered to the wrong host. It has a single thread, and keeps
sending and receiving during every wait. It ends when `Probe` closes the pipe.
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

from ..kernel import in_network_of, raise_priority
from .frames import FrameCodec, ethernet_header, open_port, received_frames
from .stats import FrameLog, ServiceStats

#: How often the sockets are read, and a wait checks its condition.
_POLL_SECONDS = 0.005
#: A frame that is still under way after this long counts as lost.
_LOSS_TIMEOUT_SECONDS = 3.0
#: The same on a service that is expected to be down, where waiting longer would only slow a drill.
_EXPECTED_LOSS_TIMEOUT_SECONDS = 0.3


@dataclass(slots=True)
class _ProbeStream:
    """The frames of one direction of one service."""

    service: str
    origin: str
    destination: str
    header: bytes
    period: float
    log: FrameLog = field(default_factory=FrameLog)


class Prober:
    """Every public method but `run_until` is a call that `Probe` makes, and is described there."""

    def __init__(
        self,
        hosts: Mapping[str, Path],
        interface: str,
        services: Sequence[Service],
        period: float,
        size: int,
    ) -> None:
        self._codec = FrameCodec(size)
        self._ports = {}
        self._readable = select.epoll()
        for node, process in hosts.items():
            with in_network_of(process):
                self._ports[node] = open_port(interface)
            self._readable.register(self._ports[node], select.EPOLLIN)
        self._node_of = {port.fileno(): node for node, port in self._ports.items()}
        #: Two for each service: towards its target, then back. A frame carries its stream's index.
        self._streams: list[_ProbeStream] = []
        for service in services:
            source, target = service.source, service.target
            onward = ethernet_header(service, to_target=True)
            back = ethernet_header(service, to_target=False)
            self._streams.append(_ProbeStream(service.id, source, target, onward, period))
            self._streams.append(_ProbeStream(service.id, target, source, back, period))
        #: A heap of the time at which each stream's next frame is due, with the stream's index.
        self._schedule: list[tuple[float, int]] = []
        self.set_periods((), period, period)

    def set_periods(self, fast_services: Collection[str], fast: float, slow: float) -> None:
        now = time.time()
        self._schedule = []
        for index, stream in enumerate(self._streams):
            stream.period = fast if stream.service in fast_services else slow
            # The streams are staggered over the period, or their frames would queue in bursts.
            self._schedule.append((now + stream.period * index / len(self._streams), index))
        heapq.heapify(self._schedule)
        self.start_window()

    def start_window(self) -> None:
        for stream in self._streams:
            stream.log.start_window()

    def end_window(self, expect_down: Collection[str]) -> dict[str, ServiceStats]:
        # The window ends at each stream's next frame. Those sent while we wait are the next one's.
        ends = [(stream, stream.log.next_sequence) for stream in self._streams]

        def timeout(stream: _ProbeStream) -> float:
            if stream.service in expect_down:
                return _EXPECTED_LOSS_TIMEOUT_SECONDS
            return _LOSS_TIMEOUT_SECONDS

        waits = [(stream.log, end, timeout(stream)) for stream, end in ends]
        self.run_until(lambda now: all(log.resolved(end, now, wait) for log, end, wait in waits))
        stats = [stream.log.end_window(end, stream.period) for stream, end in ends]
        return {
            self._streams[index].service: ServiceStats(stats[index], stats[index + 1])
            for index in range(0, len(stats), 2)
        }

    def wait_until_flowing(self, ids: Collection[str], timeout: float) -> list[str]:
        # A frame sent before this call may have passed before a cut, and so proves nothing.
        awaited = [(s, s.log.next_sequence) for s in self._streams if s.service in ids]

        def down() -> list[str]:
            return [s.service for s, first in awaited if s.log.highest_arrived < first]

        deadline = time.time() + timeout
        self.run_until(lambda now: now > deadline or not down())
        return list(dict.fromkeys(down()))

    def run_until(self, done: Callable[[float], bool]) -> None:
        """Send and receive frames until `done`, which is given the time, returns true."""
        while True:
            # The time is taken first, so that every frame that had arrived by then has been read.
            now = time.time()
            self._receive()
            if done(now):
                return
            self._send_until(now + _POLL_SECONDS)

    def _send_until(self, stop: float) -> None:
        while self._schedule and self._schedule[0][0] < stop:
            due, index = self._schedule[0]
            _sleep_until(due)
            stream = self._streams[index]
            now = time.time()
            stall = max(0.0, now - due)
            frame = self._codec.encode(stream.header, index, stream.log.next_sequence)
            stream.log.note_sent(now, stall)
            with suppress(BlockingIOError):  # The socket's queue is full: the frame counts as lost.
                self._ports[stream.origin].send(frame)
            # After a stall, skip the frames that were missed rather than send them in a burst.
            periods = 1 + stall // stream.period
            heapq.heapreplace(self._schedule, (due + periods * stream.period, index))
        _sleep_until(stop)

    def _receive(self) -> None:
        for descriptor, _ in self._readable.poll(0):
            node = self._node_of[descriptor]
            for frame, arrival_time in received_frames(self._ports[node]):
                self._log_frame(node, frame, arrival_time)

    def _log_frame(self, node: str, frame: bytes, arrival_time: float) -> None:
        numbers = self._codec.decode(frame)
        if numbers is None:  # It is someone else's traffic.
            return
        index, sequence = numbers
        stream = self._streams[index]
        if node != stream.destination:
            stream.log.faults["misdelivered"] += 1
        elif frame != self._codec.encode(stream.header, index, sequence):
            stream.log.faults["altered"] += 1
        else:
            stream.log.note_arrived(sequence, arrival_time)


def _sleep_until(moment: float) -> None:
    seconds = moment - time.time()
    if seconds > 0:
        time.sleep(seconds)


def main(caller: Connection) -> None:
    raise_priority(os.getpid())
    # These mean that the caller has closed the pipe, or that the testbed has stopped.
    with suppress(EOFError, OSError):
        prober = Prober(*caller.recv())
        caller.send(None)
        while True:
            prober.run_until(lambda _now: caller.poll())
            method, arguments = caller.recv()
            caller.send(getattr(prober, method)(*arguments))


if __name__ == "__main__":
    main(Connection(int(sys.argv[1])))
