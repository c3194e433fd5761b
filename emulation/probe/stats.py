"""The probe's arithmetic: from the times at which frames were sent and arrived, to losses and gaps.

Say that a frame is sent every millisecond and takes 4 ms, and that frames 2 to 4 meet a cut:

    frame         0   1   2   3   4   5
    sent at       0   1   2   3   4   5
    arrived at    4   5   -   -   -   9

Then 3 frames are lost, and the longest gap between arrivals is 4 ms. The true outage was between 2
and 4 ms, so a gap exceeds it by up to two periods.
"""

from __future__ import annotations

from array import array
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

#: How long a frame is waited for once a later one has arrived. It may still come: when a link is
#: repaired, frames on the working path overtake those that are still on the detour.
_REORDERING_SECONDS = 0.2
#: In place of the arrival time of a frame that has not arrived.
_NOT_ARRIVED = 0.0


@dataclass(frozen=True, slots=True)
class DirectionStats:
    """What became of the frames that were sent in one direction of a service during a window."""

    sent: int
    received: int
    #: The longest time with no arrival. Even with no outage it is about one period.
    gap_ms: float
    #: The longest that the probe itself was late in sending. That much of a gap may be its fault.
    stall_ms: float
    #: The time between frames.
    period_ms: float
    #: The longest that a frame was under way.
    latency_ms: float
    #: Whether the window's last frame arrived.
    flowing: bool
    #: Frames seen on any host other than their destination.
    misdelivered: int = 0
    #: Frames that arrived changed, as with another MAC or a tag left on. They count as lost too.
    altered: int = 0
    #: Further copies of frames that had already arrived.
    duplicated: int = 0
    #: Frames that arrived after an earlier window had counted them as lost.
    late: int = 0

    @property
    def lost(self) -> int:
        return self.sent - self.received


class ServiceStats(NamedTuple):
    """Both directions of a service during a window. Times are the worse, and counts the sum."""

    to_target: DirectionStats
    to_source: DirectionStats

    @property
    def gap_ms(self) -> float:
        return max(direction.gap_ms for direction in self)

    @property
    def stall_ms(self) -> float:
        return max(direction.stall_ms for direction in self)

    @property
    def lost(self) -> int:
        return sum(direction.lost for direction in self)

    @property
    def misdelivered(self) -> int:
        """How many frames reached the wrong host, arrived altered, or arrived twice."""
        return sum(each.misdelivered + each.altered + each.duplicated for each in self)

    @property
    def flowing(self) -> bool:
        return all(direction.flowing for direction in self)


class FrameLog:
    """When each frame of one stream was sent and arrived, since the last window ended.

    Frames have sequence numbers from 0, which run on through all windows. Times are in seconds.
    """

    def __init__(self) -> None:
        #: The sequence number of the next frame to send.
        self.next_sequence = 0
        #: The highest sequence number that has arrived.
        self.highest_arrived = -1
        #: Counts of faulty arrivals, under the names of their fields in `DirectionStats`.
        self.faults: Counter[str] = Counter()
        #: The sequence number of the first frame in the arrays below.
        self._first = 0
        #: Frames with lower sequence numbers than this were left out by `start_window`.
        self._counted_from = 0
        self._sent = array("d")
        self._stalls = array("d")
        self._arrived = array("d")

    def note_sent(self, time: float, stall: float = 0.0) -> None:
        """Log the next frame, which was sent at `time`, `stall` seconds after it was due."""
        self._sent.append(time)
        self._stalls.append(stall)
        self._arrived.append(_NOT_ARRIVED)
        self.next_sequence += 1

    def note_arrived(self, sequence: int, time: float) -> None:
        self.highest_arrived = max(self.highest_arrived, sequence)
        if sequence < self._first:
            if sequence >= self._counted_from:
                self.faults["late"] += 1
        elif self._arrived[sequence - self._first] != _NOT_ARRIVED:
            self.faults["duplicated"] += 1
        else:
            self._arrived[sequence - self._first] = time

    def resolved(self, end: int, now: float, timeout: float) -> bool:
        """Whether each frame before the sequence number `end` has arrived or has timed out."""
        # The newest missing frame decides, as it is the last to time out.
        for index in reversed(range(end - self._first)):
            if self._arrived[index] == _NOT_ARRIVED:
                if self.highest_arrived > self._first + index:
                    timeout = min(timeout, _REORDERING_SECONDS)
                return now - self._sent[index] > timeout
        return True

    def start_window(self) -> None:
        """Leave the frames sent so far uncounted. Faults stay, so that none goes unreported."""
        self._forget_before(self.next_sequence)
        self._counted_from = self.next_sequence

    def end_window(self, end: int, period: float) -> DirectionStats:
        """Return the statistics of the frames before the sequence number `end`, and forget them."""
        count = end - self._first
        sent, arrived = self._sent[:count], self._arrived[:count]
        trips = [
            (sent_at, arrived_at)
            for sent_at, arrived_at in zip(sent, arrived, strict=True)
            if arrived_at != _NOT_ARRIVED
        ]
        stats = DirectionStats(
            sent=count,
            received=len(trips),
            gap_ms=1000 * _longest_gap(sent, trips, period),
            stall_ms=1000 * max(self._stalls[:count], default=0.0),
            period_ms=1000 * period,
            latency_ms=1000 * max(_latencies(trips), default=0.0),
            flowing=count > 0 and arrived[-1] != _NOT_ARRIVED,
            **self.faults,
        )
        self.faults.clear()
        self._forget_before(end)
        return stats

    def _forget_before(self, sequence: int) -> None:
        for times in (self._sent, self._stalls, self._arrived):
            del times[: sequence - self._first]
        self._first = sequence


#: For each frame that arrived, when it was sent and when it arrived.
_Trips = list[tuple[float, float]]


def _latencies(trips: _Trips) -> list[float]:
    return [arrived_at - sent_at for sent_at, arrived_at in trips]


def _longest_gap(sent: array[float], trips: _Trips, period: float) -> float:
    """The longest time between two arrivals.

    The frames just before and after the window are taken to have arrived. Otherwise an outage at
    the window's start or end would lie between no two arrivals, and be missed.
    """
    if not sent:
        return 0.0
    latency = min(_latencies(trips), default=0.0)
    before, after = sent[0] - period + latency, sent[-1] + period + latency
    arrivals = sorted([before, *(arrived_at for _, arrived_at in trips), after])
    return max(later - earlier for earlier, later in pairwise(arrivals))
