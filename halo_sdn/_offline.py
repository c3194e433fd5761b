"""Loading, planning and simulating: none needs root."""

import json
import os
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

from halo_sdn._options import options_from, scheme_from
from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.formats.demands import load_demands
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.limits import MAX_UNITS
from halo_sdn.controller.model.network import Demand, Json, Network
from halo_sdn.controller.model.rates import rate
from halo_sdn.controller.model.values import whole
from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.schemes.registry import DEFAULT
from halo_sdn.emulation.simulator import run
from halo_sdn.emulation.simulator.traffic import MAX_REQUESTS, Traffic

#: A network, or anything that `load` takes.
Source = Network | str | os.PathLike[str]
#: A source and a target, then perhaps units, then perhaps a rate in Gb/s.
DemandTuple = tuple[str, str] | tuple[str, str, int] | tuple[str, str, int, float | None]


def load(
    source: str | os.PathLike[str],
    *,
    wavelengths: int | None = None,
    domains: int | None = None,
    domains_by: str | None = None,
    node_table: str | os.PathLike[str] | None = None,
    read_as: str | None = None,
) -> Network:
    """A network from a file in any format, a bundled example's name, or `topohub:KEY`.

    The options are the commands' flags of those names. What is ignored or assumed in a file comes
    as a warning.
    """
    if not isinstance(source, str | os.PathLike):
        raise BadInput(
            f"give a file or a name, not a {type(source).__name__}; "
            "save a networkx graph with networkx.write_graphml"
        )
    return load_network(
        source,
        wavelengths=wavelengths,
        domains=domains,
        domains_by=domains_by,
        node_table=node_table,
        read_as=read_as,
        warn=_warn,
    )


def plan(
    network: Source,
    demands: str | os.PathLike[str] | Iterable[DemandTuple] = "all-pairs",
    scheme: str = DEFAULT,
    **options: Any,
) -> Json:
    """Route and protect demands, and return what `halo plan --json` prints.

    `demands` is a value of `--demands`, or tuples of (source, target) or (source, target, units).
    On a flexible grid, (source, target, units, gbps) has a rate of its own.
    `options` are the scheme's flags, as in `max_hops=6`.
    """
    network = network_of(network)
    settings = options_from(options)
    flexible = settings.grid == "flex"
    if isinstance(demands, str | os.PathLike):
        wanted = load_demands(
            os.fspath(demands), network, seed=settings.seed, flexible=flexible, warn=_warn
        )
    else:
        wanted = [_demand(network, demand, flexible) for demand in demands]
    planner = Planner(network, scheme_from(scheme), settings)
    planner.carry(wanted)
    return plain(planner.plan().document())


def simulate(
    network: Source,
    requests: int = 10_000,
    scheme: str = DEFAULT,
    *,
    load: float | None = None,
    warm_up: int | None = None,
    inter_domain: float | None = None,
    units: int = 1,
    **options: Any,
) -> Json:
    """Offer a stream of random requests, and return the figures of `halo simulate --json`.

    `load` is in Erlang; without it, no lightpath is ever released. `warm_up` requests come first
    and are not counted. `inter_domain` is the share of requests between domains, and `units` is
    each request's size under grooming. `options` are the scheme's flags, as in `max_hops=6`.
    """
    requests = whole(requests, "requests", 1, MAX_REQUESTS)  # People write 1e5.
    traffic = Traffic(requests, load, warm_up, inter_domain, units)
    result = run.simulate(network_of(network), scheme_from(scheme), options_from(options), traffic)
    for warning in result.warnings:
        _warn(warning)
    return plain(result.document())


def network_of(source: Source) -> Network:
    return source if isinstance(source, Network) else load(source)


def plain(document: Json) -> Json:
    """A copy made of JSON's types alone: lists for tuples, and strings for enums."""
    copy: Json = json.loads(json.dumps(document))
    return copy


def _demand(network: Network, given: Sequence[Any], flexible: bool) -> Demand:
    """Check a user's tuple, and make a demand of it. Only a flexible grid takes a rate."""
    if isinstance(given, str) or len(given) not in (2, 3, 4):
        longest = "units, gbps" if flexible else "units"
        raise BadInput(
            f"a demand is (source, target) or (source, target, {longest}), not {given!r}"
        )
    source, target, units, gbps = Demand(*given)
    if gbps is not None and not flexible:
        raise BadInput(f'the demand {given!r} has a rate; leave it out, or give grid="flex"')
    if not (isinstance(source, str) and isinstance(target, str)):
        raise BadInput(f"a node's name is text; write {str(source)!r} and {str(target)!r}")
    return Demand(
        network.require_node(source),
        network.require_node(target),
        whole(units, "units", 1, MAX_UNITS),
        None if gbps is None else rate(gbps, "gbps"),
    )


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=2)
