"""A routing policy of your own: cross as few domains as can be, and then go the cheapest way.

halo plan europe-regions --demands random:40 --routing examples/fewest_domains.py
"""

from collections.abc import Sequence
from dataclasses import replace

from halo_sdn import Query, cheapest

TOLL = 1000


def fewest_domains(query: Query) -> Sequence[str] | None:
    costs = {link: query.trunk_costs[link] + TOLL for link in query.topology.trunks}
    route = cheapest(replace(query, trunk_costs=costs))
    return route.trunks if route else None
