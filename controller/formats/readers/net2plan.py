"""Net2Plan's .n2p files: the early form with a physical topology, and the later with layers."""

from ...model.wording import Warn, shown
from ..locations import at
from .raw import RawNetwork, RawNode, point_of
from .xml_tree import Element


def read(root: Element, warn: Warn) -> RawNetwork:
    raw = RawNetwork(root.attributes.get("name", ""), directed=True)
    for index, node in enumerate(root.below("node")):
        own = node.attributes
        extra = {
            each.attributes.get("key", ""): each.attributes.get("value", "")
            for each in node.all("attribute")
        }
        with at(node.line):
            point = point_of(own.get("xCoord"), own.get("yCoord"))
        # The early form has no ids, and refers to a node by its position.
        key = own.get("id", str(index))
        raw.nodes.append(RawNode(key, node.line, own.get("name"), point, own | extra))
    layer = _default_layer(root, warn)
    for link in layer.below("link"):
        own = link.attributes
        raw.add_link(own.get("originNodeId"), own.get("destinationNodeId"), link.line, own)
    for demand in layer.below("demand", "demandEntry"):
        own = demand.attributes
        volume = own.get("offeredTraffic", own.get("offeredTrafficInErlangs"))
        raw.add_traffic(own.get("ingressNodeId"), own.get("egressNodeId"), demand.line, volume)
    return raw


def _default_layer(root: Element, warn: Warn) -> Element:
    layers = root.all("layer") or [root]
    marked = [layer for layer in layers if layer.attributes.get("isDefaultLayer") == "true"]
    layer = (marked or layers)[0]
    if len(layers) > 1:
        warn(f"read only the default layer of {len(layers)}, {shown(layer.attributes.get('name'))}")
    return layer
