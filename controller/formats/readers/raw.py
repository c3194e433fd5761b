"""What a reader finds in another tool's file, and how that is tidied into a Network."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isclose
from typing import NamedTuple, TypeVar

from ...errors import BadInput
from ...model.limits import MAX_LINKS, MAX_NODES, require_within
from ...model.network import (
    DEFAULT_WAVELENGTHS,
    MAX_WAVELENGTHS,
    Link,
    Network,
    Place,
)
from ...model.values import folded, made_unique, name, number, printable, whole
from ...model.wording import Warn, counted, shown, some
from ..locations import BadInputAt, KeyPath, at
from .geography import locate
from .own import SOLE_DOMAIN, with_ids

#: What files call a link's length, as `folded` spells it, the most telling first.
LENGTHS = (
    "km",
    "lengthkm",
    "lengthinkm",
    "distancekm",
    "linklengthinkm",
    "length",
    "distance",
    "dist",
)
#: An unmarked list is of arcs if this share of its entries have an opposite.
_PAIRED_SHARE = 0.8


class RawNode(NamedTuple):
    key: str
    where: int | KeyPath
    label: str | None = None
    point: Place | None = None
    attributes: Mapping[str, str] = {}


class RawLink(NamedTuple):
    """A link, or one direction of it, between two nodes' keys."""

    source: str
    target: str
    where: int | KeyPath
    km: float | None = None
    wavelengths: int = DEFAULT_WAVELENGTHS
    id: str = ""


class TrafficVolume(NamedTuple):
    """A volume offered in one direction, in whatever unit the file uses."""

    source: str
    target: str
    where: int | KeyPath
    volume: float


_BetweenNodes = TypeVar("_BetweenNodes", RawLink, TrafficVolume)


@dataclass
class RawNetwork:
    """`directed` and `geographic` are None where the format does not say."""

    title: str = ""
    nodes: list[RawNode] = field(default_factory=list)
    links: list[RawLink] = field(default_factory=list)
    traffic: list[TrafficVolume] = field(default_factory=list)
    directed: bool | None = None
    geographic: bool | None = None

    def add_node(self, key: object, where: int | KeyPath, fields: Mapping[str, object]) -> None:
        """Add a node whose label and place are among its fields, under their usual names."""
        require_within(len(self.nodes) + 1, MAX_NODES, "nodes")
        attributes = {key: value for key, value in fields.items() if isinstance(value, str)}
        usual = {folded(key): value for key, value in fields.items()}
        lon, lat = (
            _first(usual, "longitude", "lon", "lng", "long"),
            _first(usual, "latitude", "lat"),
        )
        if lon is not None and lat is not None:
            self.geographic = True
        elif isinstance(position := usual.get("pos"), list) and len(position) == 2:
            lon, lat = position
        label = _first(usual, "label", "name")
        with at(where):
            point = point_of(lon, lat)
            node = RawNode(
                key_of(key), where, None if label is None else str(label), point, attributes
            )
        self.nodes.append(node)

    def add_link(
        self,
        source: object,
        target: object,
        where: int | KeyPath,
        fields: Mapping[str, object],
        link_id: str = "",
    ) -> None:
        """Add an edge whose length and wavelengths are among its fields."""
        require_within(len(self.links) + 1, 2 * MAX_LINKS, "links, counting each direction")
        usual = {folded(key): value for key, value in fields.items()}
        with at(where):
            length, wavelengths = _first(usual, *LENGTHS), _first(usual, "wavelengths")
            km = None if length is None else number(length, "the length")
            count = whole(wavelengths or DEFAULT_WAVELENGTHS, "wavelengths", 1, MAX_WAVELENGTHS)
            self.links.append(
                RawLink(key_of(source), key_of(target), where, km, count, printable(link_id))
            )

    def add_traffic(
        self, source: object, target: object, where: int | KeyPath, load: object
    ) -> None:
        with at(where):
            volume = number(load, "the demand's volume")
            self.traffic.append(TrafficVolume(key_of(source), key_of(target), where, volume))


@dataclass(frozen=True)
class NetworkFile:
    """A network, and what else its file says: of each node, and of traffic between them."""

    network: Network
    attributes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    traffic: tuple[TrafficVolume, ...] = ()


def _first(fields: Mapping[str, object], *keys: str) -> object:
    return next((fields[key] for key in keys if fields.get(key) not in (None, "")), None)


def key_of(value: object) -> str:
    if value is None or value == "" or isinstance(value, dict):
        raise BadInput("a node's id, or an end of a link or demand, is missing")
    return ",".join(map(str, value)) if isinstance(value, list) else str(value).strip()


def point_of(x: object, y: object) -> Place | None:
    if any(str(value).strip().lower() in ("", "none", "null", "nan") for value in (x, y)):
        return None
    return Place(number(x, "a coordinate", -1e15), number(y, "a coordinate", -1e15))


def assemble(raw: RawNetwork, title: str, warn: Warn) -> NetworkFile:
    """Tidy a raw, and say what was changed or dropped. `title` stands in for a missing name."""
    if not raw.nodes:
        raise BadInput("the file holds no nodes")
    require_within(len(raw.nodes), MAX_NODES, "nodes")
    names = _names(raw.nodes, warn)
    edges = [_renamed(edge, names) for edge in raw.links]
    if loops := [edge.source for edge in edges if edge.source == edge.target]:
        warn(f"dropped {counted(len(loops), 'link')} from a node to itself, at {some(loops)}")
    edges = [edge for edge in edges if edge.source != edge.target]
    if raw.directed is not False:
        edges = _paired(edges, bool(raw.directed), warn)
    require_within(len(edges), MAX_LINKS, "links")
    points = {names[node.key]: node.point for node in raw.nodes if node.point}
    places, links = locate(points, _links(edges, warn), raw.geographic, warn)
    domains = {SOLE_DOMAIN: tuple(names[node.key] for node in raw.nodes)}
    return NetworkFile(
        Network(printable(raw.title)[:100].strip() or title, domains, tuple(links), places=places),
        {names[node.key]: node.attributes for node in raw.nodes},
        tuple(_renamed(traffic, names) for traffic in raw.traffic),
    )


def _names(nodes: list[RawNode], warn: Warn) -> dict[str, str]:
    """A unique, printable name for each key: the node's label, or else the key itself."""
    labelled: dict[str, str] = {}
    bare: dict[str, str] = {}
    for node in nodes:
        if node.key in labelled or node.key in bare:
            raise BadInputAt(f"two nodes have the id {shown(node.key)}; rename one", node.where)
        label = printable(node.label or "")
        with at(node.where):
            if label in ("", "None"):
                bare[node.key] = name(printable(node.key), "a node")
            else:
                labelled[node.key] = name(label, "a node")
    wanted = labelled | bare
    names = dict(zip(wanted, made_unique(list(wanted.values())), strict=True))
    if labelled and bare:
        listed = some(names[key] for key in bare)
        warn(f"named {counted(len(bare), 'node')} by id, for want of a label: {listed}")
    if repeats := [names[key] for key in wanted if names[key] != wanted[key]]:
        warn(f"numbered {counted(len(repeats), 'repeated label')}: {some(repeats)}")
    typed = ((node.key, node.label if node.key in labelled else node.key) for node in nodes)
    if cleaned := [names[key] for key, text in typed if (text or "").strip() != wanted[key]]:
        warn(f"replaced control characters in {counted(len(cleaned), 'name')}: {some(cleaned)}")
    return names


def _renamed(entry: _BetweenNodes, names: Mapping[str, str]) -> _BetweenNodes:
    for end in (entry.source, entry.target):
        if end not in names:
            raise BadInputAt(
                f"no node has the id {shown(end)}; add it, or correct the id", entry.where
            )
    return entry._replace(source=names[entry.source], target=names[entry.target])


def _paired(arcs: list[RawLink], certain: bool, warn: Warn) -> list[RawLink]:
    """One edge for each two opposite arcs, if the list is one of arcs at all."""
    between: dict[tuple[str, str], list[int]] = defaultdict(list)
    for index in sorted(range(len(arcs)), key=lambda index: arcs[index].km or 0):
        between[arcs[index].source, arcs[index].target].append(index)
    opposite = {
        one: other
        for (a, b), there in between.items()
        for one, other in zip(there, between.get((b, a), ()), strict=False)
    }
    if not certain:
        if not opposite or len(opposite) < _PAIRED_SHARE * len(arcs):
            return arcs
        warn("links are listed once in each direction, so each two entries make one link")
    edges, lone, uneven = [], [], []
    for index, arc in enumerate(arcs):
        if index not in opposite:
            lone.append(f"{arc.source} to {arc.target}")
            edges.append(arc)
        elif index < opposite[index]:
            lengths = [km for km in (arc.km, arcs[opposite[index]].km) if km is not None]
            if lengths and not isclose(lengths[0], lengths[-1], rel_tol=0.001):
                uneven.append(f"{arc.source}-{arc.target}")
            edges.append(arc._replace(km=max(lengths, default=None)))
    if lone:
        warn(f"took {counted(len(lone), 'arc')} with no opposite to run both ways: {some(lone)}")
    if uneven:
        warn(f"kept the longer length where the two directions differ: {some(uneven)}")
    return edges


def _links(edges: list[RawLink], warn: Warn) -> list[Link]:
    given = []
    for edge in edges:
        with at(edge.where):
            given += [name(edge.id, "a link's id")] if edge.id else []
    unique = made_unique(given)
    if repeats := [new for old, new in zip(given, unique, strict=True) if old != new]:
        warn(f"numbered {counted(len(repeats), 'repeated link id')}: {some(repeats)}")
    ids = iter(unique)
    links = [
        Link(edge.id and next(ids), (edge.source, edge.target), edge.wavelengths, edge.km)
        for edge in edges
    ]
    return list(with_ids(links))
