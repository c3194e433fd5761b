"""The probe's arithmetic: from times of sending and arrival to losses and gaps."""

from __future__ import annotations

from array import array
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

#: How far a frame may fall behind a later one, as it does on a detour when the fibre is repaired.
_OVERTAKEN_SECONDS = 0.2
_NOT_YET = 0.0


@dataclass(frozen=True, slots=True)
class DirectionStats:
    """What became of the frames sent one way during a window."""

    sent: int
    received: int
    #: The longest time with no arrival. It is never much less than the period.
    gap_ms: float
    #: The longest that the probe itself was late in sending. That much of a gap may be its own.
    stall_ms: float
    period_ms: float
    #: The longest that a frame was under way.
    latency_ms: float
    #: Whether the last frame arrived.
    flowing: bool
    #: Seen on any host but its own.
    misdelivered: int = 0
    #: Seen on its own host, but changed: another MAC, or a tag left on. Not counted as received.
    altered: int = 0
    duplicated: int = 0
    #: Frames that an earlier window gave up for lost.
    late: int = 0

    @property
    def lost(self) -> int:
        return self.sent - self.received


class ServiceStats(NamedTuple):
    """One service's two directions, and the worse or the sum of them."""

    to_target: DirectionStats
    to_source: DirectionStats

    @property
    def gap_ms(self) -> float:
        return max(way.gap_ms for way in self)

    @property
    def stall_ms(self) -> float:
        return max(way.stall_ms for way in self)

    @property
    def lost(self) -> int:
        return sum(way.lost for way in self)

    @property
    def misdelivered(self) -> int:
        """Frames that came out anywhere but at their own endpoint, once and unchanged."""
        return sum(way.misdelivered + way.altered + way.duplicated for way in self)

    @property
    def flowing(self) -> bool:
        return all(way.flowing for way in self)


class FrameLog:
    """The frames of one stream, numbered from 0, since its last window. Times are in seconds."""

    def __init__(self) -> None:
        #: The number of the next frame to send, and of the newest that has arrived.
        self.next = 0
        self.newest = -1
        #: By their names in `DirectionStats`.
        self.faults: Counter[str] = Counter()
        self._first = 0
        self._uncounted = 0
        self._sent = array("d")
        self._stalls = array("d")
        self._arrived = array("d")

    def send(self, time: float, stall: float = 0.0) -> None:
        self._sent.append(time)
        self._stalls.append(stall)
        self._arrived.append(_NOT_YET)
        self.next += 1

    def arrive(self, sequence: int, time: float) -> None:
        self.newest = max(self.newest, sequence)
        if sequence < self._first:
            self.faults["late"] += sequence >= self._uncounted
        elif self._arrived[sequence - self._first] != _NOT_YET:
            self.faults["duplicated"] += 1
        else:
            self._arrived[sequence - self._first] = time

    def settled(self, end: int, now: float, patience: float) -> bool:
        """Whether each frame before `end` has arrived, or is past hope."""
        for index in reversed(range(end - self._first)):
            if self._arrived[index] == _NOT_YET:
                overtaken = self.newest > self._first + index
                limit = min(patience, _OVERTAKEN_SECONDS) if overtaken else patience
                return now - self._sent[index] > limit
        return True

    def close(self, end: int, period: float) -> DirectionStats:
        """Account for the frames before `end`, and forget them."""
        count = end - self._first
        sent, arrived = self._sent[:count], self._arrived[:count]
        trips = [trip for trip in zip(sent, arrived, strict=True) if trip[1] != _NOT_YET]
        tally = DirectionStats(
            sent=count,
            received=len(trips),
            gap_ms=1000 * _worst_gap(sent[0], sent[-1], trips, period) if count else 0.0,
            stall_ms=1000 * max(self._stalls[:count], default=0.0),
            period_ms=1000 * period,
            latency_ms=1000 * max((stop - start for start, stop in trips), default=0.0),
            flowing=count > 0 and arrived[-1] != _NOT_YET,
            **self.faults,
        )
        self.faults.clear()
        self._drop(end)
        return tally

    def skip(self) -> None:
        """Leave the frames sent so far uncounted. Faults stay, so that none goes unreported."""
        self._drop(self.next)
        self._uncounted = self.next

    def _drop(self, end: int) -> None:
        for times in (self._sent, self._stalls, self._arrived):
            del times[: end - self._first]
        self._first = end


def _worst_gap(first: float, last: float, trips: list[tuple[float, float]], period: float) -> float:
    """As if the frames just outside the window had arrived, so that a dark edge counts."""
    latency = min((stop - start for start, stop in trips), default=0.0)
    arrivals = [first - period + latency, *(stop for _, stop in trips), last + period + latency]
    return max(later - earlier for earlier, later in pairwise(sorted(arrivals)))
