"""Restoration across domains: a new path for a lightpath whose protection has failed too.

No domain can tell alone that such a lightpath is down. Each reports which of its trunks, segments
and backup segments carry no light, and the parent follows the light through those. The new path is
unprotected. The lightpath keeps its own channels, and goes back to them on repair.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

from ..errors import Blocked
from ..model.failures import follow_light
from ..protocol.messages import FailureReport
from .lightpaths import ParentLightpaths
from .records import InterDomainBackup, LightpathKind, LightpathRecord
from .resources import InterDomainResources


class _Part(NamedTuple):
    """The smallest piece of a path of which the parent can know that it has failed."""

    kind: Literal["trunk", "segment", "backup segment"]
    #: A trunk's id, or an order's key.
    name: str
    #: Of a backup segment, the index of the gate before the piece. Its ring may need only some.
    gate: int = 0


class Outages:
    """What the domains' failure reports mean for the parent's lightpaths."""

    def __init__(self, reports: Sequence[FailureReport], resources: InterDomainResources) -> None:
        self.failed_trunks = {trunk for report in reports for trunk in report.failed_trunks}
        #: Whether each domain that reported knows the state of all its links.
        self.complete = all(report.complete for report in reports)
        self._cycles = resources.cycles
        self._failed = {_Part("trunk", trunk) for trunk in self.failed_trunks}
        for report in reports:
            self._failed.update(_Part("segment", key) for key in report.segments)
            self._failed.update(_Part("backup segment", *part) for part in report.backup_segments)

    def is_down(self, lightpath: LightpathRecord) -> bool:
        """Whether light fails to get through, by the working path and its protection.

        One direction is enough: between domains, both take the same detours.
        """
        working = [_Part("segment", lightpath.segment_key(0))]
        for at, trunk in enumerate(lightpath.route.trunks, 1):
            working += _Part("trunk", trunk), _Part("segment", lightpath.segment_key(at))
        is_failed, detour_at = self._failed.__contains__, partial(self._detour, lightpath, working)
        _, arrives = follow_light(working, is_failed, detour_at)
        return not arrives

    def _detour(
        self, lightpath: LightpathRecord, working: list[_Part], at: int
    ) -> tuple[list[_Part], int] | None:
        """The detour round `working[at]`, and where light goes on. Loose hop i is at index 2i."""
        for share in lightpath.cycle_shares:
            if working[at] == _Part("trunk", share.link):
                parts = self._cycles[share.cycle].detour_parts(share)
                return [_part_of_ring(part) for part in parts], at + 1
        for backup in lightpath.backups:
            first, last = 2 * backup.first, 2 * backup.last
            protected = range(first, last + 1) if backup.end_to_end else range(first + 1, last)
            if at in protected:
                return list(_parts_of(backup)), protected.stop
        return None


def learn_of_failures(lightpaths: ParentLightpaths) -> Outages:
    """Ask each domain that is in sync what has failed, and keep new routes off that."""
    children, resources = lightpaths.children, lightpaths.resources
    in_sync = [domain for domain in children.clients if domain not in children.out_of_sync]
    outages = Outages([children.clients[domain].failure_report() for domain in in_sync], resources)
    resources.spectrum.set_failed(outages.failed_trunks)
    for domain in in_sync:
        children.forget_costs(domain)
    return outages


def restore(lightpaths: ParentLightpaths, outages: Outages) -> bool:
    """Give each lightpath that is down a restoration path, and drop those of no more use.

    Returns whether any lightpath is down, restored or not.
    """
    down = {
        name: lightpath
        for name, lightpath in lightpaths.by_id.items()
        if lightpath.kind is LightpathKind.LIGHTPATH and outages.is_down(lightpath)
    }
    for name, path in list(lightpaths.restorations.items()):
        # A failure may still be there in a domain that is out of sync, and so has not reported, or
        # in one that has yet to hear from a switch.
        all_is_known = outages.complete and not lightpaths.children.out_of_sync
        is_repaired = all_is_known and name not in down
        if is_repaired or name not in lightpaths.by_id or outages.is_down(path):
            lightpaths.release([path])
    for name, lightpath in down.items():
        if name not in lightpaths.restorations:
            with suppress(Blocked):  # It stays down, until a repair or a release makes room.
                request = replace(lightpath.request, gbps=lightpath.gbps)
                lightpaths.keep(lightpaths.setup.restoration_path(name, request))
    return bool(down)


def _part_of_ring(part: str | tuple[str, int]) -> _Part:
    return _Part("trunk", part) if isinstance(part, str) else _Part("backup segment", *part)


def _parts_of(backup: InterDomainBackup) -> Iterator[_Part]:
    """A backup's trunks and backup segments. Each of those has two gates at most, so one piece."""
    for spare in backup.on_trunks:
        yield _Part("trunk", spare.path.links[0])
    for _, key in backup.segments:
        yield _Part("backup segment", key)
