"""A scheme of your own: the working path is cut into pieces of two hops, each with a shared backup.

    halo plan us-regions --demands random:40 --scheme examples/two_hops.py
    halo simulate us-regions --requests 2000 --load 100 --scheme examples/two_hops.py
    sudo halo drill three-domains --demands random:8 --scheme examples/two_hops.py

HALO routes the working path, books the channels, shares spare wherever no single cut needs it
twice, protects the links between domains, and writes the rules.
"""

from collections.abc import Iterator

from halo_sdn import Backup, Path, Scheme

HOPS = 2


class TwoHops(Scheme):
    """Shared segment protection, with segments of a fixed length."""

    def protect(self, path: Path) -> Iterator[Backup]:
        """Yield a backup for each piece of a working path within one domain."""
        # No backup can go round a bridge, so take the stretches between bridges.
        for stretch in self.protectable(path):
            for first in range(0, len(stretch.links), HOPS):
                piece = stretch.part(first, min(first + HOPS, len(stretch.links)))
                # Each backup is booked as it is yielded, so the next one can share with it.
                yield self.detour(piece)
