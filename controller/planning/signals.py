"""Where a plan's signals are regenerated, how long they are, and how well they are received.

No controller records a regenerator. They follow from the channels: a signal is regenerated where
its slots change, at each end of a trunk, and at as few more sites as its reach needs.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from ..model.channels import Channel, runs_in
from ..model.graph import Graph, Path
from ..model.modulation import ModulationFormat, gsnr_of, noise_of
from ..model.network import Json, Network
from ..model.transmission import Transmission
from .detours import Detour
from .lightpaths import Lightpath


class SignalSection(NamedTuple):
    """A signal from one regeneration to the next."""

    path: Path
    #: Its channel on the first link. It has the same slots on the others.
    channel: Channel


class Signals:
    """Follows the light of a plan's lightpaths. Without a `transmission`, any node converts."""

    def __init__(self, network: Network, transmission: Transmission | None) -> None:
        self._network = network
        self._transmission = transmission

    def km(self, hops: Iterable[Channel]) -> float | None:
        """The length of some hops, or None if any is not known."""
        lengths = [self._network.link[hop.link].km for hop in hops]
        return None if None in lengths else round(sum(filter(None, lengths)), 3)

    def sections(self, lightpath: Lightpath) -> list[SignalSection]:
        """The sections of a working path, from its source on."""
        return list(self._sections(lightpath.nodes[0], lightpath.working, lightpath))

    def regenerators(self, lightpath: Lightpath) -> list[str]:
        """The nodes within a working path that regenerate it."""
        return [section.path.nodes[0] for section in self.sections(lightpath)[1:]]

    def detour_sections(self, lightpath: Lightpath, detour: Detour) -> list[SignalSection]:
        """The sections of a detour, less the hops on which it turns back along its working path."""
        own, node = set(lightpath.working), detour.start
        sections: list[SignalSection] = []
        for is_own, run in groupby(detour.hops, own.__contains__):
            hops = list(run)
            if not is_own:
                sections += self._sections(node, hops, lightpath)
            node = self._network.graph.walk(node, (hop.link for hop in hops)).nodes[-1]
        return sections

    def detour_positions(self, lightpath: Lightpath, detour: Detour) -> list[int]:
        """After how many of its hops a detour is regenerated, each time. It may pass a node twice.

        The first is 0. A node that turns light back regenerates it too, or the way out and back
        would be one section, of up to twice the reach.
        """
        own, positions, at = set(lightpath.working), {0}, 0
        for section in self.detour_sections(lightpath, detour):
            while detour.hops[at] in own:
                at += 1
            positions.add(at)
            at += len(section.path.links)
            positions.add(at)
        # Light that is turned back passes the working path's regenerators again.
        if not own.isdisjoint(detour.hops):
            regenerators, nodes = self.regenerators(lightpath), self._nodes_of(detour)
            hops = enumerate(detour.hops, 1)
            positions.update(at for at, hop in hops if hop in own and nodes[at] in regenerators)
        return sorted(positions)

    def detour_regenerators(self, lightpath: Lightpath, detour: Detour) -> list[str]:
        """The nodes that regenerate a detour: where it leaves and rejoins, and sites between."""
        nodes = self._nodes_of(detour)
        return [nodes[at] for at in self.detour_positions(lightpath, detour)]

    def count_for_detours(self, lightpaths: Iterable[Lightpath]) -> int:
        """How many regenerators the detours need. Those that share spare channels share these.

        One is known by its node and the one or two channels that it serves there.
        """
        needed: set[tuple[str, frozenset[tuple[str, int]]]] = set()
        for lightpath in lightpaths:
            for detour in lightpath.detours.values():
                if (first := detour.hops[0]) in lightpath.working:  # It turns back.
                    needed.add((detour.start, frozenset([(first.link, first.wavelength)])))
                arriving: list[tuple[str, int]] = []
                sections = self.detour_sections(lightpath, detour)
                for (nodes, links), channel in sections:
                    needed.add((nodes[0], frozenset([*arriving, (links[0], channel.wavelength)])))
                    arriving = [(links[-1], channel.wavelength)]
                if sections:
                    needed.add((sections[-1].path.nodes[-1], frozenset(arriving)))
        return len(needed)

    def format_of(self, section: SignalSection) -> ModulationFormat | None:
        """The best format that reaches over a section, if there are formats and one does."""
        transmission = self._transmission
        index = transmission.best_format(section.path.links) if transmission else None
        if transmission and index is not None and transmission.limits[index].format.name:
            return transmission.limits[index].format
        return None

    def quality(self, lightpath: Lightpath) -> Json:
        """The working path's formats, its worst section's GSNR, and its least margin, if known."""
        sections, figures = self.sections(lightpath), Json()
        formats = list(map(self.format_of, sections))
        if all(formats):
            figures["formats"] = [each.name for each in formats if each]
        gsnrs = [self._gsnr_db(section.path.links) for section in sections]
        if None not in gsnrs:
            figures["gsnr_db"] = round(min(gsnr for gsnr in gsnrs if gsnr is not None), 2)
        margins = [
            gsnr - each.min_gsnr_db
            for gsnr, each in zip(gsnrs, formats, strict=True)
            if gsnr is not None and each and each.min_gsnr_db is not None
        ]
        if margins:
            figures["margin_db"] = round(min(margins), 2)
        return figures

    def flaws(self, lightpath: Lightpath) -> Iterator[str]:
        """What keeps a lightpath of a saved plan from being lit, a sentence for each."""
        routes = {f"lightpath {lightpath.id}": self.sections(lightpath)}
        for (link, start), detour in lightpath.detours.items():
            name = f"the detour of lightpath {lightpath.id} round {link} from {start}"
            routes[name] = self.detour_sections(lightpath, detour)
        for name, sections in routes.items():
            if flaw := next(self._flaws_of(sections, lightpath.gbps or 0), None):
                yield f"{name} {flaw}"

    def _flaws_of(self, sections: Sequence[SignalSection], gbps: float) -> Iterator[str]:
        if not self._transmission:
            return
        for at, ((nodes, links), channel) in enumerate(sections):
            width, where = self._transmission.width(links, gbps), f"{nodes[0]} to {nodes[-1]}"
            if at and nodes[0] not in self._transmission.sites:
                yield f"changes its wavelength at {nodes[0]}, which is no site"
            elif not width:
                yield f"is out of reach from {where}"
            elif channel.width < width:
                yield f"needs {width} slots from {where}, and has {channel.width}"

    def _nodes_of(self, detour: Detour) -> tuple[str, ...]:
        return self._network.graph.walk(detour.start, (hop.link for hop in detour.hops)).nodes

    def _gsnr_db(self, links: Iterable[str]) -> float | None:
        figures = [self._network.link[link].gsnr_db for link in links]
        if None in figures:
            return None
        return gsnr_of(sum(noise_of(figure) for figure in figures if figure is not None))

    def _sections(
        self, start: str, hops: Sequence[Channel], lightpath: Lightpath
    ) -> Iterator[SignalSection]:
        path = self._network.graph.walk(start, (hop.link for hop in hops))
        changes = (
            at
            for at in range(1, len(hops))
            if self._must_regenerate(hops[at - 1], hops[at], lightpath.trunks)
        )
        for first, last in pairwise((0, *changes, len(hops))):
            for count in self._links_per_section(path.part(first, last), hops[first], lightpath):
                yield SignalSection(path.part(first, first + count), hops[first])
                first += count

    def _must_regenerate(self, before: Channel, after: Channel, trunks: Collection[str]) -> bool:
        if (before.wavelength, before.width) != (after.wavelength, after.width):
            return True
        # By default HALO knows of no regeneration, and only a change of wavelength needs a device.
        return bool(self._transmission) and any(
            hop.link in trunks or self._joins_domains(hop.link) for hop in (before, after)
        )

    def _joins_domains(self, link: str) -> bool:
        a, b = self._network.link[link].ends
        return self._network.domain_of[a] != self._network.domain_of[b]

    def _links_per_section(self, path: Path, channel: Channel, lightpath: Lightpath) -> list[int]:
        """How a run of links with the same slots must be divided to keep within reach."""
        if self._transmission:
            gbps = lightpath.gbps or 0
            if sections := self._transmission.fewest_sections(path, lambda *_: channel.mask, gbps):
                return [len(section.links) for section in sections]
        return [len(path.links)]


def overlaps(lightpaths: Iterable[Lightpath], graph: Graph) -> Iterator[str]:
    """A sentence for each two detours that one cut would light on slots that overlap in part.

    The rules show only a channel's first slot, so following frames through them cannot find these.
    """
    lit = defaultdict[tuple[str, str, str], list[tuple[str, Channel]]](list)
    for lightpath in lightpaths:
        for cut, start, _, hops in lightpath.detours.values():
            senders = graph.walk(start, (hop.link for hop in hops)).nodes
            for sender, hop in zip(senders, hops, strict=False):
                others = lit[cut, hop.link, sender]
                for other, its_hop in others:
                    if its_hop.mask & hop.mask and its_hop.wavelength != hop.wavelength:
                        yield (
                            f"lightpaths {other} and {lightpath.id} need the same slots of "
                            f"{hop.link} when {cut} is cut"
                        )
                others.append((lightpath.id, hop))


def fragmentation(free_masks: Iterable[int]) -> float:
    """The mean, over links with any free slot, of the share of those outside the largest gap.

    >>> fragmentation([0b1110, 0b111010])
    0.125
    """
    shares = [1 - max(map(len, runs_in(free))) / free.bit_count() for free in free_masks if free]
    return round(sum(shares) / len(shares), 4) if shares else 0.0
