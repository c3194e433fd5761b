"""The parent and the domains, wired together in memory. In a live network, HTTP stands between."""

from collections.abc import Callable, Sequence

from ..domain.domain import Domain
from ..domain.topology import split
from ..domain.view import view_of
from ..errors import Blocked
from ..model.network import Demand, Network
from ..model.power import Power
from ..model.rates import with_rates
from ..parent.children import Children
from ..parent.crankback import Crankback
from ..parent.parent import Parent, learn_topology
from ..parent.routing import LooseRoute
from ..protocol.requests import Request
from ..schemes.base import Scheme
from ..schemes.green import Metric
from ..schemes.optics import require_fits, suited_to
from ..schemes.options import Options
from ..schemes.registry import DEFAULT, assign
from .plan import Plan, Refused


class Planner:
    """A whole network's controllers, with no switches. `halo plan` and the simulator drive it."""

    def __init__(
        self, network: Network, scheme: str = DEFAULT, options: Options | None = None
    ) -> None:
        """`scheme` is the value of `--scheme`, and so may name one for each domain."""
        self.network = network
        self.scheme = scheme
        self.options = suited_to(network, options or Options())
        schemes = assign(scheme, network.domains)
        self.domains = {
            topology.name: Domain(topology, schemes[topology.name], self.options)
            for topology in split(network)
        }
        children = Children(self.domains)
        self.parent = Parent(children, learn_topology(children, self.options), self.options)
        #: The demands that `carry` could not connect.
        self.blocked: list[Refused] = []
        #: What `carry` has to say about the demands as a whole.
        self.warnings: list[str] = []

    def connect(self, demand: Demand, route: LooseRoute | None = None) -> str:
        """Set up one demand, on `route` if that fits. Returns its id, or raises Blocked."""
        return self.parent.connect(Request.for_demand(demand), route)

    def disconnect(self, name: str) -> None:
        self.parent.disconnect(name)

    def carry(self, demands: Sequence[Demand], step: Callable[[], None] = lambda: None) -> None:
        """Connect each demand in turn, note those that are blocked, and call `step` after each."""
        if self.options.grid == "flex":
            demands = list(with_rates(demands, self.options.rates, self.options.seed))
            widest = max((demand.gbps or 0 for demand in demands), default=None)
            require_fits(self.options, widest, self.network.fibre_sizes)
        if self._does_better_by_hops(demands):
            self._route_circuits_by_hops()
            self.warnings.append(
                "the circuits take mdg's routes, as routing these demands by watts "
                "would draw more power or carry less"
            )
        self._connect_each(demands, step)

    def _connect_each(
        self, demands: Sequence[Demand], step: Callable[[], None] = lambda: None
    ) -> None:
        for demand, route in zip(demands, self._announce(demands), strict=True):
            try:
                self.connect(demand, route)
            except Blocked as blocked:
                self.blocked.append(Refused(demand, blocked.reason, blocked.detail))
            step()

    def power(self) -> Power | None:
        """The power as the controllers have counted it. None unless the scheme grooms."""
        if not self.parent.circuits:
            return None
        in_domains = {
            name: domain.circuits.carriers.equipment
            for name, domain in self.domains.items()
            if domain.circuits
        }
        return Power(in_domains, self.parent.circuits.equipment)

    def plan(self) -> Plan:
        """All that the controllers hold now, as the operator sees it."""
        return Plan(
            self.scheme,
            self.network,
            [view_of(domain) for domain in self.domains.values()],
            [layout.nodes for layout in self.parent.parent_topology.layouts],
            self.options,
            tuple(self.blocked),
            self.parent.search.searches,
            at_rest=True,
            planner_warnings=tuple(self.warnings),
        )

    def _does_better_by_hops(self, demands: Sequence[Demand]) -> bool:
        """Whether routing by watts would draw more power than `mdg`'s routes, or carry less.

        No rule that sees one circuit at a time can win on every list of demands. A plan knows the
        whole list, so it tries both, and `--objective watts` never loses to `mdg`.
        """
        circuits = self.parent.circuits
        # A trial starts from an empty network, so it says nothing about one that is in use.
        if not circuits or circuits.metric is not Metric.WATTS or circuits.services():
            return False
        ours, mdg = (self._trial_costs(scheme, demands) for scheme in ("green", "mdg"))
        return any(our > their for our, their in zip(ours, mdg, strict=True))

    def _trial_costs(self, scheme: str, demands: Sequence[Demand]) -> tuple[float, int, int]:
        """The watts, the blocked demands and the blocked units of a second planner."""
        trial = Planner(self.network, scheme, self.options)
        trial._connect_each(demands)
        power = trial.power()
        assert power
        return power.watts, len(trial.blocked), sum(each.demand.units for each in trial.blocked)

    def _route_circuits_by_hops(self) -> None:
        assert self.parent.circuits
        self.parent.circuits.metric = Metric.HOPS
        for name, domain in self.domains.items():
            assert domain.circuits
            domain.circuits.routing.metric = Metric.HOPS
            self.parent.children.forget_costs(name)

    def _announce(self, demands: Sequence[Demand]) -> list[LooseRoute | None]:
        """Each demand's loose route, or None where the parent is to choose when the time comes.

        A scheme that designs its cycles for a known set of demands must hear of its segments
        first. The routes are then fixed beforehand, so that those are the segments that it gets.
        """
        designers = [
            domain
            for domain in self.domains.values()
            if type(domain.scheme).expect is not Scheme.expect
        ]
        if not designers or self.parent.circuits:
            return [None] * len(demands)
        if len(self.domains) > 1:
            routes = self._trial_routes(demands)
        else:
            routes = [self._route(demand) for demand in demands]
        loose_hops = [hop for route in routes if route for hop in route.loose_hops]
        for domain in designers:
            real_node = domain.abstraction.node
            own = [hop for hop in loose_hops if hop.domain == domain.name and hop.entry != hop.exit]
            domain.scheme.expect([(real_node(hop.entry), real_node(hop.exit)) for hop in own])
        return routes

    def _trial_routes(self, demands: Sequence[Demand]) -> list[LooseRoute | None]:
        """The routes that the demands take when a second planner connects them one by one.

        Routes chosen on an empty network would crowd a few trunks, and the fullest trunk decides
        how many rings the global cycle needs.
        """
        trial = Planner(self.network, self.scheme, self.options)
        routes: list[LooseRoute | None] = []
        for demand in demands:
            try:
                routes.append(trial.parent.lightpaths.by_id[trial.connect(demand)].route)
            except Blocked:
                routes.append(self._route(demand))
        return routes

    def _route(self, demand: Demand) -> LooseRoute | None:
        try:
            return self.parent.search.working_route(Request.for_demand(demand), Crankback())
        except Blocked:
            return None
