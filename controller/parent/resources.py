"""The parent's books: the channels of the trunks, and the global cycles."""

from collections.abc import Sequence
from math import inf

from ..resources.shared_spare import SharedSpare
from ..resources.spectrum import Spectrum
from ..schemes.options import Options
from ..schemes.timing import Delays
from .attempt import Crankback, LightpathRecord, SetupAttempt
from .global_rings import GlobalCycle, GlobalCycleLayout, global_cycles
from .virtual_topology import VirtualTopology


class InterDomainResources:
    def __init__(
        self, topology: VirtualTopology, layouts: Sequence[GlobalCycleLayout], options: Options
    ) -> None:
        self.topology, self.options = topology, options
        self.delays = Delays(options.timing, topology.trunks.values())
        self.spectrum = Spectrum(
            {name: trunk.wavelengths for name, trunk in topology.trunks.items()}
        )
        self.shared_spare = SharedSpare(self.spectrum, set())
        self.cycles = {
            cycle.name: cycle for cycle in global_cycles(layouts, topology, self.shared_spare)
        }
        self.cycle_of: dict[str, GlobalCycle] = {
            trunk: cycle for cycle in self.cycles.values() for trunk in cycle.protected
        }

    def working_costs(self, crankback: Crankback) -> dict[str, float]:
        """A trunk is barred if it is full, or needs a ring that cannot be had."""
        costs = self.spectrum.costs | dict.fromkeys(crankback.trunks, inf)
        for cycle in map(self.cycles.__getitem__, crankback.cycles):
            costs.update((t, inf) for t in cycle.protected if not cycle.rings.has_slot(t))
        return costs

    def adopt(self, lightpath: LightpathRecord) -> None:
        for trunk, wavelength in lightpath.channels():
            self.spectrum.take_working(trunk, wavelength)
        for slot in lightpath.slots:
            self.cycles[slot.cycle].rings.adopt(slot)
        for bypass in lightpath.bypasses:
            for lane in bypass.lanes:
                self.shared_spare.adopt(lane)

    def cancel(self, lightpath: LightpathRecord) -> None:
        for trunk, wavelength in lightpath.channels():
            self.spectrum.give_back(trunk, wavelength)
        for slot in lightpath.slots:
            self.cycles[slot.cycle].rings.leave(slot)
        for bypass in lightpath.bypasses:
            for lane in bypass.lanes:
                self.shared_spare.close(lane)

    def discard(self, draft: SetupAttempt) -> None:
        self.cancel(draft.lightpath)
        for name in draft.grown:
            self.cycles[name].rings.drop_last()
