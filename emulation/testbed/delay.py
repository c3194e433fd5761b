"""The time that light takes along each fibre, and the netem queues that hold frames for as long."""

from collections.abc import Callable

from halo_sdn.controller.errors import BadInput, HaloError
from halo_sdn.controller.model.network import Network

from .tools import run

#: Light travels in glass at about two thirds of its speed in a vacuum.
_MICROSECONDS_PER_KM = 5
#: netem holds every frame that is under way, and drops those beyond its limit. Its default of 1,000
#: is reached at 1.2 Gbit/s on 2,000 km. This is enough for 100 Gbit/s on 20,000 km.
_LIMIT_FRAMES = 1_000_000
#: How many links a message names.
_NAMED_LINKS = 5


def fibre_delays(network: Network, say: Callable[[str], None]) -> dict[str, int]:
    """The one-way delay of each link that has a length, in microseconds.

    `say` is told of the links that have none. If no link has one, it raises BadInput.
    """
    delays = {
        link.id: round(link.km * _MICROSECONDS_PER_KM)
        for link in network.links
        if link.km is not None
    }
    if not delays:
        raise BadInput(
            f"no link of {network.name} has a length, so there is no delay to give; "
            "give the links `km` in the network's file, or leave out --fibre-delay"
        )
    if unknown := [link for link in network.link if link not in delays]:
        named = ", ".join(unknown[:_NAMED_LINKS])
        if len(unknown) > _NAMED_LINKS:
            named += f" and {len(unknown) - _NAMED_LINKS} more"
        say(f"No length is known, and so no delay is given, for {named}")
    return delays


def netem(microseconds: int) -> str:
    """The queueing discipline, in the words of `tc`, that delays what an interface sends."""
    return f"netem delay {microseconds}us limit {_LIMIT_FRAMES}"


def require_netem() -> None:
    """Raise unless Linux has netem, or loads it when asked.

    It is tried on the loopback interface, so call this only inside the testbed's namespace.
    """
    try:
        run("tc", "qdisc", "add", "dev", "lo", "root", "netem")
    except HaloError:
        raise HaloError(
            "--fibre-delay needs netem, which Linux lacks here or may not load; run "
            "`modprobe sch_netem` (for a container, on its host), or leave out --fibre-delay"
        ) from None
    run("tc", "qdisc", "delete", "dev", "lo", "root")
