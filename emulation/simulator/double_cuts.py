r"""Which services are lost to one cut, and to two cuts at once.

Spare channels are shared on the assumption of a single cut, so under two cuts two detours may need
the same channel. Here the lightpaths a-b and c-d share one spare channel on x-y:

    a ---------- b
     \          /
      x ------ y
     /          \
    c ---------- d

Cut both a-b and c-d, and each lightpath still has a detour: neither is *disconnected*, and the
testbed's packet switches would carry both. But a wavelength carries one signal. The lightpath whose
link was cut first keeps the channel, and the other is lost to *contention*.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from halo_sdn.controller.model.channels import Channel
from halo_sdn.controller.planning.lightpaths import Lightpath


class _ActiveRoute(NamedTuple):
    """Where a lightpath's light goes while some links are cut, in both directions together."""

    arrives: bool
    links: frozenset[str]
    #: The channels that it uses beyond those of its working path.
    spare: frozenset[Channel]


def _active_route(lightpath: Lightpath, failed_links: tuple[str, ...]) -> _ActiveRoute:
    channels, arrives = lightpath.light(failed_links)
    if arrives:
        back, arrives = lightpath.light(failed_links, onward=False)
        channels = channels + back
    used = frozenset(channels)
    links = frozenset(channel.link for channel in used)
    return _ActiveRoute(arrives, links, used.difference(lightpath.working))


class CutAnalysis:
    """Finds the services that cuts take down. Services and lightpaths are given by their indices.

    Each lightpath is followed once for each link of its working path. For a pair of cuts it is
    followed again only if the second cut touches it, so a pair costs far less than a whole plan.
    """

    def __init__(
        self, lightpaths: Sequence[Lightpath], services: Sequence[Sequence[Lightpath]]
    ) -> None:
        """`services` gives, for each service, the lightpaths that must all be up for it to work."""
        self._lightpaths = lightpaths
        self._services_on: dict[str, list[int]] = defaultdict(list)
        for service, carriers in enumerate(services):
            for carrier in carriers:
                self._services_on[carrier.id].append(service)
        #: For each link, the lightpaths that work over it, and their routes when it alone is cut.
        self._rerouted: dict[str, dict[int, _ActiveRoute]] = defaultdict(dict)
        for index, lightpath in enumerate(lightpaths):
            for channel in lightpath.working:
                self._rerouted[channel.link][index] = _active_route(lightpath, (channel.link,))

    def lost_to(self, link: str) -> set[int]:
        """The services that the cut of this one link disconnects."""
        return self._disconnected(self._rerouted[link])

    def lost_to_both(self, a: str, b: str) -> tuple[set[int], list[int]]:
        """The services that two cuts disconnect, and the others that are lost to contention.

        Who loses a contention depends on which cut came first, so both orders are tried. A service
        is in the second list once for each order in which it loses.
        """
        routes = self._routes_under_both(a, b)
        disconnected = self._disconnected(routes)
        contended: list[int] = []
        for first_cut in (a, b):
            losers = self._services_of(self._contention_losers(routes, first_cut))
            contended += losers - disconnected
        return disconnected, contended

    def _routes_under_both(self, a: str, b: str) -> dict[int, _ActiveRoute]:
        """The route of each lightpath that works over either link, when both are cut."""
        routes = {}
        for cut, other in ((a, b), (b, a)):
            for index, route in self._rerouted[cut].items():
                if index in routes:
                    continue
                if other in route.links or index in self._rerouted[other]:
                    routes[index] = _active_route(self._lightpaths[index], (a, b))
                else:
                    routes[index] = route
        return routes

    def _contention_losers(self, routes: dict[int, _ActiveRoute], first_cut: str) -> Iterator[int]:
        """The lightpaths that find a spare channel taken. Those of the first cut choose first."""
        taken: set[Channel] = set()
        for index in dict.fromkeys([*self._rerouted[first_cut], *routes]):
            route = routes[index]
            if not route.arrives:
                continue
            if taken.isdisjoint(route.spare):
                taken |= route.spare
            else:
                yield index

    def _disconnected(self, routes: dict[int, _ActiveRoute]) -> set[int]:
        return self._services_of(index for index, route in routes.items() if not route.arrives)

    def _services_of(self, lightpaths: Iterable[int]) -> set[int]:
        services: set[int] = set()
        for index in lightpaths:
            services.update(self._services_on[self._lightpaths[index].id])
        return services
