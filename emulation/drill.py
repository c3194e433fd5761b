"""A drill: fail each link or node of a testbed in turn, and measure what happens to real frames.

`link_failures` and `node_failures` read off the plan which services each failure should affect, and
which of those should survive it. `Drill.fail` then makes one failure while the probe runs on every
service, repairs it, and reports where the switches did not keep the plan's promise.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from halo_sdn.controller.errors import HaloError
from halo_sdn.controller.planning.lightpaths import Lightpath
from halo_sdn.controller.planning.plan import Plan

from .probe import Probe, ServiceStats
from .testbed import Testbed

#: Seconds between frames: on the services whose outage is timed, and on all the others.
FAST_PERIOD, SLOW_PERIOD = 0.002, 0.05
#: How many services are timed at once. One daemon forwards every frame, and more would slow it.
_TIMED_SERVICES = 3
#: A service that is still down after this many seconds counts as lost.
_RECOVERY_SECONDS = 3.0
#: How many rounds of frames are watched with nothing cut, to measure the noise.
_NOISE_ROUNDS = 25


class InjectedFailure(NamedTuple):
    """The cut of one link or the failure of one node, and what the plan says it will do."""

    #: The link's id, or the node's name.
    name: str
    #: The links to cut. A node is failed by cutting all of its links.
    links: tuple[str, ...]
    #: The services whose working path crosses it. Those that it sends furthest come first.
    affected: tuple[str, ...]
    #: The affected services that should survive.
    protected: tuple[str, ...]
    #: The services that start or end at the failed node, which nothing can protect.
    terminating: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class FailureImpact:
    """What the probe measured during one failure and after its repair."""

    failure: InjectedFailure
    #: The outage of each protected service that recovered in both directions.
    outages_ms: dict[str, float]
    #: Frames that reached the wrong host, or arrived altered or twice.
    misdelivered: int
    #: Frames lost by services that the failure should not have touched.
    others_lost: int
    #: Services that should have been up, during the failure or after its repair, and were not.
    lost: tuple[str, ...]

    @property
    def outage_ms(self) -> float:
        """The longest of the outages."""
        return max(self.outages_ms.values(), default=0.0)

    @property
    def passed(self) -> bool:
        return not self.lost and not self.misdelivered


def link_failures(plan: Plan) -> list[InjectedFailure]:
    """The cut of each link, in the network's order."""
    lightpaths_of = plan.lightpaths_by_service()
    working_links = {
        service: {channel.link for path in paths for channel in path.working}
        for service, paths in lightpaths_of.items()
    }
    unprotected = {service.id: service.unprotected for service in plan.services()}
    failures = []
    for link in plan.network.link:
        crossing = [service for service, links in working_links.items() if link in links]
        affected = _longest_route_first(crossing, lightpaths_of, [link])
        protected = tuple(service for service in affected if link not in unprotected[service])
        failures.append(InjectedFailure(link, (link,), affected, protected))
    return failures


def node_failures(plan: Plan) -> list[InjectedFailure]:
    """The failure of each node."""
    lightpaths_of = plan.lightpaths_by_service()
    ends = {service.id: (service.source, service.target) for service in plan.services()}
    unprotected = {
        service: _unprotected_nodes(plan, paths) for service, paths in lightpaths_of.items()
    }
    failures = []
    for node, neighbours in plan.network.graph.around.items():
        links = tuple(link for link, _ in neighbours)
        in_transit, terminating = [], []
        for service, paths in lightpaths_of.items():
            if node in ends[service]:
                terminating.append(service)
            elif any(node in path.nodes for path in paths):
                in_transit.append(service)
        affected = _longest_route_first(in_transit, lightpaths_of, links)
        protected = tuple(service for service in affected if node not in unprotected[service])
        failures.append(InjectedFailure(node, links, affected, protected, tuple(terminating)))
    return failures


def _unprotected_nodes(plan: Plan, paths: Sequence[Lightpath]) -> set[str]:
    """The nodes whose failure a service over these lightpaths is not promised to survive."""
    nodes: set[str] = set()
    for path in paths:
        # The ends count too: a circuit is lost with the node at which it changes carriers.
        nodes.update((path.nodes[0], *plan.unprotected_nodes(path), path.nodes[-1]))
    return nodes


def _longest_route_first(
    services: Sequence[str],
    lightpaths_of: Mapping[str, Sequence[Lightpath]],
    failed_links: Sequence[str],
) -> tuple[str, ...]:
    """Sort services by their hops under the failure. The longest will have the worst outages."""

    def hops(service: str) -> int:
        surviving = (path for path in lightpaths_of[service] if path.survives(failed_links))
        return sum(len(path.light(failed_links)[0]) for path in surviving)

    return tuple(sorted(services, key=hops, reverse=True))


class Drill:
    """Makes failures on a testbed, one at a time. The probe must run on all the plan's services."""

    def __init__(self, testbed: Testbed, probe: Probe, *, silent: bool = False) -> None:
        """With `silent`, cut links keep their carrier, so that only BFD can notice the cuts."""
        self._testbed = testbed
        self._probe = probe
        self._silent = silent
        if down := probe.wait_until_flowing(timeout=10):
            raise HaloError(f"with nothing cut, no frames arrive on {', '.join(down[:10])}")

    def noise_ms(self, failures: Sequence[InjectedFailure]) -> float:
        """The longest gap between frames with nothing cut, which is the error of each outage.

        It is measured under the probe's load for the failure that affects the most services.
        """
        busiest = max((failure.affected for failure in failures), key=len, default=())
        timed = busiest[:_TIMED_SERVICES]
        self._probe.speed_up(timed, FAST_PERIOD)
        for _ in range(_NOISE_ROUNDS):
            self._probe.wait_until_flowing()
        stats = self._probe.end_window()
        return max((stats[service].gap_ms for service in timed), default=0.0)

    def fail(self, failure: InjectedFailure) -> FailureImpact:
        """Make the failure, wait for protection to switch, repair it, and wait for all to flow."""
        probe = self._probe
        touched = {*failure.affected, *failure.terminating}
        expect_down = touched.difference(failure.protected)
        timed = failure.affected[:_TIMED_SERVICES]
        probe.speed_up(timed, FAST_PERIOD)
        probe.wait_until_flowing(timed)

        self._testbed.cut(failure.links, self._silent)
        probe.wait_until_flowing(failure.protected, _RECOVERY_SECONDS)
        during = probe.end_window(expect_down=expect_down)
        # One lost frame at the window's very end is no lost service, so these get another chance.
        doubtful = [name for name in during if name not in expect_down and not during[name].flowing]
        lost = probe.wait_until_flowing(doubtful, _RECOVERY_SECONDS)

        self._testbed.repair(failure.links)
        lost += probe.wait_until_flowing(timeout=_RECOVERY_SECONDS)
        after = probe.end_window(expect_down=lost)

        recovered = [name for name in failure.protected if name not in lost]
        both = [*during.items(), *after.items()]
        return FailureImpact(
            failure,
            outages_ms={name: _outage_ms(during[name], name in timed) for name in recovered},
            misdelivered=sum(stats.misdelivered for _, stats in both),
            others_lost=sum(stats.lost for name, stats in both if name not in touched),
            lost=tuple(dict.fromkeys(lost)),
        )


def _outage_ms(stats: ServiceStats, timed: bool) -> float:
    """A timed service's outage is its longest gap. For another, only a lower bound is known."""
    if timed:
        return stats.gap_ms
    # At the slow period a gap is long even with no outage. But to lose n frames, an outage must
    # have lasted n - 1 periods.
    return max(max(direction.lost - 1, 0) * direction.period_ms for direction in stats)
