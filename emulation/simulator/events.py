"""The event loop: requests arrive in order, and a heap holds the departures.

A request that lies within one zone goes straight to its domain, and the parent hears only that
the domain's offer may have changed.
"""

from collections import Counter
from collections.abc import Iterator
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

from halo_sdn.controller.domain.domain import Domain
from halo_sdn.controller.errors import Blocked, Reason
from halo_sdn.controller.model.network import Demand
from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.protocol.messages import Request

from .updates import Clock


class BlockedRequest(NamedTuple):
    #: From 1, the warm-up included.
    request: int
    demand: Demand
    reason: Reason


class EventLoop:
    def __init__(
        self, planner: Planner, arrivals: Iterator[tuple[float, Demand, float]], clock: Clock | None
    ) -> None:
        self.reasons = Counter[Reason]()
        #: Set it to a list to have every refusal kept.
        self.blocked_requests: list[BlockedRequest] | None = None
        self._planner, self._arrivals, self._clock = planner, arrivals, clock
        self._departures: list[tuple[float, int, Domain | None, str]] = []
        self._zones = {
            node: (domain, zone)
            for domain in planner.domains.values()
            for node, zone in domain.abstraction.zone_of.items()
        }
        self._next, self._served = next(arrivals), 0

    def serve(self, count: int) -> int:
        """Serve so many requests, and return how many were blocked.

        It leaves the network as the next request will find it. Poisson arrivals see time averages,
        so that is the moment to measure. At equal times, departures come first.
        """
        parent, zones = self._planner.parent, self._zones
        arrivals, departures, clock = self._arrivals, self._departures, self._clock
        (now, demand, holding), blocked = self._next, 0
        for request in range(self._served + 1, self._served + count + 1):
            if clock:
                clock(now)
            source, target, units = demand
            domain = zones[source][0] if zones[source] == zones[target] else None
            try:
                name = (domain or parent).connect(Request(source, target, units))
            except Blocked as refusal:
                if domain:
                    parent.children.forget_costs(domain.name)
                blocked += 1
                self.reasons[refusal.reason] += 1
                if self.blocked_requests is not None:
                    self.blocked_requests.append(BlockedRequest(request, demand, refusal.reason))
            else:
                if domain:
                    parent.children.on_change(domain.name)
                if holding < inf:
                    heappush(departures, (now + holding, request, domain, name))
            now, demand, holding = next(arrivals)
            # Times that a trace gives as equal may differ in their last bit once added up.
            while departures and departures[0][0] <= now * (1 + 4e-16):
                time, _, domain, name = heappop(departures)
                if clock:
                    clock(time)
                (domain or parent).disconnect(name)
                if domain:
                    parent.children.on_change(domain.name)
        self._next, self._served = (now, demand, holding), self._served + count
        return blocked
