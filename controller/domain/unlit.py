"""Why no working path can be lit between two nodes of a domain.

Where light has limits, the same search is made three times, with ever less spectrum:

    on empty fibres                                     if it fails, "out of reach"
    with each link's free slots moved to its low end    if it fails, "no working capacity"
    on the slots that are free                          if it fails, "no continuous spectrum"
"""

from ..errors import Reason
from ..model.lit_paths import LitPaths, all_slots
from ..model.paths import distances, hop_costs
from ..model.transmission import UsableSlots
from ..schemes.path_finder import PathFinder


def why_unlit(
    finder: PathFinder, source: str, target: str, gbps: float, *, by_carriers: bool = False
) -> Reason | None:
    """Why no working path is found, or None if one is.

    A circuit goes `by_carriers`. It can change them at any node, and is regenerated there.
    """
    spectrum, transmission = finder.resources.spectrum, finder.resources.transmission
    unusable = spectrum.failed_links | finder.barred_links
    if by_carriers or not (transmission or finder.fixed_routes):
        if transmission:
            costs = hop_costs(finder.graph, unusable | transmission.too_long)
            if target not in distances(finder.graph, costs, source):
                return Reason.REACH
        is_free = target in distances(finder.graph, spectrum.costs, source)
        return None if is_free else Reason.WORKING

    def packed(link: str, _sender: str) -> int:
        return (2 << spectrum.fibres[link].free.bit_count()) - 2

    def has_path(usable: UsableSlots) -> bool:
        routes = finder.shortest_routes(source, target) if finder.fixed_routes else None
        if not transmission:
            return any(all(usable(link, "") for link in path.links) for path in routes or ())
        paths = LitPaths(finder.graph, transmission, usable, gbps)
        if routes is not None:
            return any(map(paths.has, routes))
        return paths.cheapest(hop_costs(finder.graph, unusable), source, target) is not None

    if has_path(spectrum.free_slots):
        return None
    if transmission and has_path(packed):
        return Reason.CONTINUITY
    return Reason.WORKING if has_path(all_slots) else Reason.REACH
