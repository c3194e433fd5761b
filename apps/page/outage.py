"""A cut made under real frames, to measure how long each service goes dark."""

from collections.abc import Collection
from dataclasses import dataclass

from halo_sdn.controller.planning.plan import Plan
from halo_sdn.controller.rules.clients import Service
from halo_sdn.emulation.drill import FAST_PERIOD

from ..deployment.operator import Operator
from ..schemas import freeze

#: How many rounds of frames are watched before the cut, to measure the noise.
_NOISE_ROUNDS = 20
#: Seconds: until a service counts as down, and the longest wait for one of those rounds.
_HEAL_SECONDS, _ROUND_SECONDS = 2.0, 0.3


@dataclass(frozen=True, slots=True)
class Outage:
    #: Each service that the cut hit, and its longest gap between frames. None if it stayed dark.
    gaps_ms: tuple[tuple[str, float | None], ...] = ()
    #: The longest gap just before the cut.
    noise_ms: float = 0


freeze(Outage, "Outage", gaps_ms="gaps_ms", noise_ms="noise_ms")


def cut_and_measure(operator: Operator, link: str) -> Outage:
    """Frames are sent only for this moment, so the switches' counters otherwise stay the user's."""
    already = operator.testbed.cut_links()
    if link in already:
        return Outage()
    if not (services := _lit_on(operator.plan(), link, already)):
        operator.cut([link])
        return Outage()
    with operator.testbed.probe(services, period=FAST_PERIOD) as probe:
        dark_before = probe.wait_until_flowing(timeout=_HEAL_SECONDS)
        flowing = [service.id for service in services if service.id not in dark_before]
        probe.start_window()
        for _ in range(_NOISE_ROUNDS):
            probe.wait_until_flowing(flowing, _ROUND_SECONDS)
        before = probe.end_window(expect_down=dark_before)
        operator.cut([link])
        dark = probe.wait_until_flowing(flowing, _HEAL_SECONDS)
        during = probe.end_window(expect_down=[*dark_before, *dark])
    return Outage(
        tuple((name, None if name in dark else round(during[name].gap_ms, 1)) for name in flowing),
        round(max((before[name].gap_ms for name in flowing), default=0), 1),
    )


def _lit_on(plan: Plan, link: str, cut: Collection[str]) -> list[Service]:
    """The services whose light is on the link now: working, on a detour, or on a stand-in."""
    lit = {
        path.id
        for path in (*plan.lightpaths, *plan.restorations.values())
        for onward in (True, False)
        if any(hop.link == link for hop in path.light(cut, onward=onward)[0])
    }
    return [s for s in plan.services() if not lit.isdisjoint(s.carriers or (s.id,))]
