"""What a scheme is: something that chooses working paths and their protection in one domain."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from math import inf
from typing import ClassVar

from ..cycles.cycle import Cycle
from ..errors import Reason
from ..model.graph import Path
from ..model.network import Json
from ..model.paths import Costs, distances, shortest
from ..model.service import TrunkProtection
from ..resources.domain_resources import Backup, DomainResources, Protection
from ..resources.shared_spare import Risks
from ..resources.spectrum import Stuck
from .options import Options
from .timing import Delays

#: How many working paths a domain tries for one request.
ATTEMPTS = 12
#: Against one new spare channel: a backup's hop, and a hop over a link that is cut now.
_HOP, _DARK = 1 / 16, 1000.0

Proposal = tuple[Path, Iterable[Protection]]


class Scheme:
    """Override `protect`, and whatever else differs. A scheme reads the books and never writes."""

    trunks: ClassVar[TrunkProtection] = TrunkProtection.CYCLE

    def __init__(
        self, resources: DomainResources, options: Options, delays: Delays, borders: Collection[str]
    ) -> None:
        self.resources = resources
        self.graph = resources.graph
        self.options = options
        self.delays = delays
        self.borders = borders
        #: The switching time that the scheme promises, in microseconds.
        self.bound = inf
        self.searches = 0
        self.warnings: list[str] = []
        self.prepare()

    def prepare(self) -> None:
        """Work out, once, whatever depends on the topology alone."""

    def protect(self, path: Path) -> Iterable[Protection]:
        """Protection for each link of a working path that is no bridge, or raise Stuck."""
        raise NotImplementedError

    def propose(self, source: str, target: str, failures: Sequence[Stuck]) -> Iterator[Proposal]:
        """Working paths with their protection, the best first, until the books take one.

        Why the books refused the last one is at the end of `failures`.
        """
        costs = self.resources.spectrum.costs
        for _ in range(ATTEMPTS):
            if not (path := self.shortest(costs, source, target)):
                return
            yield path, self.protect(path)
            costs = costs | {failures[-1].link or max(path.links, key=costs.__getitem__): inf}

    def costs_from(self, node: str) -> Costs:
        """What a segment from here to each node would cost, for the parent."""
        return distances(self.graph, self.resources.spectrum.costs, node)

    def ride(self, a: str, b: str, risks: Risks, *, quick: bool) -> Path | None:
        """A path for someone else's detour: the one that adds least spare, or the quickest."""
        return self.shortest(self.spare_costs(risks, quick=quick), a, b)

    def least_bound(self, a: str, b: str) -> float:
        """The smallest bound under which an empty domain would join two nodes.

        It need be exact only where it exceeds the scheme's own.
        """
        return 0

    def in_time(self, a: str, b: str) -> bool:
        return self.least_bound(a, b) <= self.bound

    def expect(self, segments: Sequence[tuple[str, str]]) -> None:
        """Hear of every segment to come. The planner tells those schemes that override this."""

    def cycles(self) -> list[Cycle]:
        """The cycles that the scheme works with."""
        return [rings.cycle for rings in self.resources.rings.values() if rings.copies]

    def report(self) -> Json:
        """Figures of the scheme's own, for the plan."""
        return {}

    def shortest(self, costs: Costs, a: str, b: str, below: float = inf) -> Path | None:
        """One run of Dijkstra's algorithm, counted."""
        self.searches += 1
        return shortest(self.graph, costs, a, b, below)

    def detour(self, primary: Path, avoid: Iterable[str] = ()) -> Backup:
        """The backup for a stretch of a working path that adds least spare, or raise Stuck."""
        risks = self.resources.risks(primary, primary.links, primary.links)
        costs = self.spare_costs(risks, (*primary.links, *avoid))
        if not (path := self.shortest(costs, primary.nodes[0], primary.nodes[-1])):
            raise Stuck(
                Reason.SPARE if inf in self.resources.spectrum.costs.values() else Reason.DISJOINT,
                primary.links[0],
            )
        return Backup(path)

    def spare_costs(
        self, risks: Risks, avoid: Iterable[str] = (), *, quick: bool = False
    ) -> dict[str, float]:
        """Link costs for a backup: new spare first and then length, or if quick the reverse."""
        prices = self.resources.shared_spare.prices(self.graph.ends, risks)
        if quick:
            costs = {link: self.delays.along[link] + price / 1024 for link, price in prices.items()}
        else:
            costs = {link: price + _HOP for link, price in prices.items()}
            costs.update(
                (link, costs[link] + _DARK) for link in self.resources.spectrum.failed_links
            )
        costs.update(dict.fromkeys(avoid, inf))
        return costs

    def protectable(self, path: Path) -> list[Path]:
        """The stretches of a path that lie between bridges."""
        cuts = [at for at, link in enumerate(path.links) if link in self.graph.bridges]
        spans = zip([0, *(at + 1 for at in cuts)], [*cuts, len(path.links)], strict=True)
        return [path.part(first, last) for first, last in spans if first < last]


class Unprotected(Scheme):
    """`none`: the cheapest path, and no spare."""

    trunks = TrunkProtection.NONE

    def protect(self, path: Path) -> Iterable[Protection]:
        return ()
