"""Protection of each trunk by a shared backup of its own, within a bound on the switching time.

It goes with the sub-path schemes. Each segment and each trunk of a lightpath then switches by
itself, so the lightpath meets the bound if each of its parts does.
"""

from collections.abc import Collection, Sequence
from functools import cached_property
from math import inf

from ...errors import Blocked
from ...model.graph import Graph
from ...model.paths import bottleneck_costs
from ...protocol.messages import ToGates
from ...protocol.requests import Request
from ...schemes.options import Options
from ..attempt import SetupAttempt
from ..children import Children
from ..resources import InterDomainResources
from ..routing import Query, cheapest
from .base import InterDomainProtection


class LinkDetourProtection(InterDomainProtection):
    """Each trunk that is no bridge gets a detour between its two ends."""

    def __init__(
        self, resources: InterDomainResources, children: Children, options: Options
    ) -> None:
        super().__init__(resources, children, options)
        #: By node, what its domain said of the least bound to each gate. Load does not change it.
        self._least_bounds: dict[str, ToGates] = {}

    def protect(self, attempt: SetupAttempt) -> None:
        self.backups.add_detours(attempt)

    def barred_trunks(self) -> Collection[str]:
        """The trunks whose quickest detour would miss the bound."""
        bound = self.topology.service.bound_us
        return [trunk for trunk, us in self._least_times.items() if us > bound]

    def is_in_time(self, node: str, gate: str) -> bool:
        return self._least_bounds_from(node).get(gate, 0) <= self.topology.service.bound_us

    def least_bound(self, request: Request, failures: Sequence[Blocked]) -> float:
        """The least, over all routes, of the most that any one trunk or segment needs."""
        topology = self.topology
        ends, times = dict(topology.gates.ends), dict(self._least_times)
        for node in dict.fromkeys((request.source, request.target, *topology.zone_of)):
            for gate, us in self._least_bounds_from(node).items():
                loose_hop = f"{len(ends)}#hop"
                ends[loose_hop], times[loose_hop] = (node, gate), us
        graph = Graph(ends, [request.source])
        least = bottleneck_costs(graph, times, request.source).get(request.target, 0)
        # That route may come back to a zone, which no working path does.
        bounds = sorted({us for us in times.values() if least <= us < inf})
        return next((us for us in bounds if self._has_route_within(us, request)), least)

    def _has_route_within(self, bound: float, request: Request) -> bool:
        """Whether an empty network has a working route whose every part could keep this bound."""

        def across(node: str) -> ToGates:
            return {gate: 0 for gate, us in self._least_bounds_from(node).items() if us <= bound}

        source, target = (
            self.backups.terminal(node)._replace(costs=across(node))
            for node in (request.source, request.target)
        )
        costs = {trunk: 1 if us <= bound else inf for trunk, us in self._least_times.items()}
        return bool(cheapest(Query(self.topology, source, target, across, costs)))

    def _least_bounds_from(self, node: str) -> ToGates:
        if node not in self._least_bounds:
            domain = self.topology.domain_of.get(node) or self.children.locate(node).domain
            bounds = self.children.clients[domain].least_bounds(node)
            if bounds is None:
                return {}  # It did not answer, so it is asked again next time.
            self._least_bounds[node] = bounds
        return self._least_bounds[node]

    @cached_property
    def _least_times(self) -> dict[str, float]:
        """The least bound that each trunk could keep; 0 if it need keep none."""
        bounded = self.topology.bounded_trunks
        trunks = self.topology.trunks
        return {trunk: self._least_time(trunk) if trunk in bounded else 0 for trunk in trunks}

    def _least_time(self, trunk: str) -> float:
        """The switching time of a trunk's quickest detour in an empty network; 0 for a bridge."""
        detour = self.backups.quickest_detour(trunk)
        return self.resources.delays.constant + self.backups.least_delay(detour) if detour else 0
