"""`Scheme`: what chooses working paths and their protection within one domain.

The domain calls `propose` for each segment, and books the first proposal that fits. By default
that is the cheapest path, with whatever `protect` gives for it. So a simple scheme is one method:

    class LinkProtection(Scheme):
        def protect(self, path):
            for at, link in enumerate(path.links):
                if link not in self.graph.bridges:
                    yield self.detour(path.part(at, at + 1))
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from copy import copy
from functools import cache
from itertools import islice
from math import inf
from typing import ClassVar, Self

from ..cycles.cycle import Cycle
from ..errors import Reason
from ..model.failures import FailureModel
from ..model.graph import Graph, Path, spans_without
from ..model.lit_paths import Budget
from ..model.network import Json
from ..model.paths import Costs, hop_costs, shortest
from ..model.service import ServiceClass, TrunkProtection
from ..resources.domain_resources import Backup, DomainResources, Protection, RingPolicy
from ..resources.shared_spare import DEDICATED, Risks
from ..resources.spectrum import Stuck
from .old_names import OldResourceNames
from .options import Options
from .path_finder import FAILED_LINK_COST, PathFinder
from .timing import Delays

#: How many working paths a domain tries for one request.
ATTEMPTS = 12
#: How many it tries as a last resort, for a request that would not fit even by itself.
_MANY_PATHS = 100
#: In a backup's cost, a new spare channel counts 1. A hop counts this much, to break ties.
_HOP_COST = 1 / 16
#: Where a backup is chosen by delay, a new spare channel counts this many µs, to break ties.
_SPARE_US = 1 / 1024

#: Every request asks for one, and they hardly ever differ.
_service_class = cache(ServiceClass)

#: A working path, and its protection.
Proposal = tuple[Path, Iterable[Protection]]


class Scheme:
    """The base of all schemes. Override `protect`, and whatever else differs.

    A scheme reads the domain's resources, and leaves the booking to the domain.
    """

    #: How the parent is asked to protect the links between domains.
    trunks: ClassVar[TrunkProtection] = TrunkProtection.CYCLE
    #: Whether backups share spare channels. If not, they are dedicated.
    shares_spare: bool = True
    #: Whether the domain is to use `propose_many`. It sets this on a copy, as its last resort.
    tries_many_paths: bool = False

    def __init__(
        self, books: DomainResources, options: Options, delays: Delays, borders: Collection[str]
    ) -> None:
        # Plug-ins may pass the resources by the keyword `books`, so the parameter keeps that name.
        self.resources = books
        self.graph = books.graph
        self.options = options
        self.delays = delays
        self.borders = borders
        self.path_finder = PathFinder(books, options, self.shortest)
        #: The switching time that the scheme promises, in microseconds.
        self.bound = inf
        self.warnings: list[str] = []
        self.books = OldResourceNames(self)
        self.prepare()

    @property
    def searches(self) -> int:
        """How many shortest-path searches it has run, as a measure of its work."""
        return self.path_finder.searches

    @searches.setter
    def searches(self, count: int) -> None:
        self.path_finder.searches = count

    # What a scheme declares.

    @classmethod
    def failure_model(cls, graph: Graph, borders: Collection[str]) -> FailureModel:
        """The failures that the scheme plans for in a domain. By default, any single cut."""
        return FailureModel()

    @classmethod
    def ring_policy(cls, options: Options) -> RingPolicy:
        """How the domain is to use the rings of the scheme's cycles."""
        return RingPolicy()

    def service_class(self) -> ServiceClass:
        """The terms on which the scheme protects a request."""
        return _service_class(self.shares_spare, self.bound)

    def holds_rings(self) -> bool:
        """Whether it holds spare in whole rings, and may do without where those could never fit."""
        return False

    def on_other(self, resources: DomainResources) -> Self:
        """The same scheme on other resources, for a trial that leaves this one as it is."""
        trial = copy(self)
        trial.resources = resources
        trial.path_finder = self.path_finder.copied_for(resources, trial.shortest)
        return trial

    # What a scheme decides.

    def prepare(self) -> None:
        """Work out, once, whatever depends on the topology alone."""

    def protect(self, path: Path) -> Iterable[Protection]:
        """Give protection for each link of a working path that is no bridge, or raise Stuck."""
        raise NotImplementedError

    def propose(self, source: str, target: str, failures: Sequence[Stuck]) -> Iterator[Proposal]:
        """Yield working paths with their protection, the best first, until one is booked.

        The domain adds to `failures` why each could not be. By default, the next path then avoids
        the link that was to blame, or else the fullest link of the last path.
        """
        costs = self.path_finder.working_costs()
        for _ in range(ATTEMPTS):
            path = self.path_finder.working_path(costs, source, target)
            if not path:
                return
            yield path, self.protect(path)
            culprit = failures[-1].link or max(path.links, key=costs.__getitem__)
            costs = costs | {culprit: inf}

    def propose_many(self, source: str, target: str) -> Iterator[Proposal]:
        """Yield the cheapest paths one after another, for a request that `propose` cannot fit.

        With a single wavelength, a path must leave all the links of its own protection alone. Few
        paths do, and avoiding one link after another does not find them.
        """
        paths = self.path_finder.working_paths(source, target)
        return ((path, self.protect(path)) for path in islice(paths, _MANY_PATHS))

    def propose_shortest(
        self, source: str, target: str, failures: Sequence[Stuck]
    ) -> Iterator[Proposal]:
        """Yield those of the `--k` shortest routes that have room. `--metric` asks for this."""
        return (
            (path, self.protect(path)) for path in self.path_finder.working_paths(source, target)
        )

    def costs_from(self, node: str) -> Costs:
        """What a segment from a node to each other would cost now. The parent routes by these."""
        return self.path_finder.working_distances(self.path_finder.working_costs(), node)

    def ride(self, a: str, b: str, risks: Risks, *, quick: bool) -> Path | None:
        """Route a backup segment: this domain's part, from `a` to `b`, of a backup of the parent's.

        By default it is the path that adds least spare, or if `quick` the one with least delay.
        """
        return self.path_finder.backup_path(
            self.spare_costs(risks, quick=quick), a, b, risks, quick=quick
        )

    def least_bound(self, a: str, b: str) -> float:
        """The least switching-time bound, in µs, under which an empty domain would join two nodes.

        It explains a refusal, so it need be exact only where it exceeds the scheme's own bound.
        """
        return 0

    def in_time(self, a: str, b: str) -> bool:
        """Whether an empty domain could join two nodes within the scheme's bound."""
        return self.least_bound(a, b) <= self.bound

    def expect(self, segments: Sequence[tuple[str, str]]) -> None:
        """Hear the ends of every segment to come. `halo plan` calls it if a scheme overrides it."""

    def cycles(self) -> list[Cycle]:
        """The cycles to show in a plan. By default, those that have rings."""
        return [rings.cycle for rings in self.resources.rings.values() if rings.copies]

    def report(self) -> Json:
        """Figures of the scheme's own, to show in a plan."""
        return {}

    # What a scheme can use.

    def shortest(self, costs: Costs, a: str, b: str, below: float = inf) -> Path | None:
        """The cheapest path, if one costs less than `below`. It counts in `searches`."""
        self.path_finder.searches += 1
        return shortest(self.graph, costs, a, b, below)

    def cheapest_within_hops(
        self, costs: Costs, a: str, b: str, risks: Risks = DEDICATED
    ) -> Path | None:
        """The cheapest backup within `--max-hops`, or where there is none that of fewest hops."""
        if self.options.max_hops is None:
            return self.path_finder.backup_path(costs, a, b, risks)
        hops = hop_costs(self.graph, {link for link, cost in costs.items() if cost == inf})
        short = self.path_finder.backup_path(
            costs, a, b, risks, Budget(hops, self.options.max_hops)
        )
        return short or self.path_finder.backup_path(hops, a, b, risks, quick=True)

    def detour(self, primary: Path, avoid: Iterable[str] = ()) -> Backup:
        """The backup for a stretch of a working path that adds least spare. Raises Stuck."""
        risks, barred = self.backup_risks(primary), (*primary.links, *avoid)
        a, b = primary.nodes[0], primary.nodes[-1]
        if path := self.path_finder.backup_path(self.spare_costs(risks, barred), a, b, risks):
            return Backup(path)
        if self.path_finder.is_out_of_reach(a, b, barred):
            raise Stuck(Reason.REACH, primary.links[0])
        raise Stuck(self.why_no_backup(), primary.links[0])

    def why_no_backup(self) -> Reason:
        """Why a search for a backup failed: for want of room if any link is full or down."""
        if inf in self.resources.spectrum.costs.values():
            return Reason.SPARE
        return Reason.DISJOINT

    def backup_risks(self, primary: Path) -> Risks:
        """The risks of a backup that protects all links of a stretch, in both directions."""
        return self.resources.risks(primary, primary.links, primary.links, self.service_class())

    def spare_costs(
        self, risks: Risks, avoid: Iterable[str] = (), *, quick: bool = False
    ) -> dict[str, float]:
        """Link costs for a backup: by new spare and then hops, or if `quick` by delay."""
        prices = self.resources.shared_spare.prices(self.graph.ends, risks, self.path_finder.gbps)
        if quick:
            along = self.delays.along
            costs = {link: along[link] + price * _SPARE_US for link, price in prices.items()}
        else:
            costs = {link: price + _HOP_COST for link, price in prices.items()}
            for link in self.resources.spectrum.failed_links:
                costs[link] += FAILED_LINK_COST
        costs.update(dict.fromkeys(avoid, inf))
        return costs

    def protectable(self, path: Path) -> list[Path]:
        """The stretches of a path that lie between bridges. Nothing can protect a bridge."""
        return [path.part(*span) for span in spans_without(path.links, self.graph.bridges)]


class Unprotected(Scheme):
    """`none`: the cheapest path, and no spare."""

    trunks = TrunkProtection.NONE

    def protect(self, path: Path) -> Iterable[Protection]:
        return ()
