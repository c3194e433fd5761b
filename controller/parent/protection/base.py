"""`InterDomainProtection`: what the parent asks of each way to protect the trunks."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from typing import ClassVar

from ...errors import Blocked
from ...protocol.requests import Request
from ...schemes.options import Options
from ..attempt import SetupAttempt
from ..children import Children
from ..crankback import Crankback, NextRoute, TooSlow, routes_from
from ..records import GlobalCycleLayout
from ..resources import InterDomainResources
from ..routing import LooseRoute
from ..virtual_topology import VirtualTopology
from .backups import Backups


class InterDomainProtection(ABC):
    """One way to protect the trunks. Write `protect`, and override whatever else differs."""

    #: Whether it protects at all. If not, lightpaths are by default not restored either.
    protects: ClassVar[bool] = True

    def __init__(
        self, resources: InterDomainResources, children: Children, options: Options
    ) -> None:
        self.resources = resources
        self.topology = resources.topology
        self.children = children
        self.options = options
        self.backups = Backups(resources, children)

    @classmethod
    def lay_out(cls, topology: VirtualTopology, options: Options) -> list[GlobalCycleLayout]:
        """The global cycles that it needs, if any. This is asked once, and the answer is stored.

        They are cycles of `topology.mesh`. List each trunk of that graph as `protected` by just
        one: a trunk that is in none has no ring, and plans show it as unprotected. All cycles
        together have labels for some 1,000 to 2,000 trunks, and beyond that requests are blocked.
        """
        return []

    @abstractmethod
    def protect(self, attempt: SetupAttempt) -> None:
        """Take spare for a route's trunks, and add the orders and attachments to the attempt.

        If it cannot, it raises Stuck, and either names a trunk for the next route to avoid, or
        notes in `attempt.crankback` what else to avoid. What it has entered in the attempt by then
        is given back for it.
        """

    def routes_to_try(self, next_route: NextRoute, crankback: Crankback) -> Iterator[LooseRoute]:
        """The working routes for one request. The next is asked for when the last has failed."""
        return routes_from(next_route)

    def barred_trunks(self) -> Collection[str]:
        """The trunks that no working path may take, whatever the load."""
        return ()

    def trunks_out_of_reach(self) -> Collection[str]:
        """The trunks that no working path may take, as they or their detours are out of reach."""
        if not (self.protects and self.resources.spectrum.transmission):
            return self.topology.too_long
        return self.topology.too_long | self.topology.without_detours

    def is_in_time(self, node: str, gate: str) -> bool:
        """Whether a loose hop could keep the bound in an empty domain, as far as is known."""
        return True

    def routes_by_time(self, crankback: Crankback) -> bool:
        """Whether the next working route is to be the quickest, and not the cheapest."""
        return False

    def least_bound(self, request: Request, failures: Sequence[Blocked]) -> float:
        """The least switching-time bound, in µs, under which a blocked request would have had room.

        By default it is the best time of the attempts that were too slow, or 0 if none was.
        """
        return min((each.us for each in failures if isinstance(each, TooSlow)), default=0)
