"""The parent's books: the channels of the trunks, and the global cycles."""

from collections.abc import Sequence
from math import inf

from controller.capacity.ledger import Ledger
from controller.capacity.pool import Pool
from controller.hierarchy.draft import Draft, Lessons, Lightpath
from controller.hierarchy.global_cycle import GlobalCycle, Layout, global_cycles
from controller.hierarchy.virtual import VirtualTopology
from controller.schemes.options import Options
from controller.schemes.timing import Delays


class Backbone:
    def __init__(
        self, topology: VirtualTopology, layouts: Sequence[Layout], options: Options
    ) -> None:
        self.topology, self.options = topology, options
        self.delays = Delays(options.timing, topology.trunks.values())
        self.ledger = Ledger({name: trunk.wavelengths for name, trunk in topology.trunks.items()})
        self.pool = Pool(self.ledger, set())
        self.cycles = {cycle.name: cycle for cycle in global_cycles(layouts, topology, self.pool)}
        self.cycle_of: dict[str, GlobalCycle] = {
            trunk: cycle for cycle in self.cycles.values() for trunk in cycle.protected
        }

    def working_costs(self, lessons: Lessons) -> dict[str, float]:
        """A trunk is barred if it is full, or needs a ring that cannot be had."""
        costs = self.ledger.costs | dict.fromkeys(lessons.trunks, inf)
        for cycle in map(self.cycles.__getitem__, lessons.cycles):
            costs.update((t, inf) for t in cycle.protected if not cycle.rings.has_slot(t))
        return costs

    def adopt(self, lightpath: Lightpath) -> None:
        for trunk, wavelength in lightpath.channels():
            self.ledger.take_working(trunk, wavelength)
        for slot in lightpath.slots:
            self.cycles[slot.cycle].rings.adopt(slot)
        for bypass in lightpath.bypasses:
            for lane in bypass.lanes:
                self.pool.adopt(lane)

    def cancel(self, lightpath: Lightpath) -> None:
        for trunk, wavelength in lightpath.channels():
            self.ledger.give_back(trunk, wavelength)
        for slot in lightpath.slots:
            self.cycles[slot.cycle].rings.leave(slot)
        for bypass in lightpath.bypasses:
            for lane in bypass.lanes:
                self.pool.close(lane)

    def discard(self, draft: Draft) -> None:
        self.cancel(draft.lightpath)
        for name in draft.grown:
            self.cycles[name].rings.drop_last()
