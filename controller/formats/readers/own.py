"""Reads HALO's own network format, from parsed YAML or JSON. docs/networks.md describes it.

    wavelengths: 16
    domains: {West: [A, B], East: [C]}
    links:
      - [A, B]
      - {ends: [B, C], km: 120, wavelengths: 8}

A link may also be `[A, B, 120]`, or have `source` and `target`, or `length` for `km`. A list of
`nodes` may stand beside `domains`, or give each node's domain and place itself.

People write these files by hand, so a mistake is refused with its line, and is never repaired as
it would be in another tool's file.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any
from unicodedata import normalize

from ...errors import BadInput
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
)
from ...model.values import folded, made_unique, mapping, name, node_finder, number, sequence, whole
from ...model.wording import Warn, ignore, shown
from ..locations import BadInputAt, KeyPath, at
from . import own_nodes
from .document import checked_keys
from .names import warn_of_lookalikes
from .own_nodes import DEFAULT_DOMAIN
from .raw import as_gsnr_db, in_km
from .titles import KM_PER_LENGTH

#: The newest version of the format that this code reads.
VERSION = 1
FORMAT = "HALO's format"

_TOP_LEVEL_KEYS = ("version", "name", "wavelengths", "units", "nodes", "domains", "links", "places")
_LINK_KEYS = ("ends", "source", "target", "id", "km", "wavelengths", "gsnr_db")
#: Other words that people write for a key.
_TOP_LEVEL_SYNONYMS = {"edges": "links"}
_LINK_SYNONYMS = {
    "length": "km",
    **dict.fromkeys(("from", "src"), "source"),
    **dict.fromkeys(("to", "dst", "dest", "destination"), "target"),
}


def claims(document: Json, links: list[Any]) -> bool:
    """Whether a document is in this format, though its links may be written as networkx's are."""
    if any(key in document for key in ("domains", "places", "units")):
        return True
    link_keys = {key for link in links if isinstance(link, dict) for key in link}
    other_keys = link_keys - {*_LINK_KEYS, *_LINK_SYNONYMS}
    # A misspelt key at the top should get this format's error, so those keys are not looked at.
    return "wavelengths" in document and all(folded(key) in KM_PER_LENGTH for key in other_keys)


def read(document: object, default_name: str, warn: Warn = ignore) -> Network:
    """The network in a document, which may also be a saved plan with a `network` in it."""
    form = mapping(document, "a network")
    top: KeyPath = ()
    if "links" not in form and isinstance(form.get("network"), dict):
        form, top = form["network"], ("network",)
    # The version comes first: for a newer file, "upgrade" is better advice than "unknown key".
    with at((*top, "version")):
        if whole(form.get("version", VERSION), "version", 1, 10**9) > VERSION:
            raise BadInput(f"version {form['version']} is newer than {VERSION}; upgrade HALO")
    form = checked_keys(form, _TOP_LEVEL_KEYS, top, _TOP_LEVEL_SYNONYMS)
    with at((*top, "name")):
        network_name = name(form.get("name", default_name), "the network's name")
    with at((*top, "wavelengths")):
        wavelengths = _wavelengths(form, DEFAULT_WAVELENGTHS)
    with at((*top, "units")):
        units = whole(form.get("units", DEFAULT_UNITS), "units", 1, MAX_UNITS)
    listed = own_nodes.listed_nodes(form, top)
    domains = own_nodes.domains(form, listed, top)
    nodes = dict.fromkeys(node for members in domains.values() for node in members)
    if "links" not in form:
        raise BadInputAt("the key 'links' is missing; list the links, each like [A, B]", top)
    links = _links(form["links"], wavelengths, nodes, (*top, "links"))
    order = tuple(listed or nodes)
    if not domains:
        nodes = dict.fromkeys(node for link in links for node in link.ends)
        domains = {DEFAULT_DOMAIN: tuple(nodes)}
        warn_of_lookalikes(nodes, "node", warn)
    if not nodes:
        raise BadInputAt("the network is empty; list its links, each like [A, B]", (*top, "links"))
    require_within(len(nodes), MAX_NODES, "nodes")
    places = own_nodes.places(form, listed, nodes, top)
    return Network(network_name, domains, links, wavelengths, units, places, order)


def _wavelengths(form: Json, default: int) -> int:
    return whole(form.get("wavelengths", default), "wavelengths", 1, MAX_WAVELENGTHS)


def _links(
    form: object, wavelengths: int, nodes: Collection[str], key_path: KeyPath
) -> tuple[Link, ...]:
    """The links between `nodes`. If there are no `nodes`, any name at a link's end is a node."""
    with at(key_path):
        entries = sequence(form, "'links'")
        require_within(len(entries), MAX_LINKS, "links")
    links, ids = [], set()
    find_node = node_finder(nodes) if nodes else _first_spelling()
    for index, entry in enumerate(entries):
        with at((*key_path, index)):
            link = _link(entry, wavelengths, find_node, (*key_path, index))
            if link.id and link.id in ids:
                raise BadInput(f"two links have the id {link.id!r}; rename one")
        ids.add(link.id)
        links.append(link)
    return with_default_ids(links)


def _first_spelling() -> Callable[[str], str]:
    """A function that gives a name as it first came, whichever way its accents are encoded."""
    first: dict[str, str] = {}
    return lambda node: first.setdefault(normalize("NFC", node), node)


def with_default_ids(links: list[Link]) -> tuple[Link, ...]:
    """Give each link without an id the id "A-B" after its ends, or "A-B#2" if that is taken."""
    wanted = ["-".join(link.ends) for link in links if not link.id]
    ids = iter(made_unique(wanted, (link.id for link in links)))
    return tuple(link if link.id else replace(link, id=next(ids)) for link in links)


def _link(entry: Any, wavelengths: int, find_node: Callable[[str], str], key_path: KeyPath) -> Link:
    """One link, written as `[A, B]` or as a mapping. Its id is "" if the file gives none."""
    form = entry if isinstance(entry, dict) else _as_mapping(entry)
    length = next((key for key in form if folded(key) in KM_PER_LENGTH), "km")
    form = checked_keys(form, _LINK_KEYS, key_path, _LINK_SYNONYMS | {length: "km"})
    source_and_target = [form[end] for end in ("source", "target") if end in form]
    if source_and_target and "ends" in form:
        raise BadInput("give a link its ends, or its source and target, but not both")
    ends = form.get("ends", source_and_target or None)
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise BadInput(
            f"a link needs two ends, not {shown(ends)}; write [A, B] or {{ends: [A, B], km: 120}}"
        )
    a, b = (name(end, "a link's end") for end in ends)
    try:
        a, b = find_node(a), find_node(b)
    except BadInput as error:
        raise BadInput(f"{error}\nEvery node must be listed under 'domains' or 'nodes'.") from None
    if a == b:
        raise BadInput(f"a link joins {a!r} to itself; remove it")
    with at((*key_path, "id")):
        # A saved network holds default ids too, and each of those contains two nodes' names.
        link_id = name(form["id"], "a link's id", 3 * MAX_NAME) if "id" in form else ""
    with at((*key_path, length)):
        km = in_km(form["km"], folded(length)) if "km" in form else None
    with at((*key_path, "gsnr_db")):
        gsnr_db = as_gsnr_db(form["gsnr_db"]) if "gsnr_db" in form else None
    with at((*key_path, "wavelengths")):
        return Link(link_id, (a, b), _wavelengths(form, wavelengths), km, gsnr_db)


def _as_mapping(entry: Any) -> Json:
    """A link that is written as `[A, B]`, as `[A, B, 120]` or as `[A, B, {km: 120}]`."""
    if not isinstance(entry, list | tuple) or len(entry) != 3:
        return {"ends": entry}
    *ends, last = entry
    if isinstance(last, dict):
        return {"ends": ends, **last}
    return {"ends": ends, "km": number(last, "a link's third item, its length in km,")}
