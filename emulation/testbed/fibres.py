"""Cuts, repairs and delays the testbed's links.

An ordinary cut takes the veth pair down, so both switches lose the carrier, as on a loss of light.
A silent cut drops every frame but keeps the carrier, so only BFD can notice it.

An interface has one root queue, which a delay and a silent cut both need. So the cut takes the
delay's place, and the repair puts the delay back.
"""

from collections.abc import Iterable, Mapping, Sequence

from .delay import netem
from .names import DeviceNames
from .switches import wait_until
from .tools import batch

#: The conditions for a BFD session to be fully up. Until it hears that the far end is up too, BFD
#: allows that end three seconds of silence, and would be that slow to notice the next cut.
_BFD_UP = ("bfd_status:state=up", "bfd_status:remote_state=up", "bfd_status:forwarding=true")


class Fibres:
    """Knows which links are cut, and how, so that a repair undoes just that."""

    def __init__(self, names: DeviceNames, *, bfd: bool, delays: Mapping[str, int]) -> None:
        """Delay each link in `delays` by so many microseconds, in each direction.

        The switches must have their ports already: Open vSwitch removes netem from a new port.
        """
        self._names = names
        self._delays = delays
        #: What Open vSwitch reports of a port that is ready for traffic.
        self._live_conditions = ["link_state=up"]
        if bfd:
            self._live_conditions += _BFD_UP
        self._without_carrier: set[str] = set()
        self._silent: set[str] = set()
        self._set_usual_queues(delays)

    def cut_links(self) -> list[str]:
        cut = self._without_carrier | self._silent
        return [link for link in self._names.network.link if link in cut]

    def cut(self, links: Sequence[str], silent: bool) -> None:
        ends = self._names.interfaces(*links)
        if silent:
            # A queue with no room drops all that is sent. A filter on arrival would come after
            # the switch's packet socket had seen the frame.
            batch("tc", (f"qdisc replace dev {end} root pfifo limit 0" for end in ends))
            self._silent.update(links)
        else:
            self._set_state(links, "down")
            self._without_carrier.update(links)
            wait_until(ends, "link_state=down")

    def repair(self, links: Sequence[str]) -> None:
        """Repair those of the links that are cut, and wait until all of them are live."""
        ends = self._names.interfaces(*links)
        self._set_usual_queues(sorted(self._silent.intersection(links)))
        self._silent.difference_update(links)
        self._set_state(sorted(self._without_carrier.intersection(links)), "up")
        self._without_carrier.difference_update(links)
        wait_until(ends, *self._live_conditions)

    def _set_usual_queues(self, links: Iterable[str]) -> None:
        """Give both ends of each link the queue of a whole fibre: its delay, or else none."""
        commands = []
        for link in links:
            for end in self._names.interfaces(link):
                if link in self._delays:
                    commands.append(f"qdisc replace dev {end} root {netem(self._delays[link])}")
                else:
                    commands.append(f"qdisc delete dev {end} root")
        batch("tc", commands)

    def _set_state(self, links: Sequence[str], state: str) -> None:
        """Set links up or down. One end of each is enough: the other's carrier follows it."""
        batch("ip", (f"link set {self._names.interfaces(link)[0]} {state}" for link in links))
