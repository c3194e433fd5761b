"""Gives a network new domains: a number of them, or one for each value of an attribute."""

from collections.abc import Mapping
from dataclasses import replace

from ..errors import BadInput, unknown
from .limits import MAX_DOMAINS
from .network import Network
from .regions import split
from .survey import survey
from .values import folded, name, printable, whole
from .wording import Warn, counted, ignore, some

#: The domain of nodes that have no value, and no route to a node with one.
_NO_VALUE = "other"


def partition(network: Network, count: int, warn: Warn = ignore) -> Network:
    """The network in the domains D1 to D`count`, the same on every run.

    Each is connected, unless the network has more components than domains.
    """
    whole(count, "--domains", 1, min(len(network.nodes), MAX_DOMAINS))
    parts = sorted(network.graph.components(), key=len, reverse=True)
    shares = _shares([len(part) for part in parts], count)
    regions = [
        region
        for part, share in zip(parts, shares, strict=True)
        if share
        for region in split(network.graph.within(part), share, len(part) / len(network.nodes))
    ]
    strays = [part for part, share in zip(parts, shares, strict=True) if not share]
    for part in strays:
        min(regions, key=len).extend(part)
    if strays and count > 1:
        warn(
            f"the network has {len(parts):,} components, so not all of {count} domains can be "
            f"connected; the smallest domains took {counted(len(strays), 'component')} more"
        )
    home = {node: at for at, region in enumerate(regions) for node in region}
    in_order = dict.fromkeys(home[node] for node in network.nodes)
    titles = {at: f"D{number}" for number, at in enumerate(in_order, start=1)}
    return _with_domains(network, {node: titles[at] for node, at in home.items()})


def _shares(sizes: list[int], count: int) -> list[int]:
    """How many domains each component gets: one if all can have one, and the rest by size."""
    shares = [int(len(sizes) <= count)] * len(sizes)
    for _ in range(count - sum(shares)):
        roomy = (at for at in range(min(count, len(sizes))) if shares[at] < sizes[at])
        shares[max(roomy, key=lambda at: sizes[at] / (shares[at] + 0.5))] += 1
    return shares


def partition_by(
    network: Network, attributes: Mapping[str, Mapping[str, str]], key: str, warn: Warn = ignore
) -> Network:
    """A domain for each value. A node with none joins the nearest node that has one."""
    keys = list(dict.fromkeys(each for fields in attributes.values() for each in fields))
    if not keys:
        raise BadInput("its nodes have no attributes for --domains-by; use --domains N")
    matching = [key] if key in keys else [each for each in keys if folded(each) == folded(key)]
    if not matching:
        raise unknown("node attribute", key, keys)
    values = {node: printable(fields.get(matching[0], "")) for node, fields in attributes.items()}
    home = {
        node: name(value, "a domain") for node, value in values.items() if value not in ("", "None")
    }
    if lacking := [node for node in network.nodes if node not in home]:
        warn(
            f"no {matching[0]} for {counted(len(lacking), 'node')}, which joined the nearest "
            f"domain, or {_NO_VALUE!r} if none is in reach: {some(lacking)}"
        )
    reached = list(home)
    for node in reached:
        for _, other in network.graph.around[node]:
            if other not in home:
                home[other] = home[node]
                reached.append(other)
    network = _with_domains(network, dict.fromkeys(lacking, _NO_VALUE) | home)
    if apart := [domain.name for domain in survey(network) if domain.components > 1]:
        warn(f"not connected within themselves: {some(apart)}")
    return network


def _with_domains(network: Network, home: Mapping[str, str]) -> Network:
    domains: dict[str, list[str]] = {}
    for node in network.nodes:
        domains.setdefault(home[node], []).append(node)
    return replace(network, domains={domain: tuple(nodes) for domain, nodes in domains.items()})
