"""From a saved plan's routes back to what the nodes must do.

The file holds no labels, so every detour is a lane, with a label of its own on each channel.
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
    id: str
    source: str
    target: str
    working: tuple[Channel, ...]
    detours: tuple[Detour, ...]
    unprotected: tuple[str, ...]
    #: None where the plan promises nothing of a node's death.
    unprotected_nodes: tuple[str, ...] | None
    vlan: int | None
    restoration: tuple[Channel, ...]


class SavedCircuit(NamedTuple):
    id: str
    source: str
    target: str
    units: int
    lightpaths: tuple[str, ...]


class Rebuilder:
    """What cannot work is left out, and told in `flaws`."""

    def __init__(self, network: Network, *, carriers: bool) -> None:
        self.flaws: list[str] = []
        self._network, self._carriers = network, carriers
        self._spare: set[Channel] = set()
        self._users: dict[Channel, str] = {}
        self._labels = Counter[tuple[str, Channel]]()
        self._whole: dict[str, SavedLightpath] = {}
        self._load = Counter[str]()

    def cross_connects(
        self,
        lightpaths: Iterable[SavedLightpath],
        circuits: Iterable[SavedCircuit],
        spare: Mapping[str, Sequence[int]],
    ) -> tuple[CrossConnects, ...]:
        for hop in (Channel(link, wavelength) for link in spare for wavelength in spare[link]):
            with self._judging("the spare"):
                self._require_lit(hop)
                self._spare.add(hop)
        made = []
        for path in lightpaths:
            with self._judging(f"lightpath {path.id}"):
                made.append(self._protected(path, self._track(path, path.working)))
                self._whole[path.id] = path
            if path.restoration:
                with self._judging(f"the stand-in of lightpath {path.id}"):
                    made.append(
                        CrossConnects(
                            path.id, self._track(path, path.restoration, restoration=True)
                        )
                    )
        for meter, circuit in enumerate(circuits, 1):
            with self._judging(f"circuit {circuit.id}"):
                made.append(CrossConnects(circuit.id, grooming=self._grooming(circuit, meter)))
        for name, units in self._load.items():
            with self._judging(f"lightpath {name}"):
                most = self._network.units
                _require(units <= most, f"carries {units} units, but a wavelength holds {most}")
        return tuple(made)

    @contextmanager
    def _judging(self, what: str) -> Iterator[None]:
        try:
            yield
        except Infeasible as flaw:
            self.flaws.append(f"{what} {flaw}")

    def _track(
        self, path: SavedLightpath, hops: Sequence[Channel], restoration: bool = False
    ) -> WorkingSegment:
        nodes = self._walk(path.source, hops, path.target)
        _require(len(set(nodes)) == len(nodes), "visits a node twice")
        for hop in hops:
            _require(hop not in self._spare, f"works on {_channel(hop)}, which is spare")
            _require(hop not in self._users, f"shares {_channel(hop)} with {self._users.get(hop)}")
        self._users |= dict.fromkeys(hops, f"lightpath {path.id}")
        return WorkingSegment(
            tuple(nodes), (None, *hops, None), path.vlan, restoration, self._carriers
        )

    def _protected(self, path: SavedLightpath, working_segment: WorkingSegment) -> CrossConnects:
        starts = {
            (hop.link, working_segment.nodes[at + (not onward)]): (at + (not onward), onward)
            for at, hop in enumerate(path.working)
            for onward in (True, False)
        }
        branches, merges, swaps = [], [], list[LabelSwap]()
        for link, start, end, hops in path.detours:
            with self._judging(f"the detour of lightpath {path.id} round {link} from {start}"):
                _require((link, start) in starts, "is a second one, or is off the working path")
                at, onward = starts.pop((link, start))
                ahead = working_segment.nodes[at + 1 :] if onward else working_segment.nodes[:at]
                _require(end in ahead, f"rejoins at {end}, which is not further along")
                nodes = self._walk(start, hops, end)
                for hop in hops:
                    reserved = hop in self._spare or hop in path.working
                    _require(reserved, f"takes {_channel(hop)}, which is not spare")
                marks = list(map(self._mark, nodes, hops))
                branches.append(SwitchPoint(at, onward, marks[0]))
                merges.append(SwitchPoint(working_segment.nodes.index(end), onward, marks[-1]))
                swaps += map(LabelSwap, nodes[1:], marks, marks[1:])
        return CrossConnects(path.id, working_segment, tuple(branches), tuple(merges), tuple(swaps))

    def _grooming(self, circuit: SavedCircuit, meter: int) -> GroomedCircuit:
        node, arrives, relays = circuit.source, None, []
        for name in circuit.lightpaths:
            _require(name in self._whole, f"rides lightpath {name}, which is absent or flawed")
            path = self._whole[name]
            _require(node in (path.source, path.target), f"breaks off at {node}")
            hops = path.working if node == path.source else path.working[::-1]
            relays.append(Relay(node, arrives, hops[0]))
            node, arrives = path.target if node == path.source else path.source, hops[-1]
            self._load[name] += circuit.units
        _require(node == circuit.target != circuit.source, f"ends at {node}")
        kbps = circuit.units * Options().unit_kbps
        return GroomedCircuit((*relays, Relay(node, arrives, None)), circuit.units, meter, kbps)

    def _walk(self, start: str, hops: Sequence[Channel], end: str) -> list[str]:
        _require(hops, "has no hops")
        graph, nodes = self._network.graph, [start]
        for hop in hops:
            joined = nodes[-1] in graph.ends[hop.link]
            _require(joined, f"breaks off at {nodes[-1]}, which {hop.link} does not leave")
            self._require_lit(hop)
            nodes.append(graph.across(hop.link, nodes[-1]))
        _require(nodes[-1] == end, f"ends at {nodes[-1]}, not at {end}")
        return nodes

    def _mark(self, sender: str, hop: Channel) -> LabelledChannel:
        self._labels[sender, hop] += 1
        label = self._labels[sender, hop]
        _require(label <= LABELS, f"finds no label left on {_channel(hop)}")
        return LabelledChannel.on(hop, LabelSpace.BACKUP, label)

    def _require_lit(self, hop: Channel) -> None:
        count = self._network.link[hop.link].wavelengths
        _require(hop.wavelength <= count, f"takes {_channel(hop)}, which has only {count}")


def _channel(hop: Channel) -> str:
    return f"wavelength {hop.wavelength} of {hop.link}"


def _require(holds: object, flaw: str) -> None:
    if not holds:
        raise Infeasible(flaw)
