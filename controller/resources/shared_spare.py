"""Spare channels, shared among detours that no single failure needs at once."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from ..errors import Reason
from ..model.graph import Path
from .spectrum import Spectrum, Stuck, highest, lowest, wavelengths_in

#: A label is a VLAN id.
LABELS = 4094
#: A risk that every dedicated backup names, so that none shares with another.
EVERYTHING = "*"


def link_risk(link: str) -> str:
    return f"link:{link}"


def node_risk(node: str) -> str:
    return f"node:{node}"


class Risks(NamedTuple):
    """The failures that send light along a lane, and those that send it the other way."""

    onward: tuple[str, ...]
    back: tuple[str, ...]
    #: No ring here answers any of them, so the lane may use the rings' channels.
    foreign: bool = False

    @classmethod
    def of(cls, risks: Iterable[str], *, foreign: bool = False) -> "Risks":
        """The same failures both ways."""
        names = tuple(dict.fromkeys(risks))
        return cls(names, names, foreign)


@dataclass(slots=True, eq=False)
class SharedBackup:
    """A path of spare channels. On each, a label tells it from the other lanes there."""

    owner: str
    path: Path
    risks: Risks
    wavelengths: list[int] = field(default_factory=list)
    labels: list[int] = field(default_factory=list)


class SharedSpare:
    """Every spare channel of a ledger. One is held while a lane is on it or a ring pins it."""

    def __init__(self, spectrum: Spectrum, changed: set[str]) -> None:
        self._ledger = spectrum
        self._changed = changed
        #: By link and the node that light leaves: the wavelengths that each risk lights.
        self._lit: defaultdict[tuple[str, str], dict[str, int]] = defaultdict(dict)
        #: By link and wavelength, then label: a lane, and which of its hops this is.
        self._seats: dict[tuple[str, int], dict[int, tuple[SharedBackup, int]]] = {}
        self._pinned = dict.fromkeys(spectrum.fibres, 0)
        self._thinned: dict[tuple[str, int], None] = {}

    def shareable(self, link: str, tail: str, head: str, risks: Risks) -> int:
        """The mask of the link's spare wavelengths that these risks leave dark."""
        mask = self._ledger.fibres[link].spare
        if not risks.foreign:
            mask &= ~self._pinned[link]
        if mask:
            onward, back = self._lit[link, tail], self._lit[link, head]
            for risk in risks.onward:
                mask &= ~onward.get(risk, 0)
            for risk in risks.back:
                mask &= ~back.get(risk, 0)
        return mask

    def lacking(self, path: Path, risks: Risks) -> list[str]:
        """The links of a path where a new lane would find nothing to share."""
        hops = zip(path.links, path.nodes, path.nodes[1:], strict=False)
        return [link for link, tail, head in hops if not self.shareable(link, tail, head, risks)]

    def price(self, path: Path, risks: Risks) -> float:
        """How many channels a new lane would add; `inf` if one of them is not to be had."""
        lacking, fibres = self.lacking(path, risks), self._ledger.fibres
        return len(lacking) if all(fibres[link].free for link in lacking) else inf

    def prices(self, ends: Mapping[str, tuple[str, str]], risks: Risks) -> dict[str, float]:
        """The same for each of these links alone."""
        fibres = self._ledger.fibres
        return {
            link: 0.0 if self.shareable(link, a, b, risks) else 1.0 if fibres[link].free else inf
            for link, (a, b) in ends.items()
        }

    def depth(self, path: Path, risk: str) -> int:
        """The most channels that a risk already lights on any link of a path."""
        lit = (self._lit[hop].get(risk, 0) for hop in zip(path.links, path.nodes, strict=False))
        return max((mask.bit_count() for mask in lit), default=0)

    def open(self, owner: str, path: Path, risks: Risks) -> SharedBackup:
        """Share where that is safe, and take new channels elsewhere. All, or nothing."""
        lane = SharedBackup(owner, path, risks)
        try:
            for at, link in enumerate(path.links):
                mask = self._room(lane, at)
                wavelength = highest(mask) if mask else self._ledger.take_spare(link)
                lane.labels.append(self._label(link, wavelength, range(1, LABELS + 1)))
                lane.wavelengths.append(wavelength)
                self._sit(lane, at)
        except Stuck:
            self.close(lane)
            raise
        return lane

    def adopt(self, lane: SharedBackup) -> None:
        """Take in a stored lane, on the channels that it had."""
        for at, link in enumerate(lane.path.links):
            self._ledger.take_spare(link, lane.wavelengths[at])
            self._sit(lane, at)

    def close(self, lane: SharedBackup) -> None:
        for at, wavelength in enumerate(lane.wavelengths):
            self._stand(lane, at)
            self._thinned[lane.path.links[at], wavelength] = None

    def can_pin(self, link: str) -> bool:
        return bool(self._ledger.fibres[link].free or self._pinnable(link))

    def pin(self, link: str, wavelength: int = 0) -> int:
        """Hold a channel for a ring: the given one, one with only foreign lanes, or a new one."""
        wavelength = self._ledger.take_spare(link, wavelength or self._pinnable(link))
        self._pinned[link] |= 1 << wavelength
        return wavelength

    def unpin(self, link: str, wavelength: int) -> None:
        self._pinned[link] &= ~(1 << wavelength)
        if (link, wavelength) in self._seats:
            self._thinned[link, wavelength] = None
        else:
            self._ledger.give_back(link, wavelength)

    def can_vacate(self, link: str, wavelength: int) -> bool:
        """Whether every lane on a channel fits on another. They never clash with each other."""
        return all(self._room(*seat) for seat in self._seats.get((link, wavelength), {}).values())

    def vacate(self, link: str, wavelength: int) -> None:
        for lane, at in list(self._seats.get((link, wavelength), {}).values()):
            other = highest(self._room(lane, at))
            # The compiler swaps in a new failover group at one stroke if the label's parity flips.
            label = self._label(link, other, range(1 + lane.labels[at] % 2, LABELS + 1, 2))
            self._stand(lane, at)
            lane.wavelengths[at], lane.labels[at] = other, label
            self._sit(lane, at)
            self._changed.add(lane.owner)

    def repack(self) -> None:
        """Where lanes have left, empty a channel by moving the rest of its lanes to others."""
        thinned, self._thinned = self._thinned, {}
        for link, wavelength in thinned:
            loose = self._ledger.fibres[link].spare & ~self._pinned[link]
            for candidate in (lowest(loose), wavelength) if loose else ():
                if loose >> candidate & 1 and self.can_vacate(link, candidate):
                    self.vacate(link, candidate)
                    break

    def _pinnable(self, link: str) -> int:
        for wavelength in wavelengths_in(self._ledger.fibres[link].spare & ~self._pinned[link]):
            if all(lane.risks.foreign for lane, _ in self._seats[link, wavelength].values()):
                return wavelength
        return 0

    def _room(self, lane: SharedBackup, at: int) -> int:
        nodes = lane.path.nodes
        return self.shareable(lane.path.links[at], nodes[at], nodes[at + 1], lane.risks)

    def _label(self, link: str, wavelength: int, labels: range) -> int:
        taken = self._seats.get((link, wavelength), ())
        for label in labels:
            if label not in taken:
                return label
        raise Stuck(Reason.LABELS, link)

    def _sit(self, lane: SharedBackup, at: int) -> None:
        channel = lane.path.links[at], lane.wavelengths[at]
        self._seats.setdefault(channel, {})[lane.labels[at]] = lane, at
        self._toggle(lane, at)

    def _stand(self, lane: SharedBackup, at: int) -> None:
        link, wavelength = channel = lane.path.links[at], lane.wavelengths[at]
        self._toggle(lane, at)
        del self._seats[channel][lane.labels[at]]
        if not self._seats[channel]:
            del self._seats[channel]
            if not self._pinned[link] >> wavelength & 1:
                self._ledger.give_back(link, wavelength)

    def _toggle(self, lane: SharedBackup, at: int) -> None:
        link, bit = lane.path.links[at], 1 << lane.wavelengths[at]
        for tail, risks in zip(lane.path.nodes[at : at + 2], lane.risks[:2], strict=True):
            lit = self._lit[link, tail]
            for risk in risks:
                lit[risk] = lit.get(risk, 0) ^ bit
