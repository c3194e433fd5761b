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
    """Each link that is in use, and the id of the lightpath that its cut sends furthest."""
    return ((cut.name, cut.affected[0]) for cut in link_failures(plan) if cut.affected)


def gap_ms(probe: Probe, name: str, event: Callable[[], object]) -> float:
    """Cause an event, and return the longest time with no frame on a lightpath, either way.

    The measurement runs from just before the event until frames arrive again.
    """
    require_flowing(probe, name)
    probe.speed_up([name], PERIOD)
    require_flowing(probe, name)
    event()
    require_flowing(probe, name)
    return probe.end_window()[name].gap_ms


def outage_ms(
    testbed: Testbed, probe: Probe, name: str, link: str, *, silent: bool = False
) -> float:
    """Cut a link, return how long a lightpath was down, and repair the link."""
    try:
        return gap_ms(probe, name, lambda: testbed.cut([link], silent))
    finally:
        testbed.repair([link])


def require_flowing(probe: Probe, name: str) -> None:
    """Wait until frames cross a lightpath both ways. Raises HaloError if they never do."""
    if probe.wait_until_flowing([name], _HEAL_SECONDS):
        raise HaloError(f"lightpath {name} is still down after {_HEAL_SECONDS} s")
