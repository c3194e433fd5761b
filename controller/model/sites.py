"""The value of `--conversion`: the sites, which are the nodes that can regenerate a signal.

all         every node
borders     only the gates, which are sites whatever is given
A2,B3       those nodes too
"""

from collections.abc import Collection
from contextlib import suppress

from ..errors import BadInput
from .values import node_finder

ALL, BORDERS = "all", "borders"

#: The flag's text, or the very names of the sites once a network has settled what it means.
Conversion = str | tuple[str, ...]


def named_sites(
    conversion: Conversion, nodes: Collection[str], *, strict: bool = False
) -> list[str]:
    """Those of `nodes` that `conversion` makes sites. If `strict`, any other name is BadInput.

    A node's name may hold commas, so the longest run of pieces that names a node is taken:

    >>> named_sites("Kyiv, Paris, TX", ["Paris", "Paris, TX", "Kyiv"])
    ['Kyiv', 'Paris, TX']
    """
    if isinstance(conversion, tuple):
        return [site for site in conversion if site in nodes]
    if conversion == ALL:
        return list(nodes)
    if conversion == BORDERS:
        return []
    pieces, sites = conversion.split(","), []
    longest = 1 + max((node.count(",") for node in nodes), default=0)
    while pieces:
        node, count = _first_node(pieces[:longest], nodes)
        if node is not None:
            sites.append(node)
        elif strict and pieces[0].strip() not in ("", BORDERS):
            _refuse(pieces[0].strip(), nodes)
        del pieces[:count]
    return list(dict.fromkeys(sites))


def _first_node(pieces: list[str], nodes: Collection[str]) -> tuple[str | None, int]:
    """The node that the first pieces name, if any, and how many pieces that takes."""
    find = node_finder(nodes, suggest=False)
    for count in range(len(pieces), 0, -1):
        with suppress(BadInput):
            return find(",".join(pieces[:count])), count
    return None, 1


def _refuse(name: str, nodes: Collection[str]) -> None:
    try:
        node_finder(nodes)(name)
    except BadInput as error:
        raise BadInput(f"--conversion takes all, borders or sites: {error}") from None
