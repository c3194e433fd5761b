"""What a plan says of real light: its keys in the JSON, and its warnings. See docs/optics.md."""

from collections.abc import Iterable, Iterator, Sequence

from ..errors import BadInput
from ..model.network import Json, Network
from ..model.sites import named_sites
from ..model.transmission import Transmission
from ..schemes.optics import formats_of
from ..schemes.options import Options
from .lightpaths import Lightpath
from .signals import Signals, fragmentation


def optics_json(options: Options, network: Network, transmission: Transmission) -> Json:
    """The plan's key `optics`: the limits that it keeps."""
    return {
        "sites": [node for node in network.nodes if node in transmission.sites],
        "reach_km": options.reach,
        "grid": options.grid,
        "guard": transmission.guard or 0,
        "formats": [each.document() for each in formats_of(options)],
    }


def optics_summary(signals: Signals, lightpaths: Sequence[Lightpath]) -> Json:
    """The summary's counts of regenerators."""
    working = sum(len(signals.regenerators(path)) for path in lightpaths)
    for_detours = signals.count_for_detours(lightpaths)
    return {
        "regenerators": working + for_detours,
        "working_regenerators": working,
        "detour_regenerators": for_detours,
    }


def flexible_summary(lightpaths: Sequence[Lightpath], free_slots: Iterable[int]) -> Json:
    """The summary's figures for a flexible grid. `free_slots` has a bit mask for each link."""
    gbps = sum(path.gbps or 0 for path in lightpaths)
    return {"gbps": gbps, "fragmentation": fragmentation(free_slots)}


def add_signals(entry: Json, lightpath: Lightpath, signals: Signals) -> None:
    """Add lengths, regenerators and signal quality to a lightpath's JSON, and to its detours'."""
    entry["km"] = signals.km(lightpath.working)
    entry["regenerators"] = signals.regenerators(lightpath)
    if lightpath.gbps:
        entry["gbps"] = lightpath.gbps
    entry |= signals.quality(lightpath)
    for its_entry, detour in zip(entry["detours"], lightpath.detours.values(), strict=True):
        its_entry["km"] = signals.km(detour.hops)
        its_entry["regenerators"] = signals.detour_regenerators(lightpath, detour)


def optics_warnings(
    options: Options, network: Network, transmission: Transmission | None, *, grooms: bool
) -> Iterator[str]:
    """A warning for each option of real light that has no effect, and for links out of reach."""
    defaults = Options()
    if options.grid == "fixed" and (options.gbps, options.guard) != (defaults.gbps, defaults.guard):
        yield "--gbps and --guard count only under --grid flex"
    if options.metric != "load" and grooms:
        yield "--metric does not count under grooming, which has its own costs"
    try:  # A network that is being discovered may lack a site, for now or for good.
        named_sites(options.conversion, network.domain_of, strict=True)
    except BadInput as error:
        yield str(error)
    if transmission and transmission.too_long:
        links = [link for link in network.link if link in transmission.too_long]
        yield f"out of reach from end to end, and so never used: {', '.join(links)}"
