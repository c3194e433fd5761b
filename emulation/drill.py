"""A drill: fail each fibre or node in turn under traffic, and see what real frames do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from halo_sdn.controller.errors import HaloError
from halo_sdn.controller.planning.lightpaths import Lightpath
from halo_sdn.controller.planning.plan import Plan

from .probe import Probe, ServiceStats
from .testbed import Testbed

#: Seconds between frames: on the services whose outage is timed, and on the others.
FAST_PERIOD, SLOW_PERIOD = 0.002, 0.05
#: How many are timed at once. One daemon forwards every frame, and more would slow it.
_TIMED = 3
#: A service that is still dark after this many seconds is lost.
_HEAL_SECONDS = 3.0
#: How many rounds of frames are watched with no cut, to measure the noise.
_NOISE_ROUNDS = 25


class InjectedFailure(NamedTuple):
    """The cut of one link, or the death of one node."""

    name: str
    links: tuple[str, ...]
    #: The services that cross it, the longest detour first, and those that should survive.
    affected: tuple[str, ...]
    protected: tuple[str, ...]
    #: The services that start or end at a dead node.
    doomed: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class FailureImpact:
    failure: InjectedFailure
    #: For each affected service that came through both ways, its longest gap.
    outages_ms: dict[str, float]
    misdelivered: int
    #: Frames lost by services that the failure does not touch, as it came and as it went.
    others_lost: int
    #: Services that should have flowed, during the failure or after its repair, and did not.
    lost: tuple[str, ...]

    @property
    def outage_ms(self) -> float:
        return max(self.outages_ms.values(), default=0.0)

    @property
    def passed(self) -> bool:
        return not self.lost and not self.misdelivered


def link_failures(plan: Plan) -> list[InjectedFailure]:
    under, failures = plan.lightpaths_by_service(), []
    links = {name: {hop.link for p in paths for hop in p.working} for name, paths in under.items()}
    unprotected = {service.id: service.unprotected for service in plan.services()}
    for link in plan.network.link:
        hit = _by_detour(under, [name for name, used in links.items() if link in used], [link])
        safe = tuple(name for name in hit if link not in unprotected[name])
        failures.append(InjectedFailure(link, (link,), hit, safe))
    return failures


def node_failures(plan: Plan) -> list[InjectedFailure]:
    under, failures = plan.lightpaths_by_service(), []
    ends = {service.id: (service.source, service.target) for service in plan.services()}
    exposed = {
        name: {n for p in paths for n in (p.nodes[0], *plan.unprotected_nodes(p), p.nodes[-1])}
        for name, paths in under.items()
    }
    for node, links in plan.network.graph.around.items():
        there = [name for name, paths in under.items() if any(node in p.nodes for p in paths)]
        dark = tuple(link for link, _ in links)
        hit = _by_detour(under, [name for name in there if node not in ends[name]], dark)
        safe = tuple(name for name in hit if node not in exposed[name])
        doomed = tuple(name for name in there if node in ends[name])
        failures.append(InjectedFailure(node, dark, hit, safe, doomed))
    return failures


def _by_detour(
    under: Mapping[str, Sequence[Lightpath]], names: Sequence[str], dark: Sequence[str]
) -> tuple[str, ...]:
    def hops(name: str) -> int:
        return sum(len(path.light(dark)[0]) for path in under[name] if path.survives(dark))

    return tuple(sorted(names, key=hops, reverse=True))


class Drill:
    """Use it while the probe runs on every service of the plan."""

    def __init__(self, testbed: Testbed, probe: Probe, *, silent: bool = False) -> None:
        self._testbed, self._probe, self._silent = testbed, probe, silent
        if dark := probe.wait_until_flowing(timeout=10):
            raise HaloError(f"with nothing cut, no frames arrive on {', '.join(dark[:10])}")

    def noise_ms(self, failures: Sequence[InjectedFailure]) -> float:
        """The worst gap with no cut, under the load of the busiest failure."""
        busiest = max((failure.affected for failure in failures), key=len, default=())[:_TIMED]
        self._probe.speed_up(busiest, FAST_PERIOD)
        for _ in range(_NOISE_ROUNDS):
            self._probe.wait_until_flowing()
        windows = self._probe.end_window()
        return max((windows[name].gap_ms for name in busiest), default=0.0)

    def fail(self, failure: InjectedFailure) -> FailureImpact:
        probe, touched = self._probe, {*failure.affected, *failure.doomed}
        probe.speed_up(timed := failure.affected[:_TIMED], FAST_PERIOD)
        probe.wait_until_flowing(timed)
        self._testbed.cut(failure.links, self._silent)
        probe.wait_until_flowing(failure.protected, _HEAL_SECONDS)
        during = probe.end_window(expect_down=(unsaved := touched.difference(failure.protected)))
        late = [name for name in during if name not in unsaved and not during[name].flowing]
        dark = probe.wait_until_flowing(late, _HEAL_SECONDS)
        self._testbed.repair(failure.links)
        dark += probe.wait_until_flowing(timeout=_HEAL_SECONDS)
        windows = [*during.items(), *probe.end_window(expect_down=dark).items()]
        return FailureImpact(
            failure,
            {
                name: _outage_ms(during[name], name in timed)
                for name in failure.protected
                if name not in dark
            },
            sum(window.misdelivered for _, window in windows),
            sum(window.lost for name, window in windows if name not in touched),
            tuple(dict.fromkeys(dark)),
        )


def _outage_ms(window: ServiceStats, timed: bool) -> float:
    """Frames that go slowly show only that an outage spanned all those that they lost."""
    if timed:
        return window.gap_ms
    return max(max(way.lost - 1, 0) * way.period_ms for way in window)
