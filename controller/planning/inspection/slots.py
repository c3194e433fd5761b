"""Names the spectrum that a rule handles. On a flexible grid its VLAN id is only the first slot."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ...model.channels import Channel
from ...rules.cross_connects import CrossConnects


def spectrum_in_words(first: int, width: int | None, *, flexible: bool) -> str:
    """A channel as a person reads it. `width` is None if it is not known.

    >>> [spectrum_in_words(5, width, flexible=True) for width in (4, 1, None)]
    ['slots 5-8', 'slot 5', 'slots from 5']
    >>> spectrum_in_words(5, 1, flexible=False)
    'wavelength 5'
    """
    if not flexible:
        return f"wavelength {first}"
    if width is None:
        return f"slots from {first}"
    if width == 1:
        return f"slot {first}"
    return f"slots {first}-{first + width - 1}"


def widths_at(node: str, cross_connects: Iterable[CrossConnects]) -> dict[tuple[str, int], int]:
    """By link and first slot, the width of each channel that these switch at a node.

    Detours that share spare may start at one slot and differ in width. Such a slot is left out.
    """
    found = defaultdict(set)
    for connects in cross_connects:
        for link, first, width in _channels_at(node, connects):
            found[link, first].add(width)
    return {start: min(widths) for start, widths in found.items() if len(widths) == 1}


def _channels_at(node: str, connects: CrossConnects) -> Iterator[Channel]:
    if segment := connects.working_segment:
        yield from filter(None, segment.hops)
        for point in (*connects.branches, *connects.merges):
            if segment.nodes[point.at] == node:
                yield point.labelled.channel
    for swap in connects.swaps:
        if swap.node == node:
            yield from (swap.arrives.channel, swap.leaves.channel)
