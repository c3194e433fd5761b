"""The simulator's event loop: requests arrive in order of time, and a heap holds the departures.

As in a live network, a request whose two ends lie in one zone goes straight to that zone's domain.
The parent then learns only that the domain's abstract link costs may have changed. Every other
request goes to the parent.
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
from halo_sdn.controller.protocol.requests import Request

from .updates import TimeListener

#: A departure is due up to this factor after the present. In a trace, an arrival at 0.1 that holds
#: for 0.2 must leave before an arrival at 0.3, but as floats 0.1 + 0.2 is a little more than 0.3.
_ROUNDING = 1 + 4e-16


class BlockedRequest(NamedTuple):
    #: The request's position in the run, counted from 1 and with the warm-up included.
    request: int
    demand: Demand
    reason: Reason


class EventLoop:
    """Offers requests to a planner's controllers, and releases each when its holding time ends."""

    def __init__(
        self,
        planner: Planner,
        arrivals: Iterator[tuple[float, Demand, float]],
        on_time: TimeListener | None,
    ) -> None:
        """`arrivals` gives each request's time, demand and holding time, and must never end.

        `on_time`, if there is one, is called with the time before each event.
        """
        #: How many requests were blocked for each reason.
        self.blocked_by = Counter[Reason]()
        #: Set this to a list, and each blocked request is added to it.
        self.blocked_requests: list[BlockedRequest] | None = None
        self._offered_gbps = self._blocked_gbps = 0.0
        self._planner = planner
        self._arrivals = arrivals
        self._on_time = on_time
        #: A heap of (time, request number, domain or None for the parent, connection's id).
        self._departures: list[tuple[float, int, Domain | None, str]] = []
        self._zones = {
            node: (domain, zone)
            for domain in planner.domains.values()
            for node, zone in domain.abstraction.zone_of.items()
        }
        self._next_arrival = next(arrivals)
        self._served = 0

    @property
    def bandwidth_blocking(self) -> float | None:
        """The Gb/s blocked over the Gb/s offered, or None if no request had a rate."""
        return self._blocked_gbps / self._offered_gbps if self._offered_gbps else None

    def reset_counts(self) -> None:
        """Forget what was offered and blocked so far, as at the end of a warm-up."""
        self.blocked_by.clear()
        self._offered_gbps = self._blocked_gbps = 0.0

    def serve(self, count: int) -> int:
        """Serve the next `count` requests, and return how many of them were blocked.

        The network is left as the next request will find it. Poisson arrivals see time averages
        (PASTA), so that is the moment to sample its state. At equal times, departures come first.
        """
        # This is the simulator's hot loop, so it is one function that works on locals.
        parent, zones = self._planner.parent, self._zones
        arrivals, departures, on_time = self._arrivals, self._departures, self._on_time
        now, demand, holding = self._next_arrival
        blocked = 0
        for request in range(self._served + 1, self._served + count + 1):
            if on_time:
                on_time(now)
            source, target, units, gbps = demand
            if gbps:
                self._offered_gbps += gbps
            domain = zones[source][0] if zones[source] == zones[target] else None
            try:
                name = (domain or parent).connect(Request(source, target, units, gbps=gbps))
            except Blocked as refusal:
                # Under every update policy, a domain that refuses is asked for its costs afresh.
                if domain:
                    parent.children.forget_costs(domain.name)
                blocked += 1
                self._blocked_gbps += gbps or 0
                self.blocked_by[refusal.reason] += 1
                if self.blocked_requests is not None:
                    self.blocked_requests.append(BlockedRequest(request, demand, refusal.reason))
            else:
                if domain:
                    parent.children.on_change(domain.name)
                if holding < inf:
                    heappush(departures, (now + holding, request, domain, name))

            now, demand, holding = next(arrivals)
            while departures and departures[0][0] <= now * _ROUNDING:
                time, _, domain, name = heappop(departures)
                if on_time:
                    on_time(time)
                (domain or parent).disconnect(name)
                if domain:
                    parent.children.on_change(domain.name)
        self._next_arrival = now, demand, holding
        self._served += count
        return blocked
