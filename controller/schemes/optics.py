"""From the options of real light to a `Transmission`, and the checks that they suit a network."""

from collections.abc import Collection, Iterable, Sequence

from ..errors import BadInput
from ..model.modulation import DEFAULT_FORMATS, ModulationFormat
from ..model.network import Link, Network
from ..model.sites import named_sites
from ..model.transmission import Transmission
from ..model.wording import counted
from .options import Options


def formats_of(options: Options) -> Sequence[ModulationFormat]:
    """The formats in force. A fixed grid has none unless it is given some."""
    return options.formats or (DEFAULT_FORMATS if options.grid == "flex" else ())


def transmission_for(
    options: Options, links: Iterable[Link], nodes: Collection[str], gates: Iterable[str] = ()
) -> Transmission | None:
    """The physical layer of some links, or None if the options put no limit on light."""
    if not options.has_optics:
        return None
    return Transmission(
        links,
        named_sites(options.conversion, nodes),
        gates=gates,
        reach_km=options.reach,
        formats=formats_of(options),
        guard=options.guard if options.grid == "flex" else None,
    )


def rate_of(options: Options, asked: float | None, lightpath: str) -> float | None:
    """A lightpath's rate on a flexible grid, and None on a fixed one.

    If its request names none, it is drawn by the lightpath's id, so each attempt gets the same.
    """
    if options.grid == "flex":
        return asked or next(options.rates.draws(f"{options.seed} {lightpath}"))
    if asked is not None:
        raise BadInput("a rate counts only under --grid flex; leave out `gbps`")
    return None


def binding_options(options: Options) -> list[object]:
    """The options that stored channels must go on obeying, as JSON. By default there are none."""
    if not options.has_optics:
        return []
    sites = (
        options.conversion if isinstance(options.conversion, str) else sorted(options.conversion)
    )
    guard = options.guard if options.grid == "flex" else None
    return [sites, options.reach, guard, [each.document() for each in formats_of(options)]]


def suited_to(network: Network, options: Options) -> Options:
    """The options with their sites settled. BadInput if they need a node or figure not there."""
    named_sites(options.conversion, network.domain_of, strict=True)
    if flag := _flag_that_needs_lengths(options):
        unknown = [link for link in network.links if link.km is None]
        _require_none(unknown, f"no length, which {flag} needs; give each link its `km`")
    if _needs_gsnr(options):
        unknown = [link for link in network.links if link.gsnr_db is None]
        _require_none(unknown, "no `gsnr_db`, which `min_gsnr_db` needs; run `halo noise` first")
    require_fits(options, options.rates.high, network.fibre_sizes)
    return options.for_nodes(network.domain_of)


def flag_that_needs_figures(options: Options) -> str | None:
    """The first of the options that depends on the links' lengths or noise, if any does."""
    return _flag_that_needs_lengths(options) or ("--formats" if _needs_gsnr(options) else None)


def _needs_gsnr(options: Options) -> bool:
    return any(each.min_gsnr_db is not None for each in formats_of(options))


def _flag_that_needs_lengths(options: Options) -> str | None:
    if options.reach is not None:
        return "--reach"
    if any(each.reach_km is not None for each in formats_of(options)):
        return "--formats" if options.formats else "--grid flex"
    return "--metric km" if options.metric == "km" else None


def require_fits(options: Options, gbps: float | None, sizes: Collection[int]) -> None:
    """Raise BadInput if a rate is wider than every fibre, even in the best format."""
    if options.grid != "flex" or gbps is None or not sizes:
        return
    best = max(formats_of(options), key=lambda each: each.gbps_per_slot)
    slots, most = best.slots(gbps) + options.guard, max(sizes)
    if slots > most:
        raise BadInput(
            f"{gbps:g} Gb/s needs {slots} slots even in {best.name}, and the widest fibre has "
            f"{most}; lower the rate or --guard, or add slots (--wavelengths)"
        )


def _require_none(links: Sequence[Link], lack: str) -> None:
    if len(links) == 1:
        raise BadInput(f"link {links[0].id} has {lack}")
    if links:
        raise BadInput(f"link {links[0].id} and {counted(len(links) - 1, 'other')} have {lack}")
