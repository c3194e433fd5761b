"""A routing policy of your own: the cheapest of the routes that cross the fewest domains.

halo plan europe-regions --demands random:40 --routing examples/fewest_domains.py
"""

from collections.abc import Sequence
from dataclasses import replace

from halo_sdn import Query, cheapest

#: Added to the cost of each trunk (a link between domains), to outweigh all other costs.
TOLL = 1000


def fewest_domains(query: Query) -> Sequence[str] | None:
    """The ids of the trunks to take, in order, or None if there is no route."""
    costs = {link: query.trunk_costs[link] + TOLL for link in query.topology.trunks}
    route = cheapest(replace(query, trunk_costs=costs))
    return route.trunks if route else None
