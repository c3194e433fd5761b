"""A network as another tool's file gives it, before `cleanup` makes a Network of it.

Every reader of another tool's format fills in a `RawNetwork`. Labels may repeat in it, a link may
be listed once for each direction, and coordinates may be pixels. Each item records `where` it
stands in the file (a line number or a key path), so that an error can point to it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ...errors import BadInput
from ...model.limits import MAX_LINKS, MAX_NODES, require_within
from ...model.network import DEFAULT_WAVELENGTHS, MAX_WAVELENGTHS, Place
from ...model.values import LARGEST_NUMBER, folded, number, printable, whole
from ..locations import KeyPath, at

#: What files call a link's length, as `folded` spells it. The first that a file has is used.
LENGTH_KEYS = (
    "km",
    "lengthkm",
    "lengthinkm",
    "distancekm",
    "linklengthinkm",
    "length",
    "distance",
    "dist",
)


class RawNode(NamedTuple):
    """A node. Links refer to it by `key`, its id in the file; `label` is its name for people."""

    key: str
    where: int | KeyPath
    label: str | None = None
    #: Its coordinates, which may turn out not to be a longitude and a latitude.
    point: Place | None = None
    #: Its fields that are text, for `--domains-by`.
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
    """The traffic that is offered from one node to another, in whatever unit the file uses."""

    source: str
    target: str
    where: int | KeyPath
    volume: float


@dataclass
class RawNetwork:
    """All that a reader has found in one file."""

    title: str = ""
    nodes: list[RawNode] = field(default_factory=list)
    links: list[RawLink] = field(default_factory=list)
    traffic: list[TrafficVolume] = field(default_factory=list)
    #: Whether each entry in `links` is one direction of a link. None if the file does not say.
    directed: bool | None = None
    #: Whether coordinates are longitudes and latitudes. None if the file does not say.
    geographic: bool | None = None

    def add_node(self, key: object, where: int | KeyPath, fields: Mapping[str, object]) -> None:
        """Add a node, and look in `fields` for its label and coordinates, by their usual names."""
        require_within(len(self.nodes) + 1, MAX_NODES, "nodes")
        attributes = {name: value for name, value in fields.items() if isinstance(value, str)}
        fields = _with_folded_keys(fields)
        lon = _first_value(fields, "longitude", "lon", "lng", "long")
        lat = _first_value(fields, "latitude", "lat")
        position = fields.get("pos")
        if lon is not None and lat is not None:
            self.geographic = True
        elif isinstance(position, list) and len(position) == 2:
            lon, lat = position
        label = _first_value(fields, "label", "name")
        label_text = None if label is None else str(label)
        with at(where):
            point = point_of(lon, lat)
            self.nodes.append(RawNode(key_of(key), where, label_text, point, attributes))

    def add_link(
        self,
        source: object,
        target: object,
        where: int | KeyPath,
        fields: Mapping[str, object],
        link_id: str = "",
    ) -> None:
        """Add a link, and look in `fields` for its length and its number of wavelengths."""
        require_within(len(self.links) + 1, 2 * MAX_LINKS, "links, counting each direction")
        fields = _with_folded_keys(fields)
        length = _first_value(fields, *LENGTH_KEYS)
        stated_wavelengths = fields.get("wavelengths") or DEFAULT_WAVELENGTHS
        with at(where):
            km = None if length is None else number(length, "the length")
            wavelengths = whole(stated_wavelengths, "wavelengths", 1, MAX_WAVELENGTHS)
            self.links.append(
                RawLink(key_of(source), key_of(target), where, km, wavelengths, printable(link_id))
            )

    def add_traffic(
        self, source: object, target: object, where: int | KeyPath, volume: object
    ) -> None:
        with at(where):
            checked = number(volume, "the demand's volume")
            self.traffic.append(TrafficVolume(key_of(source), key_of(target), where, checked))


def key_of(value: object) -> str:
    """A node's id as text. A list, which is how networkx writes a tuple, is joined by commas."""
    if value is None or value == "" or isinstance(value, dict):
        raise BadInput("a node's id, or an end of a link or demand, is missing")
    if isinstance(value, list):
        return ",".join(map(str, value))
    return str(value).strip()


def point_of(x: object, y: object) -> Place | None:
    """A node's coordinates as numbers, or None if the file leaves either of them blank."""
    if any(str(value).strip().lower() in ("", "none", "null", "nan") for value in (x, y)):
        return None
    return Place(*(number(value, "a coordinate", -LARGEST_NUMBER) for value in (x, y)))


def _with_folded_keys(fields: Mapping[str, object]) -> dict[str, object]:
    return {folded(key): value for key, value in fields.items()}


def _first_value(fields: Mapping[str, object], *keys: str) -> object:
    """The value of the first of these keys that has one, or None."""
    for key in keys:
        if fields.get(key) not in (None, ""):
            return fields[key]
    return None
