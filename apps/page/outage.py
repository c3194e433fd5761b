"""Cuts a link while probe frames are flowing, and measures each service's outage."""

from collections.abc import Collection
from dataclasses import dataclass

from halo_sdn.controller.planning.plan import Plan
from halo_sdn.controller.rules.clients import Service
from halo_sdn.emulation.drill import FAST_PERIOD

from ..deployment.operator import Operator
from ..schemas import freeze

#: Even with no cut there are gaps between frames. They are measured first, for this many rounds.
_NOISE_ROUNDS = 20
#: The longest wait for one of those rounds.
_ROUND_SECONDS = 0.3
#: A service whose frames do not arrive within this time counts as down.
_HEAL_SECONDS = 2.0


@dataclass(frozen=True, slots=True)
class Outage:
    """What the probe frames showed of one cut."""

    #: Each service that the cut hit, and its longest gap between frames. None if it stayed down.
    gaps_ms: tuple[tuple[str, float | None], ...] = ()
    #: The longest gap just before the cut: the machine's noise, to hold the others against.
    noise_ms: float = 0


freeze(Outage, "Outage", gaps_ms="gaps_ms", noise_ms="noise_ms")


def cut_and_measure(operator: Operator, link: str) -> Outage:
    """Cut a link, and return the outages of the services on it.

    Probe frames are sent only during this call, so that at other times the switches' counters
    show the user's own traffic alone.
    """
    if not operator.has_testbed:
        operator.cut([link])  # It says what to type instead.
    already_cut = operator.testbed.cut_links()
    if link in already_cut:
        return Outage()
    services = _services_on(operator.plan(), link, already_cut)
    if not services:
        operator.cut([link])
        return Outage()
    with operator.testbed.probe(services, period=FAST_PERIOD) as probe:
        down_before = probe.wait_until_flowing(timeout=_HEAL_SECONDS)
        flowing = [service.id for service in services if service.id not in down_before]
        probe.start_window()
        for _ in range(_NOISE_ROUNDS):
            probe.wait_until_flowing(flowing, _ROUND_SECONDS)
        before = probe.end_window(expect_down=down_before)
        operator.cut([link])
        down_after = probe.wait_until_flowing(flowing, _HEAL_SECONDS)
        during = probe.end_window(expect_down=[*down_before, *down_after])
    gaps_ms = tuple(
        (name, None if name in down_after else round(during[name].gap_ms, 1)) for name in flowing
    )
    noise_ms = max((before[name].gap_ms for name in flowing), default=0)
    return Outage(gaps_ms, round(noise_ms, 1))


def _services_on(plan: Plan, link: str, cut: Collection[str]) -> list[Service]:
    """The services that use a link now, on a working path, a detour or a restoration path."""
    lightpaths = set()
    for path in (*plan.lightpaths, *plan.restorations.values()):
        for onward in (True, False):
            channels, _ = path.light(cut, onward=onward)
            if any(channel.link == link for channel in channels):
                lightpaths.add(path.id)
    # A groomed circuit is on the link if any of its carriers is.
    return [
        service
        for service in plan.services()
        if lightpaths.intersection(service.carriers or [service.id])
    ]
