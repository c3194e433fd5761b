"""Writes a topology in the YANG model of RFC 8345, encoded as JSON by RFC 7951."""

import json
from collections import defaultdict

from ...model.network import Json
from .topology import Edge, Topology

#: RFC 7951 prefixes a key with its YANG module where that differs from the enclosing key's.
_TOPOLOGY = "ietf-network-topology"


def as_rfc8345(topology: Topology) -> str:
    """A document of two networks: the topology, and an overlay whose nodes are its domains."""
    networks = [_underlay(topology), _domain_overlay(topology)]
    document = {"ietf-network:networks": {"network": list(map(_without_empty_lists, networks))}}
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"


def _underlay(topology: Topology) -> Json:
    """The nodes and links. A node has a termination point for each link, with that link's id."""
    points = defaultdict(list)
    for edge in topology.edges:
        for end in edge.ends:
            points[end].append({"tp-id": edge.id})
    nodes = (
        {"node-id": node, f"{_TOPOLOGY}:termination-point": points[node]}
        for node in topology.domain_of
    )
    return {
        "network-id": topology.name,
        "node": list(map(_without_empty_lists, nodes)),
        f"{_TOPOLOGY}:link": [link for edge in topology.edges for link in _both_ways(edge)],
    }


def _both_ways(edge: Edge) -> list[Json]:
    """Two links for one edge, because a link in RFC 8345 is unidirectional."""
    return [
        {
            "link-id": f"{edge.id}:{way}",
            "source": {"source-node": a, "source-tp": edge.id},
            "destination": {"dest-node": b, "dest-tp": edge.id},
        }
        for way, (a, b) in (("forward", edge.ends), ("reverse", edge.ends[::-1]))
    ]


def _domain_overlay(topology: Topology) -> Json:
    """A network with a node for each domain, whose supporting nodes are that domain's nodes."""
    members = defaultdict(list)
    for node, domain in topology.domain_of.items():
        members[domain].append({"network-ref": topology.name, "node-ref": node})
    return {
        "network-id": f"{topology.name}-domains",
        "supporting-network": [{"network-ref": topology.name}],
        "node": [{"node-id": name, "supporting-node": nodes} for name, nodes in members.items()],
    }


def _without_empty_lists(entry: Json) -> Json:
    """Drop the keys whose lists are empty: in YANG, a list with no entries does not exist."""
    return {key: value for key, value in entry.items() if value != []}
