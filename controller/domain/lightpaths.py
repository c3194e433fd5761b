"""A domain's table of segments and backup segments, by the key of their orders.

    reserve             commit                             release
    -------> reserved ---------> held: stored, with rules ---------> gone

A reservation has its channels, but is neither stored nor installed, so a crash simply forgets it.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

from ..errors import Unreachable
from ..model.paths import Costs, length
from ..model.service import TrunkProtection
from ..protocol.messages import Order, Reattachment, ToGates
from ..resources.rings import RingsRecord
from ..rules.cross_connects import CrossConnects
from ..schemes.base import Scheme
from . import stitching
from .abstraction import Abstraction
from .admission import admit
from .records import (
    COUNTERS_KEY,
    BackupSegment,
    DomainCounters,
    DomainRecord,
    Holding,
    Segment,
    restoration_key,
)


class DomainLightpaths:
    """All that a domain has reserved or committed. Grooming keeps its circuits here too."""

    def __init__(self, scheme: Scheme, abstraction: Abstraction) -> None:
        self.scheme = scheme
        self.resources = scheme.resources
        self.abstraction = abstraction
        #: The rate that abstract link costs are for. A wider signal may yet be refused.
        self._least_gbps = scheme.options.rates.low
        self.reserved: dict[str, Holding] = {}
        self.held: dict[str, Holding] = {}
        self.counters = DomainCounters()
        #: Called with the keys that have changed, to store each `record` and install its rules.
        #: It raises Unreachable if the switches do not confirm. After any other error, memory and
        #: store may differ, so make the domain anew from its store.
        self.publish: Callable[[list[str]], None] | None = None

    # What it holds.

    def get(self, key: str) -> Holding | None:
        """The holding with this key, reserved or committed."""
        return self.reserved.get(key) or self.held.get(key)

    def segments(self) -> list[Segment]:
        """The committed segments of lightpaths, carriers and restoration paths."""
        return [holding for holding in self.held.values() if isinstance(holding, Segment)]

    def record(self, key: str) -> DomainRecord | None:
        """What is to be stored under a key. None means that its row must go."""
        if key in self.resources.rings:
            return self.resources.rings[key].record()
        if key == COUNTERS_KEY:
            return self.counters
        return self.held.get(key)

    def cross_connects(self, key: str) -> CrossConnects | None:
        """What the nodes must do for the record with this key, if anything."""
        if key in self.resources.rings:
            return stitching.for_rings(self.resources.rings[key])
        holding = self.held.get(key)
        if isinstance(holding, Segment):
            return stitching.for_segment(holding, self.resources, self.held)
        if isinstance(holding, BackupSegment):
            return stitching.for_backup_segment(holding)
        return None

    def costs_to_gates(self, node: str) -> ToGates:
        """What a segment from a node to each gate would cost now."""
        scheme, real_node = self.scheme, self.abstraction.node
        scheme.path_finder.gbps = self._least_gbps
        costs = self.abstraction.to_gates(self._costs_from(node))
        if scheme.trunks is not TrunkProtection.DETOUR:
            return costs
        # Each segment must meet the bound by itself, so no gate beyond its reach is offered.
        return {
            gate: cost
            for gate, cost in costs.items()
            if real_node(gate) == node or scheme.in_time(node, real_node(gate))
        }

    # Changes.

    def reserve(self, order: Order) -> list[Holding]:
        """Take the channels for an order, and for its backup if it has one. Raises Blocked."""
        holdings = admit(self.scheme, order, self.scheme.service_class())
        for holding in holdings:
            self.reserved[holding.order.key] = holding
        return holdings

    def commit(self, keys: Iterable[str]) -> None:
        """Store and install reservations. They stay held even if that raises Unreachable."""
        for key in keys:
            self.held[key] = self.reserved.pop(key)
            self.resources.changed.add(key)
        self._flush()

    def release(self, keys: Iterable[str]) -> None:
        """Give up holdings, and win back the spare that they leave unneeded."""
        self.discard(keys)
        # Their rules must be gone before another detour moves into the gap. Otherwise, after a
        # cut, a frame of the old lightpath could reach the client of the new one.
        self._flush_if_reachable()
        self.resources.repack()
        if self.resources.changed:
            self._flush_if_reachable()

    def discard(self, keys: Iterable[str]) -> None:
        """Give up holdings and their restoration paths in memory. The next change publishes it."""
        for key in keys:
            if holding := self.reserved.pop(key, None) or self.held.pop(key, None):
                self._give_back(holding)
                if restoration := self.held.pop(restoration_key(key), None):
                    self._give_back(restoration)

    def reattach(self, reattachments: Iterable[Reattachment], *, publish: bool = True) -> None:
        """Give segments new attachments at their trunks. Unknown segments are passed over."""
        for key, trunk, attachments in reattachments:
            segment, link = self.held.get(key), self.abstraction.link(trunk)
            if not isinstance(segment, Segment):
                continue
            entry, exit = (
                replace(end, attachments=attachments)
                if end.channel and end.channel.link == link
                else end
                for end in (segment.order.entry, segment.order.exit)
            )
            if (entry, exit) != (segment.order.entry, segment.order.exit):
                segment.order = replace(segment.order, entry=entry, exit=exit)
                self.resources.changed.add(key)
        if publish:
            self._flush()

    def adopt(self, records: Mapping[str, DomainRecord]) -> None:
        """Take in what was stored. The table must be empty."""
        for key, record in records.items():
            if isinstance(record, RingsRecord):
                self.resources.adopt_rings(key, record)
        for key, record in records.items():
            if isinstance(record, DomainCounters):
                self.counters = record
            elif not isinstance(record, RingsRecord):
                self._take_again(record)
                self.held[key] = record
        # A ring may have been stored that only a reservation needed.
        self.resources.repack()

    def _costs_from(self, node: str) -> Costs:
        """The scheme's costs, or under `--metric` the length of the first route that has room."""
        scheme = self.scheme
        if not scheme.path_finder.fixed_routes:
            return scheme.costs_from(node)
        costs = {}
        for gate in self.abstraction.gates_near(node):
            if path := next(scheme.path_finder.working_paths(node, gate), None):
                costs[gate] = length(path, scheme.path_finder.fixed_routes.lengths)
        return costs

    def _take_again(self, holding: Holding) -> None:
        if isinstance(holding, Segment):
            self.resources.adopt(holding.booking)
        elif isinstance(holding, BackupSegment):
            for backup in holding.backups:
                self.resources.shared_spare.adopt(backup)

    def _give_back(self, holding: Holding) -> None:
        if isinstance(holding, Segment):
            self.resources.cancel(holding.booking)
        elif isinstance(holding, BackupSegment):
            for backup in holding.backups:
                self.resources.close(backup)
        self.resources.changed.add(holding.order.key)

    def _flush(self) -> None:
        """Publish all that has changed."""
        changed = self.resources.changed
        if not self.publish:
            changed.clear()
            return
        # A segment's rules name the channels of the backup segments that it is attached to.
        moved = {key for key in changed if isinstance(self.held.get(key), BackupSegment)}
        for segment in self.segments() if moved else ():
            attachments = (*segment.order.entry.attachments, *segment.order.exit.attachments)
            if any(attachment.backup_segment in moved for attachment in attachments):
                changed.add(segment.order.key)
        keys = [COUNTERS_KEY, *sorted(changed)]
        changed.clear()
        self.publish(keys)

    def _flush_if_reachable(self) -> None:
        """A release never fails: a switch that is away gets its rules when it comes back."""
        if self.publish:
            with suppress(Unreachable):
                self._flush()
        else:
            self.resources.changed.clear()
