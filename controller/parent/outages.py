"""Which lightpaths are down, worked out by the parent from the domains' opaque reports."""

from collections.abc import Sequence

from ..protocol.messages import FailureReport
from .attempt import InterDomainBackup, LightpathRecord
from .resources import InterDomainResources


class Outages:
    def __init__(self, reports: Sequence[FailureReport], resources: InterDomainResources) -> None:
        self.trunks = {trunk for report in reports for trunk in report.failed_trunks}
        self._segments = {key for report in reports for key in report.segments}
        self._stretches = {stretch for report in reports for stretch in report.rides}
        self._rides = {key for key, _ in self._stretches}
        self._cycles = resources.cycles

    def is_down(self, lightpath: LightpathRecord) -> bool:
        route = lightpath.route
        trunks = self.trunks.intersection(route.trunks)
        loose_hops = {
            at for at in range(len(route.loose_hops)) if lightpath.segment_key(at) in self._segments
        }
        for slot in lightpath.slots:
            needs = self._cycles[slot.cycle].relies_on(slot)
            if slot.link in trunks and not any(
                n in self.trunks or n in self._stretches for n in needs
            ):
                trunks.remove(slot.link)
        for bypass in filter(self._is_whole, lightpath.bypasses):
            trunks.difference_update(route.trunks[bypass.first : bypass.last])
            if bypass.end_to_end:
                loose_hops.difference_update(range(bypass.first, bypass.last + 1))
        return bool(trunks or loose_hops)

    def _is_whole(self, bypass: InterDomainBackup) -> bool:
        trunks = (lane.path.links[0] for lane in bypass.lanes)
        return self.trunks.isdisjoint(trunks) and self._rides.isdisjoint(k for _, k in bypass.rides)
