"""Backups across domains that belong to one lightpath: how they are routed, booked and ordered.

    a1 ============== b1
    :                  :
    a2 == c1 .. c2 == b2

The backup for the trunk a1=b1 is a loose route of its own: a1..a2, a2=c1, c1..c2, c2=b2, b2..b1.
The parent takes shared spare on its two trunks, and orders a backup segment for each of its three
loose hops. Each order lists the failures that would light it, so that the domain can share too.
"""

from collections.abc import Collection
from functools import partial
from math import inf

from ...errors import Reason
from ...model.failures import Failure, FailureKind
from ...protocol.messages import Attachment, BackupSegmentOrder, ToGates
from ...resources.shared_spare import DEDICATED, Risks
from ...resources.spectrum import Stuck
from ...rules.cross_connects import LabelledChannel, LabelSpace
from ...schemes.timing import TOLERANCE_US
from ..attempt import SetupAttempt, SwitchingTime
from ..children import Children
from ..records import InterDomainBackup
from ..resources import InterDomainResources
from ..routing import LooseHop, LooseRoute, Query, Terminal, cheapest

#: A trunk costs a backup its delay, times this if it can share a spare channel there.
_SHARED = 0.25
#: Where the quickest backup is wanted, sharing only breaks ties.
_SHARED_IF_QUICK = 0.999
#: A trunk that is down now is the last resort. It is not barred, as it will be repaired.
_FAILED = 1000.0


def cut_in_zone(hop: LooseHop) -> Failure:
    """A cut anywhere in a loose hop's zone, as one failure."""
    return Failure(FailureKind.ZONE, hop.zone)


class Backups:
    """The steps that the ways of protection share."""

    def __init__(self, resources: InterDomainResources, children: Children) -> None:
        self._resources = resources
        self._topology = resources.topology
        self._children = children

    def add_detours(self, attempt: SetupAttempt) -> None:
        """Give each trunk of the route a backup of its own. A bridge can have none."""
        for at, trunk in enumerate(attempt.lightpath.route.trunks):
            if trunk not in self._topology.zones.bridges:
                self.add_detour(attempt, at, self.trunk_risks(attempt, trunk))

    def add_detour(self, attempt: SetupAttempt, at: int, risks: Risks) -> None:
        """Give one trunk the backup that adds least spare, or the quickest if that is too slow."""
        route, crankback, delays = (
            attempt.lightpath.route,
            attempt.crankback,
            self._resources.delays,
        )
        trunk, ends = route.trunks[at], route.trunk_ends(at)
        bound = attempt.service.bound_us if trunk in self._topology.bounded_trunks else inf
        for quick in (True,) if crankback.quick else (False, True):
            backup = self.search(attempt, ends, risks, [trunk], quick=quick)
            if backup and delays.constant + self.least_delay(backup) <= bound + TOLERANCE_US:
                keys = self.book(
                    attempt, InterDomainBackup(at, at + 1, end_to_end=False), backup, risks
                )
                if bound < inf:
                    us = delays.constant + sum(delays.along[link] for link in backup.trunks)
                    attempt.switching_times.append(SwitchingTime(us, 0, keys, (), trunk))
                return
        is_out_of_reach = self._resources.spectrum.transmission and not self.quickest_detour(trunk)
        raise Stuck(Reason.REACH if is_out_of_reach else Reason.SPARE, trunk)

    def quickest_detour(self, trunk: str) -> LooseRoute | None:
        """A trunk's quickest detour in an empty network, if it has any within reach."""
        topology = self._topology
        source, target = map(self.terminal, topology.trunks[trunk].ends)
        costs = self._resources.delays.along | dict.fromkeys((trunk, *topology.too_long), inf)
        return cheapest(Query(topology, source, target, topology.us.__getitem__, costs))

    def trunk_risks(self, attempt: SetupAttempt, trunk: str, *also: Failure) -> Risks:
        """The risks of a trunk's detour: the failures that take the trunk down, and any others."""
        if not attempt.service.shared:
            return DEDICATED
        ends = self._topology.trunks[trunk].ends
        cycle = self._resources.cycle_of.get(trunk)
        if cycle and cycle.rings.has_shares(trunk):
            # The same cut lights the rings, so a domain must not let this backup share with them.
            also = (*also, cycle.failure)
        return Risks.of([*self._topology.failure_model.hitting(trunk, ends), *also])

    def search(
        self,
        attempt: SetupAttempt,
        ends: tuple[str, str],
        risks: Risks,
        avoid: Collection[str],
        *,
        quick: bool,
    ) -> LooseRoute | None:
        """A loose route for a backup between two nodes, which keeps off the trunks in `avoid`."""
        resources, topology = self._resources, self._topology
        source, target = map(self.terminal, ends)
        shared = _SHARED_IF_QUICK if quick else _SHARED
        costs = {
            trunk: resources.delays.along[trunk] * (new_channels or shared)
            for trunk, new_channels in resources.shared_spare.prices(
                topology.gates.ends, risks, attempt.lightpath.gbps or 0
            ).items()
        }
        for trunk in resources.spectrum.failed_links:
            costs[trunk] *= _FAILED
        costs.update(dict.fromkeys(avoid, inf))

        def across(gate: str) -> ToGates:
            is_silent = topology.domain_of[gate] in self._children.out_of_sync
            return {} if is_silent else topology.us[gate]

        refused = attempt.crankback.backup_hops
        return cheapest(Query(topology, source, target, across, costs, refused))

    def book(
        self, attempt: SetupAttempt, backup: InterDomainBackup, route: LooseRoute, risks: Risks
    ) -> tuple[str, ...]:
        """Take a backup's spare on trunks, order its segments, and attach the lightpath to it.

        Returns the keys of the backup segments. Raises Stuck.
        """
        lightpath = attempt.lightpath
        lightpath.backups.append(backup)  # First, so that an undo finds whatever is taken below.
        for path in route.trunk_paths():
            spare = self._resources.shared_spare.open(
                lightpath.id, path, risks, attempt.lightpath.gbps or 0
            )
            backup.on_trunks.append(spare)
        self._resources.note_detour(lightpath, backup)
        orders = self._order_segments(attempt, backup, route, risks)
        start = Attachment(orders[0].key, 0, onward=True)
        end = Attachment(orders[-1].key, len(orders[-1].gates) - 1, onward=False)
        if backup.end_to_end:
            attempt.at_entry[backup.first], attempt.at_exit[backup.last] = start, end
        else:
            attempt.at_exit[backup.first], attempt.at_entry[backup.last] = start, end
        return tuple(order.key for order in orders)

    def terminal(self, node: str) -> Terminal:
        """A gate or an endpoint as the end of a backup, with its least delay to each gate."""
        topology = self._topology
        if node in topology.zone_of:
            domain, zone = topology.domain_of[node], topology.zone_of[node]
            return Terminal(domain, zone, node, topology.us[node])
        location = self._children.locate(node)
        return Terminal(location.domain, location.zone, node, location.us)

    def least_delay(self, route: LooseRoute) -> float:
        """The µs that a backup between two gates would add, if every domain were empty."""
        inside = sum(self._topology.us[hop.entry].get(hop.exit, inf) for hop in route.loose_hops)
        return inside + sum(self._resources.delays.along[trunk] for trunk in route.trunks)

    def _order_segments(
        self, attempt: SetupAttempt, backup: InterDomainBackup, route: LooseRoute, risks: Risks
    ) -> list[BackupSegmentOrder]:
        lightpath, crankback = attempt.lightpath, attempt.crankback
        on_trunks = (
            LabelledChannel.on(spare.channels[0], LabelSpace.BACKUP, spare.labels[0])
            for spare in backup.on_trunks
        )
        channels = [None, *on_trunks, None]
        protected = range(backup.first, backup.last + 1) if backup.end_to_end else ()
        working_hop_in = {lightpath.route.loose_hops[at].zone: at for at in protected}
        # A quick backup segment makes no domain add rings under it.
        quick = crankback.quick or crankback.without_rings or self._resources.short_rings
        orders = []
        for at, hop in enumerate(route.loose_hops):
            order = BackupSegmentOrder(
                f"{lightpath.segment_key(backup.first)} ride {at + 1}",
                tuple(dict.fromkeys((hop.entry, hop.exit))),
                channels[at],
                channels[at + 1],
                # For its own zone, the domain puts the very links of the working segment.
                tuple(risk for risk in risks.onward if risk != cut_in_zone(hop)),
                quick=quick,
                gbps=attempt.lightpath.gbps,
            )
            orders.append(order)
            backup.segments.append((hop.domain, order.key))
            attempt.on_refusal[order.key] = partial(
                crankback.backup_hops.add, (hop.entry, hop.exit)
            )
            if hop.zone in working_hop_in:
                # It goes inside the working segment's order, so that the two are routed disjoint.
                attempt.end_to_end[working_hop_in[hop.zone]] = order
            else:
                attempt.orders[hop.domain].append(order)
        return orders
