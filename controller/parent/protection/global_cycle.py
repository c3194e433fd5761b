"""Protection of the trunks by global cycles: p-cycles that run through several domains.

After a cut, the trunk's two ends send its light the other way round the cycle. As a rule the
lightpath has a share of a whole ring (global_rings.py). In three cases it has a backup of its own:
with `--reserve exact`, at a gate whose death is planned for, and where it would need a new ring
while a domain on the cycle is out of sync.

A ring can also need more wavelengths than there are, whatever the load: it may cross a domain
twice, or meet another cycle's ring. If every route fails and one did so for that reason, the routes
are tried again with a shared detour for each trunk, which needs one spare channel on a link.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from functools import partial
from math import inf

from ...cycles.cover import cycle_cover
from ...cycles.cycle import Cycle
from ...errors import Reason
from ...model.failures import cut_of
from ...model.graph import Path
from ...resources.shared_spare import Risks
from ...resources.spectrum import Stuck
from ...schemes.options import Options
from ..attempt import SetupAttempt
from ..crankback import Crankback, NextRoute, routes_from
from ..global_rings import GlobalCycle
from ..records import GlobalCycleLayout, InterDomainBackup
from ..routing import LooseHop, LooseRoute
from ..virtual_topology import VirtualTopology
from .base import InterDomainProtection


def cover_trunks(
    topology: VirtualTopology, wanted: Collection[str], options: Options
) -> list[GlobalCycleLayout]:
    """Global cycles for some trunks: a Hamiltonian one for each block of the mesh, or else several.

    It takes several where the search finds none, or none within `--max-hops`.
    """
    graph, hops = topology.mesh
    trunks = [link for link in graph.ends if link in wanted and link not in graph.bridges]
    cycle_of = cycle_cover(graph, needed=trunks, costs=hops, max_hops=options.max_hops)
    protected: dict[Cycle, list[str]] = {}
    for trunk in trunks:
        protected.setdefault(cycle_of[trunk], []).append(trunk)
    return [
        GlobalCycleLayout(cycle.nodes, cycle.links, tuple(its_trunks))
        for cycle, its_trunks in protected.items()
    ]


class GlobalCycleProtection(InterDomainProtection):
    """Each trunk that is no bridge is protected by a global cycle that it lies on or straddles."""

    @classmethod
    def lay_out(cls, topology: VirtualTopology, options: Options) -> list[GlobalCycleLayout]:
        return cover_trunks(topology, topology.trunks, options)

    def protect(self, attempt: SetupAttempt) -> None:
        for at, trunk in enumerate(attempt.lightpath.route.trunks):
            if cycle := self.resources.cycle_of.get(trunk):
                self.protect_on_cycle(attempt, at, cycle)

    def routes_to_try(self, next_route: NextRoute, crankback: Crankback) -> Iterator[LooseRoute]:
        yield from routes_from(next_route)
        if crankback.never_fits:
            crankback.without_rings = True
            crankback.start_again()
            yield from routes_from(next_route)

    def protect_on_cycle(self, attempt: SetupAttempt, at: int, cycle: GlobalCycle) -> None:
        """Protect the route's trunk with this index by its cycle. Raises Stuck."""
        trunk, out_of_sync = attempt.lightpath.route.trunks[at], self.children.out_of_sync
        needs_ring = not cycle.rings.free_shares(trunk)
        protected_nodes = self.topology.failure_model.protected_nodes
        has_protected_end = not protected_nodes.isdisjoint(self.topology.trunks[trunk].ends)
        is_exact = self.options.exact_spare
        # As within a domain, a link of one wavelength is protected by its cycle or not at all.
        may_do_without = is_exact or self.topology.trunks[trunk].wavelengths > 1
        is_off_rings = not (is_exact or self.resources.may_take_shares(trunk))
        if is_off_rings or (attempt.crankback.without_rings and may_do_without):
            self.backups.add_detour(attempt, at, self.backups.trunk_risks(attempt, trunk))
        elif needs_ring and any(domain in out_of_sync for domain in cycle.domains):
            # A new ring needs every domain on the cycle, so go round the one that is silent.
            self.backups.add_detour(attempt, at, self._risks(attempt, trunk, cycle))
        elif is_exact or has_protected_end:
            # A dead gate fires the detours of several trunks at once, which one ring cannot hold.
            self._add_backup_along(attempt, at, cycle)
        else:
            self._take_share(attempt, at, cycle, needs_ring=needs_ring)

    def _take_share(
        self, attempt: SetupAttempt, at: int, cycle: GlobalCycle, *, needs_ring: bool
    ) -> None:
        lightpath, refused_cycles = attempt.lightpath, attempt.crankback.cycles
        if needs_ring and not cycle.rings.can_grow():
            refused_cycles.add(cycle.name)
            self._note_if_never_fits(attempt, cycle)
            raise Stuck(Reason.SPARE)
        trunk, (start, end) = lightpath.route.trunks[at], lightpath.route.trunk_ends(at)
        share = cycle.take_share(lightpath.id, trunk)
        lightpath.cycle_shares.append(share)
        if needs_ring:
            attempt.grown_cycles.append(cycle.name)
            for domain, order in cycle.orders(len(cycle.rings.copies) - 1):
                attempt.orders[domain].append(order)
                attempt.on_refusal[order.key] = partial(refused_cycles.add, cycle.name)
        attempt.at_exit[at] = cycle.attachment(trunk, share.position, start)
        attempt.at_entry[at + 1] = cycle.attachment(trunk, share.position, end)

    def _add_backup_along(self, attempt: SetupAttempt, at: int, cycle: GlobalCycle) -> None:
        """Take the spare of one way round alone: the less loaded way, and then the quicker."""
        route, shared_spare = attempt.lightpath.route, self.resources.shared_spare
        trunk, refused = route.trunks[at], attempt.crankback.backup_hops
        risks, ranked = self._risks(attempt, trunk, cycle), []
        for way in cycle.rings.cycle.ways(trunk, *route.trunk_ends(at)):
            backup = self._as_loose_route(way)
            paths = list(backup.trunk_paths())
            was_refused = any((hop.entry, hop.exit) in refused for hop in backup.loose_hops)
            prices = (
                shared_spare.price(path, risks, attempt.lightpath.gbps or 0) for path in paths
            )
            if not was_refused and inf not in prices:
                load = max(shared_spare.load(path, cut_of(trunk)) for path in paths)
                ranked.append((load, self.backups.least_delay(backup), backup))
        if not ranked:
            self._note_if_never_fits(attempt, cycle)
            raise Stuck(Reason.SPARE, trunk)
        _, _, best = min(ranked)
        self.backups.book(attempt, InterDomainBackup(at, at + 1, end_to_end=False), best, risks)

    def _note_if_never_fits(self, attempt: SetupAttempt, cycle: GlobalCycle) -> None:
        """Tell the crankback if the route by itself needs more than some trunk of a cycle has."""
        topology, route = self.topology, attempt.lightpath.route
        needs = Counter(route.trunks)
        on_rings: set[str] = set()
        for trunk in route.trunks:
            its_cycle = self.resources.cycle_of.get(trunk)
            if not its_cycle or its_cycle.name in on_rings:
                continue
            needs.update(its_cycle.rings.cycle.links)
            if topology.failure_model.protected_nodes.isdisjoint(topology.trunks[trunk].ends):
                on_rings.add(its_cycle.name)  # One ring serves all such trunks of its cycle.
        trunks = (
            topology.trunks[link] for link in cycle.rings.cycle.links if link in topology.trunks
        )
        if any(needs[trunk.id] > trunk.wavelengths for trunk in trunks):
            attempt.crankback.never_fits = True

    def _risks(self, attempt: SetupAttempt, trunk: str, cycle: GlobalCycle) -> Risks:
        """The risks of a backup for a trunk whose other lightpaths may be on the cycle's rings."""
        if self.options.exact_spare:
            return self.backups.trunk_risks(attempt, trunk)
        # The same cut lights the rings, so a domain must not let this backup share with them.
        return self.backups.trunk_risks(attempt, trunk, cycle.failure)

    def _as_loose_route(self, way: Path) -> LooseRoute:
        """A way round a global cycle, cut short wherever it comes back to a zone."""
        topology = self.topology
        last_visit = {topology.zone_of[gate]: at for at, gate in enumerate(way.nodes)}
        loose_hops, trunks, at = list[LooseHop](), list[str](), 0
        while at < len(way.nodes):
            entry = way.nodes[at]
            zone = topology.zone_of[entry]
            leaves_at = last_visit[zone]
            loose_hops.append(
                LooseHop(topology.domain_of[entry], zone, entry, way.nodes[leaves_at])
            )
            trunks += way.links[leaves_at : leaves_at + 1]
            at = leaves_at + 1
        return LooseRoute(tuple(loose_hops), tuple(trunks))
