"""Rebuild cross-connects from the routes in a saved plan, and check those routes on the way.

The file holds no labels and does not say which detours follow a ring. So every detour is rebuilt
as a shared backup, with a label of its own on each channel. Frames take the same routes as in the
original plan, though the rules may differ.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from ..errors import Infeasible
from ..model.channels import Channel
from ..model.network import Network
from ..resources.shared_spare import LABELS
from ..rules.cross_connects import (
    CrossConnects,
    GroomedCircuit,
    LabelledChannel,
    LabelSpace,
    LabelSwap,
    Relay,
    SwitchPoint,
    WorkingSegment,
)
from ..schemes.options import Options
from .detours import Detour


class SavedLightpath(NamedTuple):
    """A lightpath as the file gives it. Its routes have not been checked."""

    id: str
    source: str
    target: str
    working: tuple[Channel, ...]
    detours: tuple[Detour, ...]
    unprotected: tuple[str, ...]
    #: None if the plan makes no promise about node failures.
    unprotected_nodes: tuple[str, ...] | None
    vlan: int | None
    #: The channels of its restoration path; empty if it has none.
    restoration: tuple[Channel, ...]
    gbps: float | None = None


class SavedCircuit(NamedTuple):
    """A circuit as the file gives it. `lightpaths` are its carriers' ids, from the source on."""

    id: str
    source: str
    target: str
    units: int
    lightpaths: tuple[str, ...]


class Rebuilder:
    """Rebuilds one saved plan. Whatever cannot work is left out, and described in `flaws`."""

    def __init__(self, network: Network, *, carriers: bool) -> None:
        """`carriers` says that the lightpaths carry groomed circuits."""
        self.flaws: list[str] = []
        self._network, self._carriers = network, carriers
        self._spare: set[Channel] = set()
        #: For each working channel, its lightpath, in words.
        self._users: dict[Channel, str] = {}
        #: By sending node and channel.
        self._last_label = Counter[tuple[str, Channel]]()
        #: By id, the lightpaths whose working paths have no flaw.
        self._valid: dict[str, SavedLightpath] = {}
        self._units_carried = Counter[str]()

    def cross_connects(
        self,
        lightpaths: Iterable[SavedLightpath],
        circuits: Iterable[SavedCircuit],
        spare: Mapping[str, Sequence[int]],
    ) -> tuple[CrossConnects, ...]:
        for link, wavelengths in spare.items():
            for wavelength in wavelengths:
                with self._noting_flaws("the spare"):
                    channel = Channel(link, wavelength)
                    self._require_exists(channel)
                    self._spare.add(channel)
        rebuilt = []
        for path in lightpaths:
            with self._noting_flaws(f"lightpath {path.id}"):
                rebuilt.append(self._with_detours(path, self._working_segment(path, path.working)))
                self._valid[path.id] = path
            if path.restoration:
                with self._noting_flaws(f"the restoration path of lightpath {path.id}"):
                    segment = self._working_segment(path, path.restoration, restoration=True)
                    rebuilt.append(CrossConnects(path.id, segment))
        for meter, circuit in enumerate(circuits, 1):
            with self._noting_flaws(f"circuit {circuit.id}"):
                rebuilt.append(CrossConnects(circuit.id, grooming=self._circuit(circuit, meter)))
        for name, units in self._units_carried.items():
            with self._noting_flaws(f"lightpath {name}"):
                most = self._network.units
                _require(units <= most, f"carries {units} units, but a wavelength holds {most}")
        return tuple(rebuilt)

    @contextmanager
    def _noting_flaws(self, what: str) -> Iterator[None]:
        """If a `_require` fails in the block, skip the rest of it and note a flaw of `what`."""
        try:
            yield
        except Infeasible as flaw:
            self.flaws.append(f"{what} {flaw}")

    def _working_segment(
        self, path: SavedLightpath, hops: Sequence[Channel], restoration: bool = False
    ) -> WorkingSegment:
        nodes = self._walk(path.source, hops, path.target)
        _require(len(set(nodes)) == len(nodes), "visits a node twice")
        slots = [slot for channel in hops for slot in channel.slots()]
        for channel in slots:
            _require(channel not in self._spare, f"works on {_describe(channel)}, which is spare")
            user = self._users.get(channel)
            _require(user is None, f"shares {_describe(channel)} with {user}")
        self._users |= dict.fromkeys(slots, f"lightpath {path.id}")
        return WorkingSegment(
            tuple(nodes),
            (None, *hops, None),
            path.vlan,
            restoration,
            self._carriers,
            gbps=path.gbps,
        )

    def _with_detours(self, path: SavedLightpath, segment: WorkingSegment) -> CrossConnects:
        # By link and starting node, each place that has no detour yet: node index and direction.
        vacant = {}
        for at, channel in enumerate(path.working):
            vacant[channel.link, segment.nodes[at]] = at, True
            vacant[channel.link, segment.nodes[at + 1]] = at + 1, False
        branches, merges, swaps = [], [], list[LabelSwap]()
        for link, start, end, hops in path.detours:
            with self._noting_flaws(f"the detour of lightpath {path.id} round {link} from {start}"):
                _require((link, start) in vacant, "is a second one, or is off the working path")
                at, onward = vacant.pop((link, start))
                ahead = segment.nodes[at + 1 :] if onward else segment.nodes[:at]
                _require(end in ahead, f"rejoins at {end}, which is not further along")
                nodes = self._walk(start, hops, end)
                for channel in hops:
                    # Path protection turns light back along the lightpath's own channels.
                    reserved = self._spare.issuperset(channel.slots()) or channel in path.working
                    _require(reserved, f"takes {_describe(channel)}, which is not spare")
                labelled = list(map(self._new_label, nodes, hops))
                branches.append(SwitchPoint(at, onward, labelled[0]))
                merges.append(SwitchPoint(segment.nodes.index(end), onward, labelled[-1]))
                swaps += map(LabelSwap, nodes[1:], labelled, labelled[1:])
        return CrossConnects(path.id, segment, tuple(branches), tuple(merges), tuple(swaps))

    def _circuit(self, circuit: SavedCircuit, meter: int) -> GroomedCircuit:
        node, arrives, relays = circuit.source, None, []
        for name in circuit.lightpaths:
            _require(name in self._valid, f"uses lightpath {name}, which is absent or flawed")
            path = self._valid[name]
            _require(node in (path.source, path.target), f"breaks off at {node}")
            if node == path.source:
                hops, far_end = path.working, path.target
            else:
                hops, far_end = path.working[::-1], path.source
            relays.append(Relay(node, arrives, hops[0]))
            node, arrives = far_end, hops[-1]
            self._units_carried[name] += circuit.units
        _require(node == circuit.target and node != circuit.source, f"ends at {node}")
        kbps = circuit.units * Options().unit_kbps  # The file does not give the rate of a unit.
        return GroomedCircuit((*relays, Relay(node, arrives, None)), circuit.units, meter, kbps)

    def _walk(self, start: str, hops: Sequence[Channel], end: str) -> list[str]:
        """The nodes along these hops, which must lead from `start` to `end`."""
        _require(hops, "has no hops")
        graph, nodes = self._network.graph, [start]
        for channel in hops:
            joined = nodes[-1] in graph.ends[channel.link]
            _require(joined, f"breaks off at {nodes[-1]}, which {channel.link} does not leave")
            self._require_exists(channel)
            nodes.append(graph.across(channel.link, nodes[-1]))
        _require(nodes[-1] == end, f"ends at {nodes[-1]}, not at {end}")
        return nodes

    def _new_label(self, sender: str, channel: Channel) -> LabelledChannel:
        first_slot = channel._replace(width=1)  # It is all that a switch sees of the channel.
        self._last_label[sender, first_slot] += 1
        label = self._last_label[sender, first_slot]
        _require(label <= LABELS, f"finds no label left on {_describe(channel)}")
        return LabelledChannel.on(channel, LabelSpace.BACKUP, label)

    def _require_exists(self, channel: Channel) -> None:
        count = self._network.link[channel.link].wavelengths
        last = channel.slots()[-1]
        _require(last.wavelength <= count, f"takes {_describe(last)}, which has only {count}")


def _describe(channel: Channel) -> str:
    return f"wavelength {channel.wavelength} of {channel.link}"


def _require(condition: object, flaw: str) -> None:
    """`flaw` is the rest of a sentence whose subject `Rebuilder._noting_flaws` supplies."""
    if not condition:
        raise Infeasible(flaw)
