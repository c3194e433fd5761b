"""A partly decided Hamiltonian cycle: the links that it must use, and those that it still may.

Three rules draw the consequences of each decision:

- A node with only two links left must use both.
- A node with two forced links can use no other.
- A link that would close a cycle before it has passed every node is barred.

For speed, nodes are numbers and a set of nodes is the bits of one integer: 0b101 is nodes 0 and 2.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass


def members(bits: int) -> Iterator[int]:
    """The nodes in a bit set, the lowest first."""
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


@dataclass(slots=True)
class PartialCycle:
    #: For each node, the neighbours that the cycle may still join it to, forced ones included.
    allowed: list[int]
    #: For each node, the neighbours that the cycle must join it to.
    forced: list[int]
    #: The forced links form paths. For a node at one end of such a path, this is the other end.
    #: For a node with no forced link, it is the node itself.
    far_end: list[int]
    #: How many more links must be forced to complete the cycle.
    links_missing: int

    @classmethod
    def empty(cls, neighbours: list[int]) -> PartialCycle:
        """The state before any decision, given each node's neighbours as a bit set."""
        size = len(neighbours)
        return cls(neighbours[:], [0] * size, list(range(size)), size)

    def copy(self) -> PartialCycle:
        return PartialCycle(self.allowed[:], self.forced[:], self.far_end[:], self.links_missing)

    def bar(self, a: int, b: int) -> list[int]:
        """Rule out the link a-b. Returns the nodes that changed, for `propagate`."""
        self.allowed[a] &= ~(1 << b)
        self.allowed[b] &= ~(1 << a)
        return [a, b]

    def force(self, a: int, b: int) -> list[int]:
        """Take the link a-b, and bar those that it rules out. Returns the nodes that changed."""
        self.forced[a] |= 1 << b
        self.forced[b] |= 1 << a
        self.links_missing -= 1
        changed = [a, b]
        for node in a, b:
            if self.forced[node].bit_count() == 2:
                for other in members(self.allowed[node] & ~self.forced[node]):
                    changed += self.bar(node, other)
        first, last = self.far_end[a], self.far_end[b]
        self.far_end[first], self.far_end[last] = last, first
        if self.links_missing > 1 and not (self.forced[first] >> last) & 1:
            changed += self.bar(first, last)  # It would close a cycle that misses some nodes.
        return changed

    def propagate(self, changed: list[int]) -> int | None:
        """Force both links of each node that has only two left, starting from the changed nodes.

        Returns a node that has fewer than two, if there is one: then no cycle can be completed.
        """
        while changed:
            node = changed.pop()
            degree = self.allowed[node].bit_count()
            if degree < 2:
                return node
            if degree == 2 and (undecided := self.allowed[node] & ~self.forced[node]):
                changed += self.force(node, undecided.bit_length() - 1)
        return None

    def obstacle(self) -> int | None:
        """A node to blame if the allowed links cannot hold a Hamiltonian cycle, or else None.

        One depth-first search from node 0 looks for two obstacles. The first is a cut node, whose
        loss would split the graph. The second is a set of more than half the nodes with no link
        among them, as a cycle could pass at most every other one. The two sets tried are the nodes
        at even and at odd depth. Where no one node is to blame, it is node 0.
        """
        allowed, size = self.allowed, len(self.allowed)
        unseen = (1 << size) - 2
        stack, on_stack = [0], 1
        subtree_neighbours = allowed[:]
        # Each of these has one entry for even depth, and one for odd.
        nodes_at, neighbours_at = [1, 0], [allowed[0], 0]
        while True:
            node = stack[-1]
            if children := allowed[node] & unseen:
                child = children.bit_length() - 1
                parity = len(stack) & 1
                unseen ^= 1 << child
                on_stack |= 1 << child
                nodes_at[parity] |= 1 << child
                neighbours_at[parity] |= allowed[child]
                stack.append(child)
            elif len(stack) == 2:
                break  # Any node that node 0's first subtree has not reached is cut off from it.
            else:
                stack.pop()
                parent = stack[-1]
                on_stack ^= 1 << node
                above_parent = on_stack ^ (1 << parent)
                if not subtree_neighbours[node] & above_parent:
                    return parent
                subtree_neighbours[parent] |= subtree_neighbours[node]
        independent_majority = any(
            2 * nodes.bit_count() > size and not nodes & neighbours
            for nodes, neighbours in zip(nodes_at, neighbours_at, strict=True)
        )
        return 0 if unseen or independent_majority else None

    def tour(self) -> list[int]:
        """The nodes in the cycle's order, once no link is missing."""
        tour = [0, next(members(self.forced[0]))]
        while len(tour) < len(self.forced):
            previous, node = tour[-2:]
            following = self.forced[node] ^ (1 << previous)
            tour.append(following.bit_length() - 1)
        return tour
