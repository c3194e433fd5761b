"""GNPy's topology JSON. A ROADM is a node; the fibres and amplifiers to the next are an arc."""

from collections import defaultdict

from ...errors import BadInput
from ...model.network import Json
from ...model.values import mapping, number, sequence
from ...model.wording import Warn, counted, shown, some
from ..locations import BadInputAt, at
from .raw import RawNetwork, key_of

_KM_PER = {"km": 1, "m": 0.001}


def read(document: Json, warn: Warn) -> RawNetwork:
    raw = RawNetwork(str(document.get("network_name") or ""), directed=True)
    kinds: dict[str, object] = {}
    lengths: dict[str, float] = {}
    for index, entry in enumerate(sequence(document["elements"], "'elements'")):
        with at(("elements", index)):
            element = mapping(entry, "an element")
            uid = key_of(element.get("uid"))
            if uid in kinds:
                raise BadInput(f"two elements have the uid {shown(uid)}; rename one")
            kinds[uid] = element.get("type")
            if kinds[uid] == "Roadm":
                metadata = mapping(element.get("metadata") or {}, "'metadata'")
                location = mapping(metadata.get("location") or {}, "'location'")
                raw.add_node(uid, ("elements", index), location)
            elif kinds[uid] in ("Fiber", "RamanFiber"):
                lengths[uid] = _km(mapping(element.get("params"), "a fibre's 'params'"))
    if not raw.nodes:
        raise BadInput("the file holds no element of type Roadm, and those are the nodes")
    onward = _connections(document, kinds)
    dead_ends = []
    for node in raw.nodes:
        for first in onward[node.key]:
            *chain, end = _follow(first, onward, kinds)
            spans = [lengths[uid] for uid in chain if uid in lengths]
            if kinds[end] == "Roadm":
                km = round(sum(spans), 6) if spans else None
                raw.add_link(node.key, end, node.where, {"km": km})
            elif spans or kinds[end] != "Transceiver":
                dead_ends.append(shown(first))
    if dead_ends:
        warn(f"dropped {counted(len(dead_ends), 'line')} that reach no ROADM: {some(dead_ends)}")
    return raw


def _km(parameters: Json) -> float:
    unit = str(parameters.get("length_units", "km"))
    if unit not in _KM_PER:
        raise BadInput(f"length_units must be km or m, not {shown(unit)}")
    return number(parameters.get("length"), "a fibre's length") * _KM_PER[unit]


def _connections(document: Json, kinds: dict[str, object]) -> dict[str, list[str]]:
    onward = defaultdict(list)
    for index, entry in enumerate(sequence(document.get("connections"), "'connections'")):
        with at(("connections", index)):
            connection = mapping(entry, "a connection")
            ends = key_of(connection.get("from_node")), key_of(connection.get("to_node"))
        for uid in ends:
            if uid not in kinds:
                raise BadInputAt(f"no element has the uid {shown(uid)}", ("connections", index))
        onward[ends[0]].append(ends[1])
    return onward


def _follow(first: str, onward: dict[str, list[str]], kinds: dict[str, object]) -> list[str]:
    """The elements up to the line's end. Uses up its connections, so a loop ends too."""
    chain = [first]
    while kinds[chain[-1]] not in ("Roadm", "Transceiver") and onward[chain[-1]]:
        chain.append(onward[chain[-1]].pop())
    return chain
