"""Reads HALO's own network format, from parsed YAML or JSON. docs/networks.md describes it.

    wavelengths: 16
    domains: {West: [A, B], East: [C]}
    links:
      - [A, B]
      - {ends: [B, C], km: 120, wavelengths: 8}

People write these files by hand, so a mistake is refused with its line, and is never repaired as
it would be in another tool's file.
"""

from collections.abc import Callable, Collection
from typing import Any

from ...errors import BadInput, unknown
from ...model.limits import (
    MAX_LINKS,
    MAX_NAME,
    MAX_NODES,
    MAX_UNITS,
    require_within,
)
from ...model.network import (
    DEFAULT_UNITS,
    DEFAULT_WAVELENGTHS,
    MAX_WAVELENGTHS,
    Json,
    Link,
    Network,
    Place,
)
from ...model.values import made_unique, mapping, name, node_finder, number, sequence, whole
from ...model.wording import shown
from ..locations import BadInputAt, KeyPath, at

#: The newest version of the format that this code reads.
VERSION = 1
#: The name of the one domain of a network whose file gives no domains.
DEFAULT_DOMAIN = "all"
_TOP_LEVEL_KEYS = ("version", "name", "wavelengths", "units", "domains", "links", "places")


def read(document: object, default_name: str) -> Network:
    """The network in a document, which may also be a saved plan with a `network` in it."""
    form = mapping(document, "a network")
    top: KeyPath = ()
    if "links" not in form and isinstance(form.get("network"), dict):
        form, top = form["network"], ("network",)
    # The version comes first: for a newer file, "upgrade" is better advice than "unknown key".
    with at((*top, "version")):
        if whole(form.get("version", VERSION), "version", 1, 10**9) > VERSION:
            raise BadInput(f"version {form['version']} is newer than {VERSION}; upgrade HALO")
    form = _checked_keys(form, _TOP_LEVEL_KEYS, top)
    with at((*top, "name")):
        network_name = name(form.get("name", default_name), "the network's name")
    with at((*top, "wavelengths")):
        wavelengths = _wavelengths(form, DEFAULT_WAVELENGTHS)
    with at((*top, "units")):
        units = whole(form.get("units", DEFAULT_UNITS), "units", 1, MAX_UNITS)
    domains = _domains(form.get("domains", {}), (*top, "domains"))
    nodes = dict.fromkeys(node for members in domains.values() for node in members)
    if "links" not in form:
        raise BadInputAt("the key 'links' is missing; list the links, each like [A, B]", top)
    links = _links(form["links"], wavelengths, nodes, (*top, "links"))
    if not domains:
        nodes = dict.fromkeys(node for link in links for node in link.ends)
        domains = {DEFAULT_DOMAIN: tuple(nodes)}
    if not nodes:
        raise BadInputAt("the network is empty; list its links, each like [A, B]", (*top, "links"))
    require_within(len(nodes), MAX_NODES, "nodes")
    places = _places(form.get("places", {}), nodes, (*top, "places"))
    return Network(network_name, domains, links, wavelengths, units, places)


def _checked_keys(form: Json, keys: Collection[str], key_path: KeyPath) -> Json:
    """The mapping without its empty values. A key that is not among `keys` is refused."""
    for key in form:
        if key not in keys:
            raise BadInputAt(str(unknown("key", str(key), keys)), (*key_path, key))
    return {key: value for key, value in form.items() if value is not None}


def _wavelengths(form: Json, default: int) -> int:
    return whole(form.get("wavelengths", default), "wavelengths", 1, MAX_WAVELENGTHS)


def _domains(form: object, key_path: KeyPath) -> dict[str, tuple[str, ...]]:
    """The nodes of each domain. No domain may be empty, and no node may be in two."""
    domains = {}
    domain_of: dict[str, str] = {}
    with at(key_path):
        listed = mapping(form, "'domains'")
    for key, members in listed.items():
        with at((*key_path, key)):
            domain = name(key, "a domain")
            if not sequence(members, f"the nodes of domain {domain!r}"):
                raise BadInput(f"domain {domain!r} has no nodes; give it some, or remove it")
            require_within(len(domain_of) + len(members), MAX_NODES, "nodes")
        nodes = []
        for index, member in enumerate(members):
            with at((*key_path, key, index)):
                node = name(member, "a node")
                if node in domain_of:
                    raise BadInput(
                        f"node {node!r} is already in domain {domain_of[node]!r}; list it once"
                    )
            domain_of[node] = domain
            nodes.append(node)
        domains[domain] = tuple(nodes)
    return domains


def _links(
    form: object, wavelengths: int, nodes: Collection[str], key_path: KeyPath
) -> tuple[Link, ...]:
    """The links between `nodes`. If there are no `nodes`, any name at a link's end is a node."""
    with at(key_path):
        entries = sequence(form, "'links'")
        require_within(len(entries), MAX_LINKS, "links")
    links, ids = [], set()
    find_node = node_finder(nodes) if nodes else str
    for index, entry in enumerate(entries):
        with at((*key_path, index)):
            link = _link(entry, wavelengths, find_node, (*key_path, index))
            if link.id and link.id in ids:
                raise BadInput(f"two links have the id {link.id!r}; rename one")
        ids.add(link.id)
        links.append(link)
    return with_default_ids(links)


def with_default_ids(links: list[Link]) -> tuple[Link, ...]:
    """Give each link without an id the id "A-B" after its ends, or "A-B#2" if that is taken."""
    wanted = ["-".join(link.ends) for link in links if not link.id]
    ids = iter(made_unique(wanted, (link.id for link in links)))
    return tuple(Link(link.id or next(ids), link.ends, link.wavelengths, link.km) for link in links)


def _link(entry: Any, wavelengths: int, find_node: Callable[[str], str], key_path: KeyPath) -> Link:
    """One link, written as `[A, B]` or as a mapping. Its id is "" if the file gives none."""
    form = entry if isinstance(entry, dict) else {"ends": entry}
    form = _checked_keys(form, ("ends", "id", "km", "wavelengths"), key_path)
    ends = form.get("ends")
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise BadInput(
            f"a link needs two ends, not {shown(ends)}; write [A, B] or {{ends: [A, B], km: 120}}"
        )
    a, b = (name(end, "a link's end") for end in ends)
    try:
        a, b = find_node(a), find_node(b)
    except BadInput as error:
        raise BadInput(f"{error}\nEvery node must be listed under 'domains'.") from None
    if a == b:
        raise BadInput(f"a link joins {a!r} to itself; remove it")
    with at((*key_path, "id")):
        # A saved network holds default ids too, and each of those contains two nodes' names.
        link_id = name(form["id"], "a link's id", 3 * MAX_NAME) if "id" in form else ""
    with at((*key_path, "km")):
        km = number(form["km"], "km") if "km" in form else None
    with at((*key_path, "wavelengths")):
        return Link(link_id, (a, b), _wavelengths(form, wavelengths), km)


def _places(form: object, nodes: Collection[str], key_path: KeyPath) -> dict[str, Place]:
    """The longitude and latitude of each node that has them."""
    places, find_node = {}, node_finder(nodes)
    with at(key_path):
        listed = mapping(form, "'places'")
    for key, entry in listed.items():
        with at((*key_path, key)):
            node = find_node(name(key, "a node"))
            place = _checked_keys(mapping(entry, "a place"), Place._fields, (*key_path, key))
            places[node] = Place(
                number(place.get("lon"), "lon", -180, 360), number(place.get("lat"), "lat", -90, 90)
            )
    return places
