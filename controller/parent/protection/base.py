"""How the parent protects a loose route: on the global cycle, trunk by trunk, or end to end."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from math import inf

from ...errors import Reason
from ...model.disjoint import disjoint_pair
from ...model.graph import Path
from ...model.service import TrunkProtection
from ...protocol.messages import Attachment, BackupSegmentOrder, ToGates
from ...resources.shared_spare import EVERYTHING, Risks, link_risk, node_risk
from ...resources.spectrum import Stuck
from ...rules.cross_connects import LabelledChannel, LabelSpace
from ..attempt import (
    Crankback,
    InterDomainBackup,
    SetupAttempt,
    SwitchingTimeCheck,
)
from ..children import Children
from ..global_rings import GlobalCycle
from ..resources import InterDomainResources
from ..routing import LooseHop, LooseRoute, Query, Terminal, cheapest

#: What a trunk costs a backup, against its delay: if it can share, and if it is cut now.
_SHARED, _DARK = 0.25, 1000.0


class Guard:
    def __init__(self, resources: InterDomainResources, children: Children) -> None:
        self._resources, self._children = resources, children
        self._topology = resources.topology

    def protect(self, draft: SetupAttempt) -> None:
        """Take the spare on trunks, and add the rides and taps to the draft; or raise Stuck."""
        topology, trunks = self._topology, draft.lightpath.route.trunks
        if topology.guard is TrunkProtection.NONE:
            return
        if topology.guard is TrunkProtection.END_TO_END and not draft.crankback.piecewise:
            for first, last in self._between_bridges(trunks):
                self._end_to_end(draft, first, last)
            return
        for at, trunk in enumerate(trunks):
            if cycle := self._resources.cycle_of.get(trunk):
                self._on_cycle(draft, at, cycle)
            elif trunk not in topology.zones.bridges:
                self._detour(draft, at, self._trunk_risks(trunk))

    def least_time(self, trunk: str) -> float:
        """The switching time of a trunk's quickest detour in an empty network; 0 for a bridge."""
        source, target = map(self._terminal, self._topology.trunks[trunk].ends)
        costs = self._resources.delays.along | {trunk: inf}
        route = cheapest(
            Query(self._topology, source, target, self._topology.us.__getitem__, costs)
        )
        return self._resources.delays.constant + self._least_delay(route) if route else 0

    def _on_cycle(self, draft: SetupAttempt, at: int, cycle: GlobalCycle) -> None:
        lightpath, rings = draft.lightpath, cycle.rings
        trunk, out_of_sync = lightpath.route.trunks[at], self._children.out_of_sync
        exact = self._resources.options.reserve == "exact"
        grows = not rings.has_slot(trunk)
        mortal = not self._topology.mortal.isdisjoint(self._topology.trunks[trunk].ends)
        if grows and any(domain in out_of_sync for domain in cycle.domains):
            # Go round the domain that is away. The cycle's rides may be lit by the same cut.
            self._detour(draft, at, self._trunk_risks(trunk, *[cycle.risk] * (not exact)))
        elif exact or mortal:
            # A dead gate fires the detours of several trunks, which one ring cannot hold.
            self._along_cycle(draft, at, cycle, *[cycle.risk] * (not exact))
        else:
            if grows and not rings.can_grow():
                draft.crankback.cycles.add(cycle.name)
                raise Stuck(Reason.SPARE)
            slot = cycle.take(lightpath.id, trunk)
            lightpath.slots.append(slot)
            if grows:
                draft.grown.append(cycle.name)
                for domain, order in cycle.orders(len(rings.copies) - 1):
                    draft.orders[domain].append(order)
                    draft.blame[order.key] = draft.crankback.cycles, cycle.name
            loose_hops = lightpath.route.loose_hops
            draft.attachments[at, True] = cycle.tap(trunk, slot.position, loose_hops[at].exit)
            draft.attachments[at + 1, False] = cycle.tap(
                trunk, slot.position, loose_hops[at + 1].entry
            )

    def _along_cycle(self, draft: SetupAttempt, at: int, cycle: GlobalCycle, *also: str) -> None:
        """Hold only what one way round needs. The two ways of a straddling trunk take turns."""
        route, shared_spare = draft.lightpath.route, self._resources.shared_spare
        trunk = route.trunks[at]
        risks, ranked = self._trunk_risks(trunk, *also), []
        for way in cycle.rings.cycle.ways(
            trunk, route.loose_hops[at].exit, route.loose_hops[at + 1].entry
        ):
            backup = self._loosened(way)
            paths = list(_trunk_paths(backup))
            refused = any(
                (stay.entry, stay.exit) in draft.crankback.rides for stay in backup.loose_hops
            )
            if not refused and all(shared_spare.price(path, risks) < inf for path in paths):
                depth = max(shared_spare.depth(path, link_risk(trunk)) for path in paths)
                ranked.append((depth, self._least_delay(backup), backup))
        if not ranked:
            raise Stuck(Reason.SPARE, trunk)
        self._lay(draft, InterDomainBackup(at, at + 1, False), min(ranked)[-1], risks)

    def _detour(self, draft: SetupAttempt, at: int, risks: Risks) -> None:
        route, constant = draft.lightpath.route, self._resources.delays.constant
        trunk, ends = route.trunks[at], (route.loose_hops[at].exit, route.loose_hops[at + 1].entry)
        source, target = map(self._terminal, ends)
        for quick in (True,) if draft.crankback.quick else (False, True):
            backup = self._search(source, target, risks, [trunk], draft.crankback, quick=quick)
            if backup and constant + self._least_delay(backup) <= self._topology.bound:
                keys = self._lay(draft, InterDomainBackup(at, at + 1, False), backup, risks)
                us = constant + sum(self._resources.delays.along[link] for link in backup.trunks)
                draft.timed.append(SwitchingTimeCheck(us, 0, keys, (), trunk))
                return
        raise Stuck(Reason.SPARE, trunk)

    def _end_to_end(self, draft: SetupAttempt, first: int, last: int) -> None:
        """Each foreign zone is one risk to a domain: that costs spare, and tells it nothing."""
        lightpath, delays = draft.lightpath, self._resources.delays
        loose_hops, trunks = (
            lightpath.route.loose_hops[first : last + 1],
            lightpath.route.trunks[first:last],
        )
        zones = [_zone_risk(stay) for stay in loose_hops if stay.entry != stay.exit]
        risks = Risks.of(
            [*map(link_risk, trunks), *zones] if self._topology.shares else [EVERYTHING]
        )
        source, target = self._terminal(loose_hops[0].entry), self._terminal(loose_hops[-1].exit)
        backup = self._search(
            source, target, risks, trunks, draft.crankback, quick=draft.crankback.quick
        )
        if not backup:
            raise self._no_backup(draft, loose_hops, trunks)
        draft.end_to_end.update(dict.fromkeys(range(first, last + 1)))
        keys = self._lay(draft, InterDomainBackup(first, last, True), backup, risks)
        back = [delays.back[trunk] for trunk in trunks]
        us = delays.constant + sum(back) + sum(delays.along[trunk] for trunk in backup.trunks)
        segments = tuple(map(lightpath.segment_key, range(first, last + 1)))
        draft.timed.append(
            SwitchingTimeCheck(us, min(back), keys, segments, trunks[len(trunks) // 2])
        )

    def _no_backup(
        self, draft: SetupAttempt, loose_hops: Sequence[LooseHop], trunks: Sequence[str]
    ) -> Stuck:
        """Where the route is a trap, set one path of a disjoint pair aside for the backup."""
        zones, crankback = self._topology.zones, draft.crankback
        ends = (loose_hops[0].zone,) * 2, (loose_hops[-1].zone,) * 2
        pair = disjoint_pair(zones, self._resources.spectrum.costs, *ends)
        if not pair:
            return Stuck(Reason.SPARE, trunks[0])
        for path in sorted(pair, key=lambda path: -len(path.links)):
            if (
                not crankback.trunks
                and not set(path.links).isdisjoint(trunks)
                and not crankback.rides
            ):
                crankback.trunks.update(path.links)
                return Stuck(Reason.DISJOINT)
        crankback.rides.clear()
        return Stuck(Reason.DISJOINT, trunks[0])

    def _search(
        self,
        source: Terminal,
        target: Terminal,
        risks: Risks,
        avoid: Collection[str],
        crankback: Crankback,
        *,
        quick: bool,
    ) -> LooseRoute | None:
        resources, topology, out_of_sync = (
            self._resources,
            self._topology,
            self._children.out_of_sync,
        )
        costs = {
            trunk: resources.delays.along[trunk] * (price or (0.999 if quick else _SHARED))
            for trunk, price in resources.shared_spare.prices(topology.gates.ends, risks).items()
        }
        costs.update((trunk, costs[trunk] * _DARK) for trunk in resources.spectrum.failed_links)
        costs.update(dict.fromkeys(avoid, inf))

        def across(gate: str) -> ToGates:
            return {} if topology.domain_of[gate] in out_of_sync else topology.us[gate]

        return cheapest(Query(topology, source, target, across, costs, crankback.rides))

    def _lay(
        self, draft: SetupAttempt, bypass: InterDomainBackup, backup: LooseRoute, risks: Risks
    ) -> tuple[str, ...]:
        """Open the backup's lanes on trunks, and order its rides. Returns their keys."""
        lightpath, crankback = draft.lightpath, draft.crankback
        lightpath.bypasses.append(bypass)
        marks: list[LabelledChannel | None] = [None]
        for path in _trunk_paths(backup):
            lane = self._resources.shared_spare.open(lightpath.id, path, risks)
            bypass.lanes.append(lane)
            marks.append(
                LabelledChannel(
                    path.links[0], lane.wavelengths[0], LabelSpace.BACKUP, lane.labels[0]
                )
            )
        marks.append(None)
        working = {
            lightpath.route.loose_hops[at].zone: at for at in range(bypass.first, bypass.last + 1)
        }
        orders = []
        for n, stay in enumerate(backup.loose_hops):
            key = f"{lightpath.segment_key(bypass.first)} ride {n + 1}"
            gates = tuple(dict.fromkeys((stay.entry, stay.exit)))
            foreign = tuple(risk for risk in risks.onward if risk != _zone_risk(stay))
            order = BackupSegmentOrder(
                key, gates, marks[n], marks[n + 1], foreign, quick=crankback.quick
            )
            orders.append(order)
            bypass.rides.append((stay.domain, key))
            draft.blame[key] = crankback.rides, (stay.entry, stay.exit)
            if bypass.end_to_end and stay.zone in working:
                draft.end_to_end[working[stay.zone]] = order
            else:
                draft.orders[stay.domain].append(order)
        draft.attachments[bypass.first, not bypass.end_to_end] = Attachment(orders[0].key, 0, True)
        draft.attachments[bypass.last, bypass.end_to_end] = Attachment(
            orders[-1].key, len(gates) - 1, False
        )
        return tuple(order.key for order in orders)

    def _trunk_risks(self, trunk: str, *also: str) -> Risks:
        if not self._topology.shares:
            return Risks.of([EVERYTHING])
        mortal = (end for end in self._topology.trunks[trunk].ends if end in self._topology.mortal)
        return Risks.of([link_risk(trunk), *map(node_risk, mortal), *also])

    def _terminal(self, node: str) -> Terminal:
        topology = self._topology
        if node in topology.zone_of:
            return Terminal(
                topology.domain_of[node], topology.zone_of[node], node, topology.us[node]
            )
        location = self._children.locate(node)
        return Terminal(location.domain, location.zone, node, location.us)

    def _least_delay(self, route: LooseRoute) -> float:
        """Of a route between two gates."""
        along: Mapping[str, float] = self._resources.delays.along
        inside = sum(self._topology.us[stay.entry][stay.exit] for stay in route.loose_hops)
        return inside + sum(along[trunk] for trunk in route.trunks)

    def _loosened(self, way: Path) -> LooseRoute:
        """A way round a global cycle, shortened wherever it comes back to a zone."""
        topology = self._topology
        last = {topology.zone_of[gate]: at for at, gate in enumerate(way.nodes)}
        loose_hops, trunks, at = list[LooseHop](), list[str](), 0
        while at < len(way.nodes):
            entry = way.nodes[at]
            zone = topology.zone_of[entry]
            loose_hops.append(
                LooseHop(topology.domain_of[entry], zone, entry, way.nodes[last[zone]])
            )
            trunks += way.links[last[zone] : last[zone] + 1]
            at = last[zone] + 1
        return LooseRoute(tuple(loose_hops), tuple(trunks))

    def _between_bridges(self, trunks: Sequence[str]) -> Iterator[tuple[int, int]]:
        """The first and last stay of each stretch that has trunks, none of them a bridge."""
        cuts = [at for at, trunk in enumerate(trunks) if trunk in self._topology.zones.bridges]
        spans = zip([0, *(at + 1 for at in cuts)], [*cuts, len(trunks)], strict=True)
        return ((first, last) for first, last in spans if first < last)


def _zone_risk(stay: LooseHop) -> str:
    return f"zone:{stay.zone}"


def _trunk_paths(route: LooseRoute) -> Iterator[Path]:
    for trunk, before, after in zip(
        route.trunks, route.loose_hops, route.loose_hops[1:], strict=False
    ):
        yield Path((before.exit, after.entry), (trunk,))
