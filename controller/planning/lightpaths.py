"""Join the domains' working segments into whole lightpaths, and see what failures do to them."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

from ..model.channels import Channel
from ..model.failures import follow_light
from ..model.graph import Graph
from ..rules.clients import Clients, joined
from ..rules.cross_connects import CrossConnects, WorkingSegment
from .detours import Detour, DetourFinder, DetourKey, LazyDetours


class LightpathState(StrEnum):
    """What the failed links of the moment mean for one lightpath."""

    WORKING = "working"
    #: Still on its working path, but a cut has broken one of its detours.
    EXPOSED = "exposed"
    #: A working link has failed, and the switches send the light round it.
    DETOUR = "detour"
    #: Its protection has failed too, and the controllers have set up a restoration path.
    RESTORED = "restored"
    DOWN = "down"


@dataclass(frozen=True, slots=True)
class Lightpath:
    """A whole lightpath, across all its domains. It carries light both ways."""

    id: str
    #: From source to target.
    nodes: tuple[str, ...]
    #: `working[i]` joins `nodes[i]` and `nodes[i + 1]`.
    working: tuple[Channel, ...]
    #: By the working link that each protects, and the node at which it starts.
    detours: Mapping[DetourKey, Detour]
    #: The client VLAN id that selects the lightpath. If None, the destination MAC selects it.
    vlan: int | None = None
    #: True if this is the restoration path of the lightpath with the same id.
    restoration: bool = False
    #: True if it carries groomed circuits, and so has no clients of its own.
    carrier: bool = False
    #: The links of its working path that the parent manages.
    trunks: tuple[str, ...] = ()
    #: The hosts or ports that it joins, in a network that was discovered.
    clients: Clients | None = None
    #: On a flexible grid, its rate.
    gbps: float | None = None

    @property
    def crosses_trunks(self) -> bool:
        return bool(self.trunks)

    @property
    def unprotected(self) -> list[str]:
        """The working links that lack a detour in one direction or both."""
        return [
            channel.link
            for channel, a, b in zip(self.working, self.nodes, self.nodes[1:], strict=False)
            if (channel.link, a) not in self.detours or (channel.link, b) not in self.detours
        ]

    @property
    def longest_detour(self) -> int:
        """The hops of its longest detour, or 0 if it has none."""
        return max((len(detour.hops) for detour in self.detours.values()), default=0)

    def without_detours_on(self, links: Collection[str]) -> "Lightpath":
        """The same lightpath, less the detours that take any of these links."""
        detours = {
            key: detour
            for key, detour in self.detours.items()
            if not any(hop.link in links for hop in detour.hops)
        }
        return replace(self, detours=detours)

    def light(
        self, failed_links: Collection[str], *, onward: bool = True
    ) -> tuple[list[Channel], bool]:
        """The hops that light takes one way while these links are cut, and whether it arrives."""
        step = 1 if onward else -1
        nodes, working = self.nodes[::step], self.working[::step]

        def detour_at(at: int) -> tuple[Iterable[Channel], int] | None:
            detour = self.detours.get((working[at].link, nodes[at]))
            return (detour.hops, nodes.index(detour.end)) if detour else None

        return follow_light(working, lambda channel: channel.link in failed_links, detour_at)

    def survives(self, failed_links: Collection[str]) -> bool:
        """Whether light arrives both ways, by the working path and its detours alone."""
        return self.light(failed_links)[1] and self.light(failed_links, onward=False)[1]

    def state(self, failed_links: Collection[str]) -> LightpathState:
        """The state under these failures. Only `Plan.state` knows of restoration paths."""
        if not failed_links:
            return LightpathState.WORKING  # Without following any detour.
        if any(channel.link in failed_links for channel in self.working):
            return LightpathState.DETOUR if self.survives(failed_links) else LightpathState.DOWN
        for detour in self.detours.values():
            if any(channel.link in failed_links for channel in detour.hops):
                return LightpathState.EXPOSED
        return LightpathState.WORKING


def lightpaths_in(
    cross_connects: Iterable[CrossConnects], graph: Graph, *, at_rest: bool = False
) -> list[Lightpath]:
    """The lightpaths, in the order of their ids. One that lacks a segment is left out.

    In a running network a domain may be unreachable or half way through a change, so each detour
    is followed at once, and left out if it breaks off. `at_rest` promises that none does, and each
    is then followed only when it is needed.
    """
    cross_connects = list(cross_connects)
    finder, lightpaths = DetourFinder(cross_connects, graph), []
    for chain in _segment_chains(cross_connects, graph):
        segments = [segment for segment, _ in chain]
        detours = LazyDetours((connects for _, connects in chain), finder)
        first_segment, first_connects = chain[0]
        lightpaths.append(
            Lightpath(
                id=first_connects.name,
                nodes=tuple(node for segment in segments for node in segment.nodes),
                # A segment's first hop is the trunk that the segment before it ends with.
                working=tuple(hop for segment in segments for hop in segment.hops[1:] if hop),
                detours=detours if at_rest else detours.complete_only(),
                vlan=first_segment.vlan,
                restoration=first_segment.restoration,
                carrier=first_segment.carrier,
                trunks=tuple(each.hops[0].link for each in segments if each.hops[0]),
                gbps=first_segment.gbps,
                clients=joined(first_segment.clients, segments[-1].clients),
            )
        )
    return sorted(lightpaths, key=lambda lightpath: id_order(lightpath.id))


def id_order(name: str) -> tuple[str, int]:
    """A sort key that reads an id's final digits as a number, so that A-2 comes before A-10."""
    stem = name.rstrip("0123456789")
    return stem, int(name[len(stem) :] or 0)


def _segment_chains(
    cross_connects: list[CrossConnects], graph: Graph
) -> Iterator[list[tuple[WorkingSegment, CrossConnects]]]:
    """For each lightpath that has them all, its segments from source to target."""
    at_sources = []
    by_entry = {}
    for connects in cross_connects:
        if segment := connects.working_segment:
            if segment.hops[0] is None:
                at_sources.append((segment, connects))
            else:
                by_entry[segment.nodes[0], segment.hops[0]] = segment, connects
    for segment, connects in at_sources:
        chain = [(segment, connects)]
        while trunk_channel := segment.hops[-1]:
            entry = graph.across(trunk_channel.link, segment.nodes[-1]), trunk_channel
            if entry not in by_entry:
                break
            segment, next_connects = by_entry[entry]
            # Domains are read at different moments, so the channel may have changed hands.
            if next_connects.name != connects.name:
                break
            chain.append((segment, next_connects))
        else:  # The last segment ends at the target.
            yield chain
