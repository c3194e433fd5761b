"""What a cycle scheme falls back on, for a lightpath whose rings would not fit by themselves.

    a --- b --- c     The path a-b-e-f needs a ring of the left square for a-b, and one of the right
    |     |     |     for e-f. With its working channel, that makes three channels on b-e. But one
    d --- e --- f     cut lights just one detour, so one spare channel there would do for all.

So two wavelengths are always enough for one lightpath. Where it is other lightpaths that leave no
room for a ring, the request is blocked, as the papers have it.
"""

from collections.abc import Iterator

from ..errors import Reason
from ..model.graph import Path
from ..resources.domain_resources import Backup, Protection
from ..resources.spectrum import Stuck
from .base import Scheme


class WithoutRings(Scheme):
    """A shared detour round each link, which holds only the channels that it uses."""

    def protect(self, path: Path) -> Iterator[Protection]:
        for at, link in enumerate(path.links):
            if link in self.graph.bridges:
                continue
            # This stands in for rings that get in each other's way. On a link of one wavelength
            # not even one would fit, and to give up cycles altogether is the user's choice.
            if self.resources.spectrum.fibres[link].size < 2:
                raise Stuck(Reason.SPARE, link)
            hop = path.part(at, at + 1)
            risks = self.backup_risks(hop)
            costs = self.spare_costs(risks, hop.links)
            detour = self.cheapest_within_hops(costs, hop.nodes[0], hop.nodes[-1], risks)
            if not detour:
                raise Stuck(Reason.SPARE, link)
            yield Backup(detour)
