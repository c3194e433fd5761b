"""GraphML, as the Topology Zoo, networkx and yEd write it."""

from ...errors import BadInput
from ...model.wording import Warn, counted
from .raw import RawNetwork
from .xml_tree import Element


def read(root: Element, warn: Warn) -> RawNetwork:
    if len(graphs := root.all("graph")) != 1:
        raise BadInput("a GraphML file must hold exactly one <graph>")
    graph = graphs[0]
    titles = {}
    defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
    for key in root.all("key"):
        key_id = key.attributes.get("id", "")
        titles[key_id] = key.attributes.get("attr.name", key_id)
        for kind, values in defaults.items():
            if key.attributes.get("for", "all") in (kind, "all") and key.all("default"):
                values[titles[key_id]] = key.all("default")[0].text

    def fields(element: Element) -> dict[str, str]:
        keyed = ((data.attributes.get("key", ""), data.text) for data in element.all("data"))
        return defaults[element.tag] | {titles.get(key, key): text for key, text in keyed}

    about = fields(graph)
    directed = graph.attributes.get("edgedefault") == "directed"
    raw = RawNetwork(about.get("label") or about.get("name", ""), directed=directed)
    for node in graph.below("node"):
        drawn = {"label": label} if (label := node.text_of("NodeLabel")) else {}
        raw.add_node(node.attributes.get("id"), node.line, fields(node) | drawn)
    for edge in graph.below("edge"):
        ends = edge.attributes
        raw.add_link(ends.get("source"), ends.get("target"), edge.line, fields(edge))
    if hyperedges := graph.all("hyperedge"):
        warn(f"dropped {counted(len(hyperedges), 'hyperedge')}: a link has two ends")
    return raw
