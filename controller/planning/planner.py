"""The parent and the domains, wired together in memory. Live, HTTP stands between them."""

from collections.abc import Callable, Sequence

from ..domain.grooming.circuits import GroomingDomain
from ..domain.topology import split
from ..domain.view import view_of
from ..errors import Blocked
from ..model.network import Demand, Network
from ..model.power import Power
from ..parent.attempt import Crankback
from ..parent.children import Children
from ..parent.circuits import GroomingParent
from ..parent.parent import learn_topology
from ..parent.routing import LooseRoute
from ..protocol.messages import Request
from ..schemes.base import Scheme
from ..schemes.options import Options
from ..schemes.registry import DEFAULT, assign
from .plan import Plan, Refused
from .roles import make_domain, make_parent


class Planner:
    def __init__(
        self, network: Network, scheme: str = DEFAULT, options: Options | None = None
    ) -> None:
        self.network, self.scheme, self.options = network, scheme, options or Options()
        schemes = assign(scheme, network.domains)
        self.domains = {
            p.name: make_domain(p, schemes[p.name], self.options) for p in split(network)
        }
        children = Children(self.domains)
        self.parent = make_parent(children, learn_topology(children, self.options), self.options)
        self.blocked: list[Refused] = []

    def connect(self, demand: Demand, route: LooseRoute | None = None) -> str:
        """Returns the id, or raises Blocked."""
        return self.parent.connect(Request(*demand), route)

    def disconnect(self, name: str) -> None:
        self.parent.disconnect(name)

    def carry(self, demands: Sequence[Demand], step: Callable[[], None] = lambda: None) -> None:
        """Connect each demand in turn, and note those that are blocked."""
        for demand, route in zip(demands, self._announce(demands), strict=True):
            try:
                self.connect(demand, route)
            except Blocked as blocked:
                self.blocked.append(Refused(demand, blocked.reason, blocked.detail))
            step()

    def power(self) -> Power | None:
        """Under a grooming scheme, the power as the controllers have kept it."""
        if not isinstance(self.parent, GroomingParent):
            return None
        kept = {n: d.equipment for n, d in self.domains.items() if isinstance(d, GroomingDomain)}
        return Power(kept, self.parent.equipment)

    def plan(self) -> Plan:
        return Plan(
            self.scheme,
            self.network,
            [view_of(domain) for domain in self.domains.values()],
            [layout.nodes for layout in self.parent.parent_topology.layouts],
            self.options,
            tuple(self.blocked),
            self.parent.setup.searches,
            at_rest=True,
        )

    def _announce(self, demands: Sequence[Demand]) -> list[LooseRoute | None]:
        """Where a scheme designs for a known set, fix the loose routes and tell it its segments."""
        designers = [d for d in self.domains.values() if type(d.scheme).expect is not Scheme.expect]
        if not designers or self.power():
            return [None] * len(demands)
        routes = self._rehearse(demands) if len(self.domains) > 1 else [*map(self._route, demands)]
        loose_hops = [stay for route in routes if route for stay in route.loose_hops]
        for domain in designers:
            own = (stay for stay in loose_hops if stay.domain == domain.name)
            ends = [
                (domain.abstraction.node(stay.entry), domain.abstraction.node(stay.exit))
                for stay in own
            ]
            domain.scheme.expect([(a, b) for a, b in ends if a != b])
        return routes

    def _rehearse(self, demands: Sequence[Demand]) -> list[LooseRoute | None]:
        """The routes that the demands take one by one.

        Routes chosen on an empty network would crowd a few trunks, and the fullest trunk decides
        how many times the global cycle is held.
        """
        trial, routes = Planner(self.network, self.scheme, self.options), list[LooseRoute | None]()
        for demand in demands:
            try:
                routes.append(trial.parent.lightpaths[trial.connect(demand)].route)
            except Blocked:
                routes.append(self._route(demand))
        return routes

    def _route(self, demand: Demand) -> LooseRoute | None:
        try:
            return self.parent.setup.route(Request(*demand), Crankback())
        except Blocked:
            return None
