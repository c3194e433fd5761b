"""The search for a working path's loose route."""

from dataclasses import replace
from math import inf

from ..errors import Blocked
from ..protocol.messages import Location, ToGates
from ..protocol.requests import Request
from .children import Children
from .crankback import Crankback
from .diagnosis import diagnose
from .protection.base import InterDomainProtection
from .resources import InterDomainResources
from .routing import LooseHop, LooseRoute, Query, Router, Terminal, cheapest


class RouteSearch:
    """Gathers the present costs from the domains, and puts them to the routing policy."""

    def __init__(
        self,
        resources: InterDomainResources,
        children: Children,
        protection: InterDomainProtection,
        router: Router,
    ) -> None:
        #: How many searches there have been, as a measure of the parent's work.
        self.searches = 0
        self._resources = resources
        self._topology = resources.topology
        self._children = children
        self._protection = protection
        self._router = router
        #: On a flexible grid, the rate for which the domains give their costs.
        self._least_gbps = protection.options.rates.low

    def working_route(
        self, request: Request, crankback: Crankback, trunk_costs: dict[str, float] | None = None
    ) -> LooseRoute | None:
        """The policy's route for a lightpath, or with `trunk_costs` of its own for a circuit."""
        here, there = self._locate_ends(request)
        if here.zone == there.zone:
            only_hop = LooseHop(here.domain, here.zone, request.source, request.target)
            return LooseRoute((only_hop,), ())
        costs = trunk_costs
        if costs is None:
            costs = self._resources.working_costs(crankback, request.gbps)
        costs.update(dict.fromkeys(self._protection.trunks_out_of_reach(), inf))
        costs.update(dict.fromkeys(self._protection.barred_trunks(), inf))
        query = self._query(request, crankback, costs, simple=True)
        if self._protection.routes_by_time(crankback):
            query = self._by_time(query)
        route = self._router(query)
        if not route and request.gbps and request.gbps < self._least_gbps:
            # A narrower signal may fit where the domains offer nothing, so let them try.
            return self._router(self._whatever_the_load(query))
        return route

    def restoration_route(self, request: Request, crankback: Crankback) -> LooseRoute | None:
        """The cheapest route round the failures. It may leave a split zone, and return."""
        costs = self._resources.working_costs(crankback, request.gbps)
        query = self._query(request, crankback, costs, simple=False)
        route = cheapest(query)
        if not route and self._protection.options.limits_paths:
            # The domains offer only what they could protect, or what their few routes reach.
            return cheapest(self._whatever_the_load(query))
        return route

    def diagnose(self, request: Request, crankback: Crankback) -> Blocked:
        """Why a request is blocked, once no route is left to try."""
        return diagnose(request, crankback, self._protection)

    def _locate_ends(self, request: Request) -> tuple[Location, Location]:
        here, there = self._children.locate(request.source), self._children.locate(request.target)
        self._children.require_in_sync((here.domain, there.domain))
        return here, there

    def _query(
        self, request: Request, crankback: Crankback, trunk_costs: dict[str, float], *, simple: bool
    ) -> Query:
        here, there = self._locate_ends(request)
        self.searches += 1
        source, target = self._terminal(request.source, here), self._terminal(request.target, there)
        refused = crankback.loose_hops
        return Query(self._topology, source, target, self._across, trunk_costs, refused, simple)

    def _terminal(self, node: str, location: Location) -> Terminal:
        costs = self._children.clients[location.domain].costs_to_gates(node)
        return Terminal(location.domain, location.zone, node, costs)

    def _across(self, gate: str) -> ToGates:
        return self._children.link_costs(self._topology.domain_of[gate]).costs.get(gate, {})

    def _whatever_the_load(self, query: Query) -> Query:
        """The same query, with every loose hop on offer that an empty domain could light.

        The parent knows those only by their delays, so the trunks must cost theirs too.
        """
        source, target = (
            terminal._replace(costs=self._children.locate(terminal.node).us)
            for terminal in (query.source, query.target)
        )
        across = self._topology.us.__getitem__
        return self._by_time(replace(query, source=source, target=target, across=across))

    def _by_time(self, query: Query) -> Query:
        """The same choices, with each costing its delay."""
        along = self._resources.delays.along

        def timed(terminal: Terminal) -> Terminal:
            us = self._children.locate(terminal.node).us
            return terminal._replace(costs={gate: us.get(gate, inf) for gate in terminal.costs})

        def across(gate: str) -> ToGates:
            return {other: self._topology.us[gate].get(other, inf) for other in query.across(gate)}

        costs = {
            trunk: along[trunk] if cost < inf else inf for trunk, cost in query.trunk_costs.items()
        }
        source, target = timed(query.source), timed(query.target)
        return replace(query, source=source, target=target, across=across, trunk_costs=costs)
