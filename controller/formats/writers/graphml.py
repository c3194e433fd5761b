"""Writes a topology as GraphML, for networkx, Gephi and yEd."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from .topology import Topology

_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
#: The attributes that the graph, a node and an edge may have, with their GraphML types.
_KEYS = {
    "graph": {"name": "string"},
    "node": {"label": "string", "domain": "string", "lon": "double", "lat": "double"},
    "edge": {"wavelengths": "int", "km": "double", "hops": "int"},
}


def as_graphml(topology: Topology) -> str:
    root = Element("graphml", xmlns=_NAMESPACE)
    edge_keys = dict(_KEYS["edge"])
    # Few networks have it, and other tools show an empty column for each key that is declared.
    if any(edge.gsnr_db is not None for edge in topology.edges):
        edge_keys["gsnr_db"] = "double"
    for owner, keys in (_KEYS | {"edge": edge_keys}).items():
        for key, kind in keys.items():
            SubElement(root, "key", {"id": key, "for": owner, "attr.name": key, "attr.type": kind})
    graph = SubElement(root, "graph", edgedefault="undirected")
    _add_data(graph, {"name": topology.name})
    for node, domain in topology.domain_of.items():
        place = topology.places[node]._asdict() if node in topology.places else {}
        _add_data(SubElement(graph, "node", id=node), {"label": node, "domain": domain, **place})
    for edge in topology.edges:
        source, target = edge.ends
        element = SubElement(graph, "edge", id=edge.id, source=source, target=target)
        _add_data(element, {key: getattr(edge, key) for key in edge_keys})
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _add_data(element: Element, values: Mapping[str, object]) -> None:
    """Give the element a `<data>` child for each value that is not None."""
    for key, value in values.items():
        if value is not None:
            SubElement(element, "data", key=key).text = str(value)
