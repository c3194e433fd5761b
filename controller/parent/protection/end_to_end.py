"""Path protection across domains: one backup from a lightpath's source to its target.

    s .. a1 ====== b1 .. t      The backup s..a2, a2=b2, b2..t protects the trunk and both segments.
    :                    :      It takes no trunk of the working path. Where the two cross the same
    a2 ================ b2      zone, the domain routes them together, to keep them link-disjoint.

Nothing can protect a bridge, so a route that crosses one has a backup on each side of it.
"""

from collections.abc import Collection, Iterator, Sequence

from ...errors import Reason
from ...model.disjoint import disjoint_pair
from ...model.failures import cut_of
from ...model.graph import spans_without
from ...model.paths import hop_costs
from ...resources.shared_spare import DEDICATED, Risks
from ...resources.spectrum import Stuck
from ..attempt import SetupAttempt, SwitchingTime
from ..crankback import MAX_ROUTES, Crankback, NextRoute
from ..records import InterDomainBackup
from ..routing import LooseHop, LooseRoute
from .backups import cut_in_zone
from .base import InterDomainProtection


class EndToEndProtection(InterDomainProtection):
    """Each lightpath gets one backup, which protects its segments within domains too."""

    def protect(self, attempt: SetupAttempt) -> None:
        if attempt.crankback.piecewise:
            self.backups.add_detours(attempt)
            return
        trunks, bridges = attempt.lightpath.route.trunks, self.topology.zones.bridges
        for first, last in spans_without(trunks, bridges):
            self._add_backup(attempt, first, last)

    def routes_to_try(self, next_route: NextRoute, crankback: Crankback) -> Iterator[LooseRoute]:
        """Twice the usual number, so that there are tries left for piecewise protection."""
        for tried in range(2 * MAX_ROUTES):
            route = next_route()
            if (not route or tried == MAX_ROUTES) and _falls_back(crankback):
                route = next_route()
            if not route:
                return
            yield route

    def trunks_out_of_reach(self) -> Collection[str]:
        """A trunk with no detour of its own may yet have a backup from end to end."""
        return self.topology.too_long

    def routes_by_time(self, crankback: Crankback) -> bool:
        """News of a cut goes back along the working path, so its delay counts too."""
        return crankback.quick

    def _add_backup(self, attempt: SetupAttempt, first: int, last: int) -> None:
        """Protect the loose hops from `first` to `last`, and the trunks between them."""
        lightpath, crankback, delays = attempt.lightpath, attempt.crankback, self.resources.delays
        hops = lightpath.route.loose_hops[first : last + 1]
        trunks = lightpath.route.trunks[first:last]
        risks = _risks(hops, trunks) if attempt.service.shared else DEDICATED
        ends = hops[0].entry, hops[-1].exit
        route = self.backups.search(attempt, ends, risks, trunks, quick=crankback.quick)
        if not route:
            raise self._why_no_backup(crankback, hops, trunks)
        protected = range(first, last + 1)
        attempt.end_to_end.update(dict.fromkeys(protected))
        keys = self.backups.book(
            attempt, InterDomainBackup(first, last, end_to_end=True), route, risks
        )
        back = [delays.back[trunk] for trunk in trunks]
        us = delays.constant + sum(back) + sum(delays.along[trunk] for trunk in route.trunks)
        segments = tuple(map(lightpath.segment_key, protected))
        middle = trunks[len(trunks) // 2]
        attempt.switching_times.append(SwitchingTime(us, min(back), keys, segments, middle))

    def _why_no_backup(
        self, crankback: Crankback, hops: Sequence[LooseHop], trunks: Sequence[str]
    ) -> Stuck:
        """The error for a route with no backup, after telling the crankback what to try next.

        The route may be a trap: one that takes trunks of both paths of every disjoint pair. Then
        one path of a pair is barred to the next working path, which leaves it for the backup.
        """
        sources, targets = (hops[0].zone,) * 2, (hops[-1].zone,) * 2
        zones, too_long = self.topology.zones, self.topology.too_long
        pair = disjoint_pair(zones, self.resources.spectrum.costs, sources, targets)
        if not pair:
            in_reach = hop_costs(zones, too_long)
            is_out_of_reach = too_long and not disjoint_pair(zones, in_reach, sources, targets)
            return Stuck(Reason.REACH if is_out_of_reach else Reason.SPARE, trunks[0])
        if not (crankback.trunks or crankback.backup_hops):
            for path in sorted(pair, key=lambda path: -len(path.links)):
                if not set(path.links).isdisjoint(trunks):
                    crankback.trunks.update(path.links)
                    return Stuck(Reason.DISJOINT)
        # Those backup hops were refused beside this working path, and may fit beside another.
        crankback.backup_hops.clear()
        return Stuck(Reason.DISJOINT, trunks[0])


def _risks(hops: Sequence[LooseHop], trunks: Sequence[str]) -> Risks:
    """Each zone counts as one risk. That costs spare, but shows no domain another's links."""
    zones = [cut_in_zone(hop) for hop in hops if hop.entry != hop.exit]
    return Risks.of([*map(cut_of, trunks), *zones])


def _falls_back(crankback: Crankback) -> bool:
    """Start again with piecewise protection, if only disjointness or reach has failed so far.

    Two paths between different gates of a zone may have to share a link, at any load. Each segment
    and each trunk can then still have a detour of its own. The same goes where the two paths would
    not fit an empty network: both cross a bridge on the way to an endpoint, for one thing.
    """
    reasons = {failure.reason for failure in crankback.failures}
    has_no_pair = bool(reasons) and reasons <= {Reason.DISJOINT, Reason.REACH}
    never_fits = crankback.never_fits and not crankback.met_other_traffic
    if crankback.piecewise or not (never_fits or has_no_pair):
        return False
    crankback.piecewise = True
    crankback.start_again()
    return True
