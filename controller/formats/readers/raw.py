"""A network as another tool's file gives it, before `cleanup` makes a Network of it.

Every reader of another tool's format fills in a `RawNetwork`. Labels may repeat in it, a link may
be listed once for each direction, and coordinates may be pixels. Each item records `where` it
stands in the file (a line number or a key path), so that an error can point to it.
"""

import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from ...errors import BadInput
from ...model.limits import MAX_LINKS, MAX_NODES, require_within
from ...model.network import DEFAULT_WAVELENGTHS, MAX_GSNR_DB, MAX_WAVELENGTHS, Place
from ...model.values import LARGEST_NUMBER, folded, number, printable, whole
from ...model.wording import counted, shown, some
from ..locations import KeyPath, at
from .titles import ENDS, KM_PER_LENGTH, KM_PER_UNIT, LATITUDE, LONGITUDE

#: A link's fields that are read, or that only tie the file together. Any other is reported.
_USED_LINK_FIELDS = {
    *ENDS["source"],
    *ENDS["target"],
    *("weight", "wavelengths", "gsnrdb", "id", "key"),
}
_LENGTH_WITH_UNIT = re.compile(r"([\d.]+) ?([a-z]+)", re.IGNORECASE)
_LENGTH_PREFERENCE = {title: rank for rank, title in enumerate(KM_PER_LENGTH)}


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
    #: Its `weight`, which may be a length, a routing cost or a capacity.
    weight: float | None = None
    gsnr_db: float | None = None


class TrafficVolume(NamedTuple):
    """The traffic that is offered from one node to another, in whatever unit the file uses."""

    source: str
    target: str
    where: int | KeyPath
    volume: float


@dataclass
class RawNetwork:
    """All that a reader has found in one file."""

    #: What the file was taken to be, to follow "read as": "GraphML", or "a distance matrix".
    format: str
    title: str = ""
    nodes: list[RawNode] = field(default_factory=list)
    links: list[RawLink] = field(default_factory=list)
    traffic: list[TrafficVolume] = field(default_factory=list)
    #: The number of wavelengths on a link that states none.
    wavelengths: int = DEFAULT_WAVELENGTHS
    #: Whether each entry in `links` is one direction of a link. None if the file does not say.
    directed: bool | None = None
    #: Whether coordinates are longitudes and latitudes. None if the file does not say.
    geographic: bool | None = None
    #: False if the file has no list of nodes, so that `nodes` are those that the links name.
    lists_nodes: bool = True
    #: What the reader ignored or assumed, each as a clause such as "ignored 3 hosts".
    remarks: list[str] = field(default_factory=list)
    #: Likewise, what bears only on `traffic`.
    traffic_remarks: list[str] = field(default_factory=list)
    #: The Gb/s in one unit of traffic, if the file says.
    gbps_per_unit: float | None = None
    #: The names of the links' fields that were not read, in the order of the file.
    ignored_link_fields: dict[str, None] = field(default_factory=dict)

    def add_node(self, key: object, where: int | KeyPath, fields: Mapping[str, object]) -> None:
        """Add a node, and look in `fields` for its label and coordinates, by their usual names."""
        require_within(len(self.nodes) + 1, MAX_NODES, "nodes")
        attributes = {name: value for name, value in fields.items() if isinstance(value, str)}
        fields = with_folded_keys(fields)
        lon, lat = first_value(fields, LONGITUDE), first_value(fields, LATITUDE)
        position = fields.get("pos")
        if lon is not None and lat is not None:
            self.geographic = True
        elif isinstance(position, list) and len(position) == 2:
            lon, lat = position
        label = first_value(fields, ("label", "name"))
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
        """Add a link, and look in `fields` for its length, weight, wavelengths and GSNR."""
        require_within(len(self.links) + 1, 2 * MAX_LINKS, "links, counting each direction")
        given = {folded(key): key for key, value in fields.items() if value not in (None, "")}
        length = length_title(given)
        for title, key in given.items():
            if title != length and title not in _USED_LINK_FIELDS:
                self.ignored_link_fields[key] = None
        values = {title: fields[key] for title, key in given.items()}
        weight = None
        with suppress(BadInput):  # A weight that is no number, or is negative, is no length.
            weight = number(values["weight"], "weight") if "weight" in values else None
        with at(where):
            km = in_km(values[length], length) if length else None
            stated = values.get("wavelengths") or self.wavelengths
            wavelengths = whole(stated, "wavelengths", 1, MAX_WAVELENGTHS)
            gsnr_db = as_gsnr_db(values["gsnrdb"]) if "gsnrdb" in values else None
            ends = key_of(source), key_of(target)
        link = RawLink(*ends, where, km, wavelengths, printable(link_id), weight, gsnr_db)
        self.links.append(link)

    def add_traffic(
        self, source: object, target: object, where: int | KeyPath, volume: object
    ) -> None:
        with at(where):
            checked = number(volume, "the demand's volume")
            self.traffic.append(TrafficVolume(key_of(source), key_of(target), where, checked))

    def take_nodes_from_links(self) -> None:
        """For a file with no list of nodes: make a node of each name at a link's end."""
        nodes: dict[str, RawNode] = {}
        for link in self.links:
            for end in (link.source, link.target):
                nodes.setdefault(end, RawNode(end, link.where))
        self.nodes, self.lists_nodes = list(nodes.values()), False

    def drop_nodes(self, keys: Collection[str]) -> None:
        """Drop these nodes, with their links and their traffic."""
        self.nodes = [node for node in self.nodes if node.key not in keys]
        self.links = [x for x in self.links if x.source not in keys and x.target not in keys]
        self.traffic = [x for x in self.traffic if x.source not in keys and x.target not in keys]

    def drop_hosts(self, keys: Collection[str]) -> None:
        """Drop the nodes that are hosts, and say so. Each of HALO's nodes has its own client."""
        if keys:
            self.drop_nodes(keys)
            self.remarks.append(f"ignored {counted(len(keys), 'host')}, with the links to them")


def ignored(what: str, names: Iterable[str]) -> list[str]:
    """A remark such as "ignored the columns 'cost', 'owner'", or none if there are no names."""
    listed = list(names)
    if not listed:
        return []
    return [f"ignored the {what}{'s' if len(listed) > 1 else ''} {some(map(shown, listed))}"]


def length_title(titles: Iterable[str]) -> str | None:
    """The one of these folded titles that gives a link's length, or None."""
    lengths = (title for title in titles if title in KM_PER_LENGTH)
    return min(lengths, key=_LENGTH_PREFERENCE.__getitem__, default=None)


def in_km(length: object, title: str) -> float:
    """A length in km, given the folded title under which it stands, such as `lengthm`.

    A length that has its own unit, as `50 mi` does, goes by that.
    """
    with_unit = _LENGTH_WITH_UNIT.fullmatch(str(length))
    if with_unit and with_unit[2].lower() in KM_PER_UNIT:
        return in_km(with_unit[1], f"length{with_unit[2].lower()}")
    stated = number(length, "the length")
    if KM_PER_LENGTH[title] == 1:
        return stated
    return number(round(stated * KM_PER_LENGTH[title], 6), "the length")


def as_gsnr_db(value: object) -> float:
    """A link's GSNR in dB. It is negative where there is more noise than signal."""
    return number(value, "gsnr_db", -MAX_GSNR_DB, MAX_GSNR_DB)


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


def with_folded_keys(fields: Mapping[str, object]) -> dict[str, object]:
    return {folded(key): value for key, value in fields.items()}


def first_value(fields: Mapping[str, object], keys: Iterable[str]) -> object:
    """The value of the first of these keys that has one, or None."""
    for key in keys:
        if fields.get(key) not in (None, ""):
            return fields[key]
    return None
