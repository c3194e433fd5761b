"""The event loop: requests arrive in order, and a heap holds the departures."""

from collections import Counter
from collections.abc import Iterator
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

from controller.errors import Blocked, Reason
from controller.network.model import Demand
from controller.planning.planner import Planner
from emulation.simulator.updates import Clock


class Refusal(NamedTuple):
    #: From 1, the warm-up included.
    request: int
    demand: Demand
    reason: Reason


class Events:
    def __init__(
        self, planner: Planner, arrivals: Iterator[tuple[float, Demand, float]], clock: Clock | None
    ) -> None:
        self.reasons = Counter[Reason]()
        #: Set it to a list to have every refusal kept.
        self.refusals: list[Refusal] | None = None
        self._planner, self._arrivals, self._clock = planner, arrivals, clock
        self._departures: list[tuple[float, int, str]] = []
        self._next, self._served = next(arrivals), 0

    def serve(self, count: int) -> int:
        """Serve so many requests, and return how many were blocked.

        It leaves the network as the next request will find it. Poisson arrivals see time averages,
        so that is the moment to measure. At equal times, departures come first.
        """
        connect, disconnect = self._planner.connect, self._planner.disconnect
        arrivals, departures, clock = self._arrivals, self._departures, self._clock
        (now, demand, holding), blocked = self._next, 0
        for request in range(self._served + 1, self._served + count + 1):
            if clock:
                clock(now)
            try:
                name = connect(demand)
            except Blocked as refusal:
                blocked += 1
                self.reasons[refusal.reason] += 1
                if self.refusals is not None:
                    self.refusals.append(Refusal(request, demand, refusal.reason))
            else:
                if holding < inf:
                    heappush(departures, (now + holding, request, name))
            now, demand, holding = next(arrivals)
            # Times that a trace gives as equal may differ in their last bit once added up.
            while departures and departures[0][0] <= now * (1 + 4e-16):
                time, _, name = heappop(departures)
                if clock:
                    clock(time)
                disconnect(name)
        self._next, self._served = (now, demand, holding), self._served + count
        return blocked
