"""How the parent protects a loose route: on the global cycle, trunk by trunk, or end to end."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from math import inf

from controller.capacity.ledger import Stuck
from controller.capacity.pool import EVERYTHING, Risks, link_risk, node_risk
from controller.errors import Reason
from controller.hierarchy.backbone import Backbone
from controller.hierarchy.children import Children
from controller.hierarchy.draft import Bypass, Draft, Lessons, Timed
from controller.hierarchy.global_cycle import GlobalCycle
from controller.hierarchy.messages import RideOrder, Tap, ToGates
from controller.hierarchy.routing import LooseRoute, Query, Stay, Terminal, cheapest
from controller.network.disjoint import disjoint_pair
from controller.network.graph import Path
from controller.rules.switching import Mark, Space
from controller.schemes.base import Trunks

#: What a trunk costs a backup, against its delay: if it can share, and if it is cut now.
_SHARED, _DARK = 0.25, 1000.0


class Guard:
    def __init__(self, backbone: Backbone, children: Children) -> None:
        self._backbone, self._children = backbone, children
        self._topology = backbone.topology

    def protect(self, draft: Draft) -> None:
        """Take the spare on trunks, and add the rides and taps to the draft; or raise Stuck."""
        topology, trunks = self._topology, draft.lightpath.route.trunks
        if topology.guard is Trunks.NONE:
            return
        if topology.guard is Trunks.END_TO_END and not draft.lessons.piecewise:
            for first, last in self._between_bridges(trunks):
                self._end_to_end(draft, first, last)
            return
        for at, trunk in enumerate(trunks):
            if cycle := self._backbone.cycle_of.get(trunk):
                self._on_cycle(draft, at, cycle)
            elif trunk not in topology.zones.bridges:
                self._detour(draft, at, self._trunk_risks(trunk))

    def least_time(self, trunk: str) -> float:
        """The switching time of a trunk's quickest detour in an empty network; 0 for a bridge."""
        source, target = map(self._terminal, self._topology.trunks[trunk].ends)
        costs = self._backbone.delays.along | {trunk: inf}
        route = cheapest(
            Query(self._topology, source, target, self._topology.us.__getitem__, costs)
        )
        return self._backbone.delays.constant + self._least_delay(route) if route else 0

    def _on_cycle(self, draft: Draft, at: int, cycle: GlobalCycle) -> None:
        lightpath, rings = draft.lightpath, cycle.rings
        trunk, unsettled = lightpath.route.trunks[at], self._children.unsettled
        exact = self._backbone.options.reserve == "exact"
        grows = not rings.has_slot(trunk)
        mortal = not self._topology.mortal.isdisjoint(self._topology.trunks[trunk].ends)
        if grows and any(domain in unsettled for domain in cycle.domains):
            # Go round the domain that is away. The cycle's rides may be lit by the same cut.
            self._detour(draft, at, self._trunk_risks(trunk, *[cycle.risk] * (not exact)))
        elif exact or mortal:
            # A dead gate fires the detours of several trunks, which one ring cannot hold.
            self._along_cycle(draft, at, cycle, *[cycle.risk] * (not exact))
        else:
            if grows and not rings.can_grow():
                draft.lessons.cycles.add(cycle.name)
                raise Stuck(Reason.SPARE)
            slot = cycle.take(lightpath.id, trunk)
            lightpath.slots.append(slot)
            if grows:
                draft.grown.append(cycle.name)
                for domain, order in cycle.orders(len(rings.copies) - 1):
                    draft.orders[domain].append(order)
                    draft.blame[order.key] = draft.lessons.cycles, cycle.name
            stays = lightpath.route.stays
            draft.taps[at, True] = cycle.tap(trunk, slot.position, stays[at].exit)
            draft.taps[at + 1, False] = cycle.tap(trunk, slot.position, stays[at + 1].entry)

    def _along_cycle(self, draft: Draft, at: int, cycle: GlobalCycle, *also: str) -> None:
        """Hold only what one way round needs. The two ways of a straddling trunk take turns."""
        route, pool = draft.lightpath.route, self._backbone.pool
        trunk = route.trunks[at]
        risks, ranked = self._trunk_risks(trunk, *also), []
        for way in cycle.rings.cycle.ways(trunk, route.stays[at].exit, route.stays[at + 1].entry):
            backup = self._loosened(way)
            paths = list(_trunk_paths(backup))
            refused = any((stay.entry, stay.exit) in draft.lessons.rides for stay in backup.stays)
            if not refused and all(pool.price(path, risks) < inf for path in paths):
                depth = max(pool.depth(path, link_risk(trunk)) for path in paths)
                ranked.append((depth, self._least_delay(backup), backup))
        if not ranked:
            raise Stuck(Reason.SPARE, trunk)
        self._lay(draft, Bypass(at, at + 1, False), min(ranked)[-1], risks)

    def _detour(self, draft: Draft, at: int, risks: Risks) -> None:
        route, constant = draft.lightpath.route, self._backbone.delays.constant
        trunk, ends = route.trunks[at], (route.stays[at].exit, route.stays[at + 1].entry)
        source, target = map(self._terminal, ends)
        for quick in (True,) if draft.lessons.quick else (False, True):
            backup = self._search(source, target, risks, [trunk], draft.lessons, quick=quick)
            if backup and constant + self._least_delay(backup) <= self._topology.bound:
                keys = self._lay(draft, Bypass(at, at + 1, False), backup, risks)
                us = constant + sum(self._backbone.delays.along[link] for link in backup.trunks)
                draft.timed.append(Timed(us, 0, keys, (), trunk))
                return
        raise Stuck(Reason.SPARE, trunk)

    def _end_to_end(self, draft: Draft, first: int, last: int) -> None:
        """Each foreign zone is one risk to a domain: that costs spare, and tells it nothing."""
        lightpath, delays = draft.lightpath, self._backbone.delays
        stays, trunks = lightpath.route.stays[first : last + 1], lightpath.route.trunks[first:last]
        zones = [_zone_risk(stay) for stay in stays if stay.entry != stay.exit]
        risks = Risks.of(
            [*map(link_risk, trunks), *zones] if self._topology.shares else [EVERYTHING]
        )
        source, target = self._terminal(stays[0].entry), self._terminal(stays[-1].exit)
        backup = self._search(
            source, target, risks, trunks, draft.lessons, quick=draft.lessons.quick
        )
        if not backup:
            raise self._no_backup(draft, stays, trunks)
        draft.end_to_end.update(dict.fromkeys(range(first, last + 1)))
        keys = self._lay(draft, Bypass(first, last, True), backup, risks)
        back = [delays.back[trunk] for trunk in trunks]
        us = delays.constant + sum(back) + sum(delays.along[trunk] for trunk in backup.trunks)
        segments = tuple(map(lightpath.segment_key, range(first, last + 1)))
        draft.timed.append(Timed(us, min(back), keys, segments, trunks[len(trunks) // 2]))

    def _no_backup(self, draft: Draft, stays: Sequence[Stay], trunks: Sequence[str]) -> Stuck:
        """Where the route is a trap, set one path of a disjoint pair aside for the backup."""
        zones, lessons = self._topology.zones, draft.lessons
        ends = (stays[0].zone,) * 2, (stays[-1].zone,) * 2
        pair = disjoint_pair(zones, self._backbone.ledger.costs, *ends)
        if not pair:
            return Stuck(Reason.SPARE, trunks[0])
        for path in sorted(pair, key=lambda path: -len(path.links)):
            if not lessons.trunks and not set(path.links).isdisjoint(trunks) and not lessons.rides:
                lessons.trunks.update(path.links)
                return Stuck(Reason.DISJOINT)
        lessons.rides.clear()
        return Stuck(Reason.DISJOINT, trunks[0])

    def _search(
        self,
        source: Terminal,
        target: Terminal,
        risks: Risks,
        avoid: Collection[str],
        lessons: Lessons,
        *,
        quick: bool,
    ) -> LooseRoute | None:
        backbone, topology, unsettled = self._backbone, self._topology, self._children.unsettled
        costs = {
            trunk: backbone.delays.along[trunk] * (price or (0.999 if quick else _SHARED))
            for trunk, price in backbone.pool.prices(topology.gates.ends, risks).items()
        }
        costs.update((trunk, costs[trunk] * _DARK) for trunk in backbone.ledger.dark)
        costs.update(dict.fromkeys(avoid, inf))

        def across(gate: str) -> ToGates:
            return {} if topology.domain_of[gate] in unsettled else topology.us[gate]

        return cheapest(Query(topology, source, target, across, costs, lessons.rides))

    def _lay(
        self, draft: Draft, bypass: Bypass, backup: LooseRoute, risks: Risks
    ) -> tuple[str, ...]:
        """Open the backup's lanes on trunks, and order its rides. Returns their keys."""
        lightpath, lessons = draft.lightpath, draft.lessons
        lightpath.bypasses.append(bypass)
        marks: list[Mark | None] = [None]
        for path in _trunk_paths(backup):
            lane = self._backbone.pool.open(lightpath.id, path, risks)
            bypass.lanes.append(lane)
            marks.append(Mark(path.links[0], lane.wavelengths[0], Space.LANE, lane.labels[0]))
        marks.append(None)
        working = {
            lightpath.route.stays[at].zone: at for at in range(bypass.first, bypass.last + 1)
        }
        orders = []
        for n, stay in enumerate(backup.stays):
            key = f"{lightpath.segment_key(bypass.first)} ride {n + 1}"
            gates = tuple(dict.fromkeys((stay.entry, stay.exit)))
            foreign = tuple(risk for risk in risks.onward if risk != _zone_risk(stay))
            order = RideOrder(key, gates, marks[n], marks[n + 1], foreign, quick=lessons.quick)
            orders.append(order)
            bypass.rides.append((stay.domain, key))
            draft.blame[key] = lessons.rides, (stay.entry, stay.exit)
            if bypass.end_to_end and stay.zone in working:
                draft.end_to_end[working[stay.zone]] = order
            else:
                draft.orders[stay.domain].append(order)
        draft.taps[bypass.first, not bypass.end_to_end] = Tap(orders[0].key, 0, True)
        draft.taps[bypass.last, bypass.end_to_end] = Tap(orders[-1].key, len(gates) - 1, False)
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
        along: Mapping[str, float] = self._backbone.delays.along
        inside = sum(self._topology.us[stay.entry][stay.exit] for stay in route.stays)
        return inside + sum(along[trunk] for trunk in route.trunks)

    def _loosened(self, way: Path) -> LooseRoute:
        """A way round a global cycle, shortened wherever it comes back to a zone."""
        topology = self._topology
        last = {topology.zone_of[gate]: at for at, gate in enumerate(way.nodes)}
        stays, trunks, at = list[Stay](), list[str](), 0
        while at < len(way.nodes):
            entry = way.nodes[at]
            zone = topology.zone_of[entry]
            stays.append(Stay(topology.domain_of[entry], zone, entry, way.nodes[last[zone]]))
            trunks += way.links[last[zone] : last[zone] + 1]
            at = last[zone] + 1
        return LooseRoute(tuple(stays), tuple(trunks))

    def _between_bridges(self, trunks: Sequence[str]) -> Iterator[tuple[int, int]]:
        """The first and last stay of each stretch that has trunks, none of them a bridge."""
        cuts = [at for at, trunk in enumerate(trunks) if trunk in self._topology.zones.bridges]
        spans = zip([0, *(at + 1 for at in cuts)], [*cuts, len(trunks)], strict=True)
        return ((first, last) for first, last in spans if first < last)


def _zone_risk(stay: Stay) -> str:
    return f"zone:{stay.zone}"


def _trunk_paths(route: LooseRoute) -> Iterator[Path]:
    for trunk, before, after in zip(route.trunks, route.stays, route.stays[1:], strict=False):
        yield Path((before.exit, after.entry), (trunk,))
