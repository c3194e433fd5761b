"""Reads GNPy's topology, in its older JSON and in its YANG model.

GNPy lists `elements` (ROADMs, fibres, amplifiers, transceivers) and one-way `connections` between
them. Each ROADM becomes a node. Each chain of elements from one ROADM to the next becomes one
direction of a link, as long as its fibres together. So this is a link of 100 km from A to B:

    Roadm A -> Fiber (80 km) -> Edfa -> Fiber (20 km) -> Roadm B
"""

from collections import defaultdict
from typing import NamedTuple

from ...errors import BadInput
from ...model.network import Json
from ...model.values import mapping, number, sequence
from ...model.wording import Warn, counted, shown, some
from ..locations import BadInputAt, KeyPath, at
from .raw import RawNetwork, ignored, key_of

_WRAPPER = "gnpy-network-topology:topology"
_KNOWN_TYPES = {
    "Roadm",
    "Transceiver",
    "Fiber",
    "RamanFiber",
    "Edfa",
    "Fused",
    "Multiband_amplifier",
}
_KM_PER_UNIT = {"km": 1, "m": 0.001}

#: Each element's `type`, by its `uid`.
_Types = dict[str, str]
#: The elements that each element is connected to, by `uid`.
_Successors = dict[str, list[str]]


class Chain(NamedTuple):
    """One direction of a link: the uids of two ROADMs, and of the elements between them."""

    source: str
    target: str
    elements: tuple[str, ...]
    km: float | None


def recognises(document: Json) -> bool:
    return isinstance(unwrapped(document, _WRAPPER)[0].get("elements"), list)


def unwrapped(document: Json, wrapper: str) -> tuple[Json, KeyPath]:
    """The content that GNPy's YANG model puts under a key, or else the document, and its place."""
    top: KeyPath = ()
    for key in ("gnpy-api:api", wrapper):
        if isinstance(document.get(key), dict):
            document, top = document[key], (*top, key)
    return document, top


def read(document: Json, warn: Warn) -> RawNetwork:
    return read_with_chains(document, warn)[0]


def read_with_chains(document: Json, warn: Warn) -> tuple[RawNetwork, list[Chain]]:
    """The network, and the chain of elements that each of its `links` stands for."""
    document, top = unwrapped(document, _WRAPPER)
    raw = RawNetwork("a GNPy topology", str(document.get("network_name") or ""), directed=True)
    types: _Types = {}
    fibre_km: dict[str, float] = {}
    for index, entry in enumerate(sequence(document["elements"], "'elements'")):
        with at((*top, "elements", index)):
            element = mapping(entry, "an element")
            uid = key_of(element.get("uid"))
            if uid in types:
                raise BadInput(f"two elements have the uid {shown(uid)}; rename one")
            types[uid] = str(element.get("type")).rpartition(":")[2]  # YANG may add its module.
            if types[uid] == "Roadm":
                metadata = mapping(element.get("metadata") or {}, "'metadata'")
                location = mapping(metadata.get("location") or {}, "'location'")
                raw.add_node(uid, (*top, "elements", index), location)
            elif types[uid] in ("Fiber", "RamanFiber"):
                fibre_km[uid] = _length_km(mapping(element.get("params"), "a fibre's 'params'"))
    if not raw.nodes:
        raise BadInput("the file holds no element of type Roadm, and those are the nodes")
    raw.remarks += ignored("element type", sorted(set(types.values()) - _KNOWN_TYPES))
    return raw, _add_links(raw, _successors(document, top, types), types, fibre_km, warn)


def _length_km(parameters: Json) -> float:
    unit = str(parameters.get("length_units", "km"))
    if unit not in _KM_PER_UNIT:
        raise BadInput(f"length_units must be km or m, not {shown(unit)}")
    return number(parameters.get("length"), "a fibre's length") * _KM_PER_UNIT[unit]


def _successors(document: Json, top: KeyPath, types: _Types) -> _Successors:
    successors = defaultdict(list)
    for index, entry in enumerate(sequence(document.get("connections"), "'connections'")):
        where = (*top, "connections", index)
        with at(where):
            connection = mapping(entry, "a connection")
            source, target = key_of(connection.get("from_node")), key_of(connection.get("to_node"))
        for uid in (source, target):
            if uid not in types:
                raise BadInputAt(f"no element has the uid {shown(uid)}", where)
        successors[source].append(target)
    return successors


def _add_links(
    raw: RawNetwork, successors: _Successors, types: _Types, fibre_km: dict[str, float], warn: Warn
) -> list[Chain]:
    """Add one direction of a link for each chain of elements from a ROADM to a ROADM."""
    chains, dead_ends = [], []
    for node in raw.nodes:
        for first in successors[node.key]:
            *chain, end = _follow_chain(first, successors, types)
            spans = [fibre_km[uid] for uid in chain if uid in fibre_km]
            if types[end] == "Roadm":
                km = round(sum(spans), 6) if spans else None
                raw.add_link(node.key, end, node.where, {"km": km})
                chains.append(Chain(node.key, end, tuple(chain), km))
            elif spans or types[end] != "Transceiver":  # A ROADM's own transceiver is no dead end.
                dead_ends.append(shown(first))
    if dead_ends:
        warn(f"dropped {counted(len(dead_ends), 'line')} that reach no ROADM: {some(dead_ends)}")
    return chains


def _follow_chain(first: str, successors: _Successors, types: _Types) -> list[str]:
    """The elements from `first` up to a ROADM, a transceiver or a dead end.

    Each connection is removed as it is followed, or a loop of fibres would be followed for ever.
    """
    chain = [first]
    while types[chain[-1]] not in ("Roadm", "Transceiver") and successors[chain[-1]]:
        chain.append(successors[chain[-1]].pop())
    return chain
