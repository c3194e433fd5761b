"""The parent's resources: the channels of the trunks, and the global cycles."""

from collections import defaultdict
from collections.abc import Sequence
from math import inf

from ..model.channels import starts_in
from ..resources.assignment import assignment_named
from ..resources.shared_spare import SharedBackup, SharedSpare
from ..resources.spectrum import Spectrum
from ..schemes.fixed_routes import metric_costs
from ..schemes.optics import transmission_for
from ..schemes.options import Options
from ..schemes.timing import Delays
from .attempt import SetupAttempt
from .crankback import Crankback
from .global_rings import GlobalCycle, global_cycles
from .records import GlobalCycleLayout, InterDomainBackup, LightpathRecord
from .virtual_topology import VirtualTopology


class InterDomainResources:
    """The spectrum, shared spare and rings of the trunks. A domain has the same for its links."""

    def __init__(
        self, topology: VirtualTopology, layouts: Sequence[GlobalCycleLayout], options: Options
    ) -> None:
        self.topology = topology
        self.delays = Delays(options.timing, topology.trunks.values())
        trunks = topology.trunks.values()
        self.spectrum = Spectrum(
            {link.id: link.wavelengths for link in trunks},
            transmission_for(options, trunks, (), gates=topology.zone_of),
            assignment_named(options.assignment),
            seed=f"{options.seed} trunks",
        )
        self._lengths = metric_costs(options.metric, trunks) if options.metric != "load" else None
        # Backups on trunks are never repacked, so nobody needs to hear of changes.
        self.shared_spare = SharedSpare(self.spectrum, changed=set())
        #: Whether backup segments must take the shortest way. `--max-hops` has counted on that.
        self.short_rings = options.max_hops is not None and bool(layouts)
        cycles = global_cycles(layouts, topology, self.shared_spare, quick=self.short_rings)
        self.cycles = {cycle.name: cycle for cycle in cycles}
        #: The cycle that protects each trunk.
        self.cycle_of: dict[str, GlobalCycle] = {
            trunk: cycle for cycle in cycles for trunk in cycle.protected
        }
        #: By trunk, the first channel of each of its detours that may share with the rings.
        self._detours: defaultdict[str, set[SharedBackup]] = defaultdict(set)

    def note_detour(self, lightpath: LightpathRecord, backup: InterDomainBackup) -> None:
        """Hear of a backup that has its spare on trunks, in case it must keep rings off a trunk."""
        trunk = lightpath.route.trunks[backup.first]
        cycle, spare = self.cycle_of.get(trunk), backup.on_trunks[0]
        if cycle and cycle.failure not in spare.risks.onward:
            self._detours[trunk].add(spare)

    def may_take_shares(self, trunk: str) -> bool:
        """False while the trunk has a detour that domains may have put on the rings' channels.

        A cut of the trunk would light that detour, and so must light no ring.
        """
        return not self._detours.get(trunk)

    def working_costs(self, crankback: Crankback, gbps: float | None = None) -> dict[str, float]:
        """What each trunk costs a working path. One that needs a refused ring is barred."""
        costs = self.spectrum.costs | dict.fromkeys(crankback.trunks, inf)
        if self._lengths:
            costs |= {trunk: self._lengths[trunk] for trunk, cost in costs.items() if cost < inf}
        costs.update(dict.fromkeys(self.too_narrow(gbps), inf))
        for name in crankback.cycles:
            cycle = self.cycles[name]
            for trunk in cycle.protected:
                if not cycle.rings.free_shares(trunk):
                    costs[trunk] = inf
        return costs

    def too_narrow(self, gbps: float | None, *, in_all: bool = False) -> list[str]:
        """The trunks with too few adjacent free slots for a rate, or with too few `in_all`."""
        transmission, narrow = self.spectrum.transmission, []
        if transmission and gbps:
            for trunk, fibre in self.spectrum.fibres.items():
                width = transmission.width((trunk,), gbps) or 1
                if fibre.free.bit_count() < width or not (in_all or starts_in(fibre.free, width)):
                    narrow.append(trunk)
        return narrow

    def adopt(self, lightpath: LightpathRecord) -> None:
        """Take in a stored lightpath. The rings that it uses must have been taken in first."""
        for channel in lightpath.own_channels():
            self.spectrum.take_working(*channel)
        for share in lightpath.cycle_shares:
            self.cycles[share.cycle].rings.adopt(share)
        for backup in lightpath.backups:
            for spare in backup.on_trunks:
                self.shared_spare.adopt(spare)
            self.note_detour(lightpath, backup)

    def cancel(self, lightpath: LightpathRecord) -> None:
        """Give back all that a lightpath has on trunks."""
        for channel in lightpath.own_channels():
            self.spectrum.give_back(channel)
        for share in lightpath.cycle_shares:
            self.cycles[share.cycle].rings.give_back(share)
        for backup in lightpath.backups:
            for spare in backup.on_trunks:
                self.shared_spare.close(spare)
                self._detours[lightpath.route.trunks[backup.first]].discard(spare)

    def undo(self, attempt: SetupAttempt) -> None:
        """Give back all that a failed attempt has taken, new rings too. Undo the latest first."""
        self.cancel(attempt.lightpath)
        for name in attempt.grown_cycles:
            self.cycles[name].rings.drop_last()
