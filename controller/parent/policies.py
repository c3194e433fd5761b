"""The parent's routing policies: the cheapest route, the paper's random borders, or a plug-in."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from inspect import isfunction
from itertools import product
from math import inf
from random import Random
from typing import Any

from .. import plugins
from ..errors import Blocked, Reason
from ..schemes.options import Options
from .routing import LooseHop, LooseRoute, Query, Router, cheapest


def router_for(options: Options) -> Router:
    if options.routing:
        return _guarded(plugins.find(options.routing, "routing", isfunction))
    return random_gateways(options.seed) if options.gateways == "random" else cheapest


def random_gateways(seed: int) -> Router:
    """The paper's rule: leave and arrive by borders picked at random, among those with a route."""
    random = Random(f"gateways {seed}")

    def route(query: Query) -> LooseRoute | None:
        pairs = list(product(query.source.costs.items(), query.target.costs.items()))
        random.shuffle(pairs)
        for first, last in pairs:
            source = query.source._replace(costs=dict([first]))
            target = query.target._replace(costs=dict([last]))
            if found := cheapest(replace(query, source=source, target=target)):
                return found
        return None

    return route


def _guarded(policy: Callable[[Query], Any]) -> Router:
    """A policy answers with the trunks to take, a LooseRoute, or None."""

    def route(query: Query) -> LooseRoute | None:
        try:
            answer = policy(query)
            return None if answer is None else _over(query, list(getattr(answer, "trunks", answer)))
        except Exception as error:
            if isinstance(error, Blocked) and isinstance(error.reason, Reason):
                raise
            raise Blocked(
                Reason.UNSOUND, f"the policy {plugins.describe_exception(error)}: {error}"
            ) from None

    return route


def _over(query: Query, trunks: Sequence[str]) -> LooseRoute:
    topology, (domain, zone, entry, _), loose_hops = query.topology, query.source, []
    for trunk in trunks:
        if trunk not in topology.trunks:
            raise Blocked(Reason.UNSOUND, f"there is no link {trunk!r} between domains")
        if query.trunk_costs[trunk] == inf:
            raise Blocked(Reason.UNSOUND, f"{trunk} is barred")
        near = [end for end in topology.trunks[trunk].ends if topology.zone_of[end] == zone]
        if not near:
            raise Blocked(Reason.UNSOUND, f"{trunk} does not leave {domain} where the route is")
        loose_hops.append(LooseHop(domain, zone, entry, near[0]))
        entry = topology.gates.across(trunk, near[0])
        domain, zone = topology.domain_of[entry], topology.zone_of[entry]
        if any(stay.zone == zone for stay in loose_hops):
            raise Blocked(Reason.UNSOUND, f"the route comes back to {domain}")
    if zone != query.target.zone:
        raise Blocked(Reason.UNSOUND, "the route does not reach the target's domain")
    return LooseRoute(
        (*loose_hops, LooseHop(domain, zone, entry, query.target.node)), tuple(trunks)
    )
