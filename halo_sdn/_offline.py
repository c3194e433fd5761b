"""Loading, planning and simulating: none needs root."""

import json
import os
import warnings
from collections.abc import Iterable
from typing import Any

from controller.errors import BadInput
from controller.network.demands import load_demands
from controller.network.load import load_network
from controller.network.model import Demand, Json, Network
from controller.planning.planner import Planner
from controller.schemes.registry import DEFAULT
from emulation.simulator import run
from emulation.simulator.traffic import Traffic
from halo_sdn._options import options_from

Source = Network | str | os.PathLike[str]


def load(
    source: str | os.PathLike[str],
    *,
    wavelengths: int | None = None,
    domains: int | None = None,
    domains_by: str | None = None,
) -> Network:
    """A network from a file in any format, a bundled example's name, or `topohub:KEY`."""
    return load_network(
        source, wavelengths=wavelengths, domains=domains, domains_by=domains_by, warn=_warn
    )


def plan(
    network: Source,
    demands: str
    | os.PathLike[str]
    | Iterable[tuple[str, str] | tuple[str, str, int]] = "all-pairs",
    scheme: str = DEFAULT,
    **options: Any,
) -> Json:
    """What `halo plan --json` prints. Options have the flags' names, as in `max_hops=6`."""
    network, settings = network_of(network), options_from(options)
    if isinstance(demands, str | os.PathLike):
        wanted = load_demands(os.fspath(demands), network, seed=settings.seed, warn=_warn)
    else:
        wanted = [_demand(network, *demand) for demand in demands]
    planner = Planner(network, scheme, settings)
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
    """The figures of `halo simulate --json`. Without `load`, in Erlang, nothing departs."""
    traffic = Traffic(requests, load, warm_up, inter_domain, units)
    result = run.simulate(network_of(network), scheme, options_from(options), traffic)
    for warning in result.warnings:
        _warn(warning)
    return plain(result.document())


def network_of(source: Source) -> Network:
    return source if isinstance(source, Network) else load(source)


def plain(document: Json) -> Json:
    """With none of our own types left in it."""
    copy: Json = json.loads(json.dumps(document))
    return copy


def _demand(network: Network, source: str, target: str, units: int = 1) -> Demand:
    if not (isinstance(source, str) and isinstance(target, str)):
        raise BadInput(f"a node's name is text; write {str(source)!r} and {str(target)!r}")
    return Demand(network.require_node(source), network.require_node(target), units)


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=2)
