"""A Hamiltonian cycle in the making: the links that it must use, and those that it still may.

Nodes are numbers here, and a set of nodes is the bits of one integer.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass


def members(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


@dataclass(slots=True)
class Partial:
    #: For each node, the neighbours that it may still be joined to, and those that it must.
    allowed: list[int]
    forced: list[int]
    #: Forced links make paths. For the end of one, its other end; for a lone node, itself.
    far_end: list[int]
    missing: int

    @classmethod
    def of(cls, neighbours: list[int]) -> Partial:
        size = len(neighbours)
        return cls(neighbours[:], [0] * size, list(range(size)), size)

    def copy(self) -> Partial:
        return Partial(self.allowed[:], self.forced[:], self.far_end[:], self.missing)

    def bar(self, a: int, b: int) -> list[int]:
        """Rule a link out. Returns the nodes to settle."""
        self.allowed[a] &= ~(1 << b)
        self.allowed[b] &= ~(1 << a)
        return [a, b]

    def force(self, a: int, b: int) -> list[int]:
        """Take a link, and bar all that it rules out. Returns the nodes to settle."""
        self.forced[a] |= 1 << b
        self.forced[b] |= 1 << a
        self.missing -= 1
        touched = [a, b]
        for node in a, b:
            if self.forced[node].bit_count() == 2:
                for other in members(self.allowed[node] & ~self.forced[node]):
                    touched += self.bar(node, other)
        x, y = self.far_end[a], self.far_end[b]
        self.far_end[x], self.far_end[y] = y, x
        if self.missing > 1 and not self.forced[x] >> y & 1:
            touched += self.bar(x, y)  # It would close the cycle too soon.
        return touched

    def settle(self, touched: list[int]) -> int | None:
        """Force both links of each node that has two left. Returns a node that has fewer."""
        while touched:
            node = touched.pop()
            count = self.allowed[node].bit_count()
            if count < 2:
                return node
            if count == 2 and (undecided := self.allowed[node] & ~self.forced[node]):
                touched += self.force(node, undecided.bit_length() - 1)
        return None

    def obstacle(self) -> int | None:
        """A node at which the allowed links fall apart, or any if they are lopsided.

        One depth-first search finds cut nodes, and colours the nodes by the parity of their depth.
        A colour with more than half of the nodes needs a link within it.
        """
        allowed, size = self.allowed, len(self.allowed)
        unseen, trail, on_trail, reach = (1 << size) - 2, [0], 1, allowed[:]
        colours, beside = [1, 0], [allowed[0], 0]
        while True:
            node = trail[-1]
            if onward := allowed[node] & unseen:
                child = onward.bit_length() - 1
                unseen ^= 1 << child
                on_trail |= 1 << child
                colours[len(trail) & 1] |= 1 << child
                beside[len(trail) & 1] |= allowed[child]
                trail.append(child)
            elif len(trail) == 2:
                break
            else:
                trail.pop()
                above = trail[-1]
                on_trail ^= 1 << node
                if not reach[node] & (on_trail ^ 1 << above):
                    return above
                reach[above] |= reach[node]
        lopsided = any(
            2 * colour.bit_count() > size and not colour & near
            for colour, near in zip(colours, beside, strict=True)
        )
        return 0 if unseen or lopsided else None

    def order(self) -> list[int]:
        """The nodes in turn, once no link is missing."""
        order = [0, next(members(self.forced[0]))]
        while len(order) < len(self.forced):
            order.append((self.forced[order[-1]] ^ 1 << order[-2]).bit_length() - 1)
        return order
