"""Reads Net2Plan's `.n2p` files, which are XML with one-way links and demands.

Early versions of the format have one `<physicalTopology>`. Later ones have a `<layer>` for each
technology, such as IP and WDM, of which only the default layer is read.
"""

from ...model.wording import Warn, shown
from ..locations import at
from .raw import RawNetwork, RawNode, point_of
from .xml_tree import Element


def recognises(root: Element) -> bool:
    return root.tag == "network" and bool(root.children_named("physicalTopology", "layer", "node"))


def read(root: Element, warn: Warn) -> RawNetwork:
    raw = RawNetwork(root.attributes.get("name", ""), directed=True)
    for index, node in enumerate(root.descendants("node")):
        raw.nodes.append(_node(node, index))
    layer = _default_layer(root, warn)
    for link in layer.descendants("link"):
        fields = link.attributes
        raw.add_link(fields.get("originNodeId"), fields.get("destinationNodeId"), link.line, fields)
    for demand in layer.descendants("demand", "demandEntry"):
        fields = demand.attributes
        source, target = fields.get("ingressNodeId"), fields.get("egressNodeId")
        volume = fields.get("offeredTraffic", fields.get("offeredTrafficInErlangs"))
        raw.add_traffic(source, target, demand.line, volume)
    return raw


def _node(node: Element, index: int) -> RawNode:
    fields = node.attributes
    user_defined = {
        each.attributes.get("key", ""): each.attributes.get("value", "")
        for each in node.children_named("attribute")
    }
    with at(node.line):
        point = point_of(fields.get("xCoord"), fields.get("yCoord"))
    # Early versions have no ids, and refer to a node by its position in the file.
    key = fields.get("id", str(index))
    return RawNode(key, node.line, fields.get("name"), point, fields | user_defined)


def _default_layer(root: Element, warn: Warn) -> Element:
    """The layer that is marked as the default, or else the first, or else the whole network."""
    layers = root.children_named("layer") or [root]
    defaults = [layer for layer in layers if layer.attributes.get("isDefaultLayer") == "true"]
    layer = (defaults or layers)[0]
    if len(layers) > 1:
        warn(f"read only the default layer of {len(layers)}, {shown(layer.attributes.get('name'))}")
    return layer
