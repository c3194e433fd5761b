"""Timing one lightpath's outage with real frames."""

from collections.abc import Callable, Iterator

from halo_sdn.controller.errors import HaloError
from halo_sdn.controller.planning.plan import Plan
from halo_sdn.emulation.drill import link_failures
from halo_sdn.emulation.probe import Probe
from halo_sdn.emulation.testbed import Testbed

#: Seconds between the timed lightpath's frames.
PERIOD = 0.001
_HEAL_SECONDS = 30


def longest_detours(plan: Plan) -> Iterator[tuple[str, str]]:
    """Each fibre that is in use, and the lightpath that its cut sends furthest."""
    return ((cut.name, cut.affected[0]) for cut in link_failures(plan) if cut.affected)


def gap_ms(probe: Probe, name: str, event: Callable[[], object]) -> float:
    """The longest that a lightpath is dark, either way, from before an event until it flows."""
    require_flowing(probe, name)
    probe.speed_up([name], PERIOD)
    require_flowing(probe, name)
    event()
    require_flowing(probe, name)
    return probe.end_window()[name].gap_ms


def outage_ms(
    testbed: Testbed, probe: Probe, name: str, link: str, *, silent: bool = False
) -> float:
    try:
        return gap_ms(probe, name, lambda: testbed.cut([link], silent))
    finally:
        testbed.repair([link])


def require_flowing(probe: Probe, name: str) -> None:
    if probe.wait_until_flowing([name], _HEAL_SECONDS):
        raise HaloError(f"lightpath {name} is still dark after {_HEAL_SECONDS} s")
