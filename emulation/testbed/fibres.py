"""Cuts and repairs."""

from collections.abc import Sequence

from .names import DeviceNames
from .switches import wait_until
from .tools import batch

#: Until it hears that the far end is up too, BFD allows that end three seconds of silence.
_BFD_UP = ("bfd_status:state=up", "bfd_status:remote_state=up", "bfd_status:forwarding=true")


class Fibres:
    def __init__(self, layout: DeviceNames, *, bfd: bool) -> None:
        self._layout = layout
        self._live = ["link_state=up", *(_BFD_UP if bfd else ())]
        self._without_carrier: set[str] = set()
        self._silent: set[str] = set()

    def cut_links(self) -> list[str]:
        cut = self._without_carrier | self._silent
        return [link for link in self._layout.network.link if link in cut]

    def cut(self, links: Sequence[str], silent: bool) -> None:
        ends = self._layout.interfaces(*links)
        if silent:
            # A queue with no room drops all that is sent. A filter on arrival would come after
            # the switch's packet socket had seen the frame.
            batch("tc", (f"qdisc replace dev {end} root pfifo limit 0" for end in ends))
            self._silent.update(links)
        else:
            self._set(links, "down")
            self._without_carrier.update(links)
            wait_until(ends, "link_state=down")

    def repair(self, links: Sequence[str]) -> None:
        ends = self._layout.interfaces(*links)
        blocked = self._layout.interfaces(*sorted(self._silent.intersection(links)))
        batch("tc", (f"qdisc delete dev {end} root" for end in blocked))
        self._silent.difference_update(links)
        self._set(sorted(self._without_carrier.intersection(links)), "up")
        self._without_carrier.difference_update(links)
        wait_until(ends, *self._live)

    def _set(self, links: Sequence[str], state: str) -> None:
        """One end of a veth is enough: the other loses or gains its carrier with it."""
        batch("ip", (f"link set {self._layout.interfaces(link)[0]} {state}" for link in links))
