"""Makes a valid Network of what a reader found in another tool's file, and warns of each change.

Nodes get unique names, links from a node to itself are dropped, and opposite arcs (the two
directions of a link) are merged. Here two nodes have one label, and their link is listed each way:

    >>> raw = RawNetwork("GML", directed=True)
    >>> raw.add_node("0", 1, {"label": "Paris"})
    >>> raw.add_node("1", 2, {"label": "Paris"})
    >>> raw.add_link("0", "1", 3, {"length": 10})
    >>> raw.add_link("1", "0", 4, {"length": 12})
    >>> clean_up(raw, "net", warn=print).network.links
    numbered 1 repeated label: Paris#2
    kept the longer length where the two directions differ: Paris-Paris#2
    (Link(id='Paris-Paris#2', ends=('Paris', 'Paris#2'), wavelengths=80, km=12, gsnr_db=None),)
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isclose
from typing import TypeVar

from ...errors import BadInput
from ...model.limits import MAX_LINKS, MAX_NODES, require_within
from ...model.network import Link, Network, Place
from ...model.partition import NodeAttributes, with_domains
from ...model.values import folded, made_unique, name, printable
from ...model.wording import Warn, counted, shown, some
from ..locations import BadInputAt, at
from .geography import could_be_km, places_and_lengths
from .names import first_spellings, node_names, warn_of_lookalikes
from .own import with_default_ids
from .own_nodes import DEFAULT_DOMAIN
from .raw import RawLink, RawNetwork, TrafficVolume, ignored

#: A file that does not say is taken to be directed if this share of its links have an opposite.
_DIRECTED_SHARE = 0.8
_MAX_TITLE = 100

_BetweenNodes = TypeVar("_BetweenNodes", RawLink, TrafficVolume)


@dataclass(frozen=True)
class NetworkFile:
    """A network, with the node attributes and the traffic that its file also gives."""

    network: Network
    #: What the file was taken to be, and what was ignored or assumed, as in `RawNetwork`.
    format: str
    remarks: tuple[str, ...] = ()
    attributes: NodeAttributes = field(default_factory=dict)
    traffic: tuple[TrafficVolume, ...] = ()
    traffic_remarks: tuple[str, ...] = ()
    gbps_per_unit: float | None = None


def clean_up(raw: RawNetwork, default_name: str, warn: Warn) -> NetworkFile:
    """The network, which is called `default_name` if its file gives it no title."""
    if not raw.nodes:
        raise BadInput("the file holds no nodes")
    require_within(len(raw.nodes), MAX_NODES, "nodes")
    remarks = [*raw.remarks, *ignored("link field", raw.ignored_link_fields)]
    names = _names(raw, warn)
    nodes = tuple(dict.fromkeys(names[node.key] for node in raw.nodes))
    points = {names[node.key]: node.point for node in raw.nodes if node.point}
    raw_links = _without_self_loops([_with_node_names(link, names) for link in raw.links], warn)
    raw_links = _with_weights_as_lengths(raw_links, points if raw.geographic else {}, remarks)
    if raw.directed is not False:
        raw_links = _merge_opposite_arcs(raw_links, bool(raw.directed), warn)
    require_within(len(raw_links), MAX_LINKS, "links")
    places, links = places_and_lengths(points, _as_links(raw_links, warn), raw.geographic, warn)
    taken_for = raw.format
    if not any(link.km for link in raw_links) and any(link.km for link in links):
        taken_for += ", with lengths from its coordinates"
    title = printable(raw.title)[:_MAX_TITLE].strip() or default_name
    listed = nodes if raw.lists_nodes else ()
    network = Network(
        title, {DEFAULT_DOMAIN: nodes}, tuple(links), raw.wavelengths, places=places, listed=listed
    )
    attributes = {names[node.key]: node.attributes for node in raw.nodes}
    _remark_on_external_nodes(attributes, remarks)
    network = _with_stated_domains(network, attributes, remarks, warn)
    traffic = tuple(_with_node_names(volume, names) for volume in raw.traffic)
    return NetworkFile(
        network,
        taken_for,
        tuple(remarks),
        attributes,
        traffic,
        tuple(raw.traffic_remarks),
        raw.gbps_per_unit,
    )


def _names(raw: RawNetwork, warn: Warn) -> dict[str, str]:
    """The name of the node that each key stands for."""
    if raw.lists_nodes:
        return node_names(raw.nodes, warn)
    spelt = first_spellings(node.key for node in raw.nodes)
    names = node_names([node for node in raw.nodes if spelt[node.key] == node.key], warn)
    warn_of_lookalikes(names.values(), "node", warn)
    return {key: names[first] for key, first in spelt.items()}


def _with_weights_as_lengths(
    links: list[RawLink], places: Mapping[str, Place], remarks: list[str]
) -> list[RawLink]:
    """The links with their weights as lengths, unless there is a sign that they are not."""
    weighted = [(x.source, x.target, x.weight) for x in links if x.weight is not None]
    if not weighted:
        return links
    if any(link.km is not None for link in links):
        remarks.append("ignored the weights, as links have lengths")
        return links
    if not could_be_km(weighted, places):
        remarks.append("ignored the weights, which do not look like km; name them km if they are")
        return links
    remarks.append("took each link's weight as its length in km")
    return [link._replace(km=link.weight) for link in links]


def _remark_on_external_nodes(attributes: NodeAttributes, remarks: list[str]) -> None:
    """The Topology Zoo marks `Internal 0` the peers and exchanges that a network connects to."""
    external = [node for node, fields in attributes.items() if fields.get("Internal") == "0"]
    if external:
        count = counted(len(external), "external node")
        remarks.append(f"kept {count} (Internal 0), of other networks: {some(external)}")


def _with_stated_domains(
    network: Network, attributes: NodeAttributes, remarks: list[str], warn: Warn
) -> Network:
    """The network in the domains that its nodes' attribute `domain` gives, if all have one."""
    domain_of = {}
    for node, fields in attributes.items():
        for key, value in fields.items():
            if folded(key) == "domain" and printable(value):
                domain_of[node] = name(printable(value), "a domain")
    if len(domain_of) == len(network.nodes):
        return with_named_domains(network, domain_of, warn)
    if domain_of:
        lacking = some(node for node in network.nodes if node not in domain_of)
        remarks.append(f"ignored the domains, for want of one at {lacking}; see --domains-by")
    return network


def with_named_domains(network: Network, domain_of: Mapping[str, str], warn: Warn) -> Network:
    """The network in the domains whose names a file gives node by node."""
    spelt = first_spellings(domain_of.values())
    warn_of_lookalikes(spelt.values(), "domain", warn)
    return with_domains(network, {node: spelt[domain] for node, domain in domain_of.items()})


def _with_node_names(entry: _BetweenNodes, names: Mapping[str, str]) -> _BetweenNodes:
    """A link or a traffic volume with node names in place of the keys at its ends."""
    for end in (entry.source, entry.target):
        if end not in names:
            raise BadInputAt(
                f"no node has the id {shown(end)}; add it, or correct the id", entry.where
            )
    return entry._replace(source=names[entry.source], target=names[entry.target])


def _without_self_loops(links: list[RawLink], warn: Warn) -> list[RawLink]:
    loops = [link.source for link in links if link.source == link.target]
    if loops:
        warn(f"dropped {counted(len(loops), 'link')} from a node to itself, at {some(loops)}")
    return [link for link in links if link.source != link.target]


def _merge_opposite_arcs(arcs: list[RawLink], known_directed: bool, warn: Warn) -> list[RawLink]:
    """One link for each two opposite arcs, with the longer length and the lower GSNR.

    Unless the file is known to be directed, nothing is merged if only a few entries have an
    opposite: those few are then parallel links.
    """
    opposite = _opposite_arcs(arcs)
    if not known_directed:
        if not opposite:
            return arcs
        if len(opposite) < _DIRECTED_SHARE * len(arcs):
            again = [f"{arcs[n].source}-{arcs[n].target}" for n in opposite if n > opposite[n]]
            warn(f"took for parallel links those that are listed again in reverse: {some(again)}")
            return arcs
        warn("links are listed once in each direction, so each two entries make one link")
    links, one_way, unequal = [], [], []
    for index, arc in enumerate(arcs):
        if index not in opposite:
            one_way.append(f"{arc.source} to {arc.target}")
            links.append(arc)
        elif index < opposite[index]:
            back = arcs[opposite[index]]
            lengths = [km for km in (arc.km, back.km) if km is not None]
            gsnrs = [gsnr for gsnr in (arc.gsnr_db, back.gsnr_db) if gsnr is not None]
            if lengths and not isclose(lengths[0], lengths[-1], rel_tol=0.001):
                unequal.append(f"{arc.source}-{arc.target}")
            km, gsnr_db = max(lengths, default=None), min(gsnrs, default=None)
            links.append(arc._replace(km=km, gsnr_db=gsnr_db))
    if one_way:
        count = counted(len(one_way), "arc")
        warn(f"took {count} with no opposite to run both ways: {some(one_way)}")
    if unequal:
        warn(f"kept the longer length where the two directions differ: {some(unequal)}")
    return links


def _opposite_arcs(arcs: list[RawLink]) -> dict[int, int]:
    """For the index of each arc that has an opposite, the index of that opposite."""
    between: dict[tuple[str, str], list[int]] = defaultdict(list)
    # In order of length, so that among parallel links each arc meets its own other direction.
    for index in sorted(range(len(arcs)), key=lambda index: arcs[index].km or 0):
        between[arcs[index].source, arcs[index].target].append(index)
    opposite: dict[int, int] = {}
    for (a, b), forward in between.items():
        opposite.update(zip(forward, between.get((b, a), ()), strict=False))
    return opposite


def _as_links(raw_links: list[RawLink], warn: Warn) -> list[Link]:
    """Links with unique ids: the file's own, numbered where they repeat, or else default ones."""
    given = []
    for raw in raw_links:
        if raw.id:
            with at(raw.where):
                given.append(name(raw.id, "a link's id"))
    unique = made_unique(given)
    numbered = [new for old, new in zip(given, unique, strict=True) if old != new]
    if numbered:
        warn(f"numbered {counted(len(numbered), 'repeated link id')}: {some(numbered)}")
    ids = iter(unique)
    links = []
    for raw in raw_links:
        link_id = next(ids) if raw.id else ""
        links.append(Link(link_id, (raw.source, raw.target), raw.wavelengths, raw.km, raw.gsnr_db))
    return list(with_default_ids(links))
