"""Makes a valid Network of what a reader found in another tool's file, and warns of each change.

Nodes get unique names, links from a node to itself are dropped, and opposite arcs (the two
directions of a link) are merged. Here two nodes have one label, and their link is listed each way:

    >>> raw = RawNetwork(directed=True)
    >>> raw.add_node("0", 1, {"label": "Paris"})
    >>> raw.add_node("1", 2, {"label": "Paris"})
    >>> raw.add_link("0", "1", 3, {"length": 10})
    >>> raw.add_link("1", "0", 4, {"length": 12})
    >>> clean_up(raw, "net", warn=print).network.links
    numbered 1 repeated label: Paris#2
    kept the longer length where the two directions differ: Paris-Paris#2
    (Link(id='Paris-Paris#2', ends=('Paris', 'Paris#2'), wavelengths=80, km=12),)
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isclose
from typing import TypeVar

from ...errors import BadInput
from ...model.limits import MAX_LINKS, MAX_NODES, require_within
from ...model.network import Link, Network
from ...model.partition import NodeAttributes
from ...model.values import made_unique, name, printable
from ...model.wording import Warn, counted, shown, some
from ..locations import BadInputAt, at
from .geography import places_and_lengths
from .own import DEFAULT_DOMAIN, with_default_ids
from .raw import RawLink, RawNetwork, RawNode, TrafficVolume

#: A file that does not say is taken to be directed if this share of its links have an opposite.
_DIRECTED_SHARE = 0.8
_MAX_TITLE = 100

_BetweenNodes = TypeVar("_BetweenNodes", RawLink, TrafficVolume)


@dataclass(frozen=True)
class NetworkFile:
    """A network, with the node attributes and the traffic that its file also gives."""

    network: Network
    attributes: NodeAttributes = field(default_factory=dict)
    traffic: tuple[TrafficVolume, ...] = ()


def clean_up(raw: RawNetwork, default_name: str, warn: Warn) -> NetworkFile:
    """The network, in one domain. It is called `default_name` if its file gives it no title."""
    if not raw.nodes:
        raise BadInput("the file holds no nodes")
    require_within(len(raw.nodes), MAX_NODES, "nodes")
    names = _node_names(raw.nodes, warn)
    raw_links = _without_self_loops([_with_node_names(link, names) for link in raw.links], warn)
    if raw.directed is not False:
        raw_links = _merge_opposite_arcs(raw_links, bool(raw.directed), warn)
    require_within(len(raw_links), MAX_LINKS, "links")
    points = {names[node.key]: node.point for node in raw.nodes if node.point}
    places, links = places_and_lengths(points, _as_links(raw_links, warn), raw.geographic, warn)
    title = printable(raw.title)[:_MAX_TITLE].strip() or default_name
    domains = {DEFAULT_DOMAIN: tuple(names[node.key] for node in raw.nodes)}
    return NetworkFile(
        Network(title, domains, tuple(links), places=places),
        {names[node.key]: node.attributes for node in raw.nodes},
        tuple(_with_node_names(volume, names) for volume in raw.traffic),
    )


def _node_names(nodes: list[RawNode], warn: Warn) -> dict[str, str]:
    """A unique, printable name for each node's key: its label, or else the key itself."""
    labelled: dict[str, str] = {}
    unlabelled: dict[str, str] = {}
    had_control_characters = []
    for node in nodes:
        if node.key in labelled or node.key in unlabelled:
            raise BadInputAt(f"two nodes have the id {shown(node.key)}; rename one", node.where)
        # The Topology Zoo labels some unnamed nodes "None".
        if node.label and printable(node.label) not in ("", "None"):
            group, text = labelled, node.label
        else:
            group, text = unlabelled, node.key
        with at(node.where):
            group[node.key] = name(printable(text), "a node")
        if group[node.key] != text.strip():
            had_control_characters.append(node.key)
    # Labels come first, so that where a label equals another node's key, the key gets the number.
    wanted = labelled | unlabelled
    names = dict(zip(wanted, made_unique(list(wanted.values())), strict=True))
    if labelled and unlabelled:
        listed = some(names[key] for key in unlabelled)
        warn(f"named {counted(len(unlabelled), 'node')} by id, for want of a label: {listed}")
    numbered = [names[key] for key in wanted if names[key] != wanted[key]]
    if numbered:
        warn(f"numbered {counted(len(numbered), 'repeated label')}: {some(numbered)}")
    cleaned = [names[key] for key in had_control_characters]
    if cleaned:
        warn(f"replaced control characters in {counted(len(cleaned), 'name')}: {some(cleaned)}")
    return names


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
    """One link for each two opposite arcs.

    Unless the file is known to be directed, nothing is merged if only a few entries have an
    opposite: those few are then parallel links.
    """
    opposite = _opposite_arcs(arcs)
    if not known_directed:
        if not opposite or len(opposite) < _DIRECTED_SHARE * len(arcs):
            return arcs
        warn("links are listed once in each direction, so each two entries make one link")
    links, one_way, unequal = [], [], []
    for index, arc in enumerate(arcs):
        if index not in opposite:
            one_way.append(f"{arc.source} to {arc.target}")
            links.append(arc)
        elif index < opposite[index]:
            lengths = [km for km in (arc.km, arcs[opposite[index]].km) if km is not None]
            if lengths and not isclose(lengths[0], lengths[-1], rel_tol=0.001):
                unequal.append(f"{arc.source}-{arc.target}")
            links.append(arc._replace(km=max(lengths, default=None)))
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
        links.append(Link(link_id, (raw.source, raw.target), raw.wavelengths, raw.km))
    return list(with_default_ids(links))
