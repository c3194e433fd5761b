"""Why a request is blocked, once no route is left to try.

The costs by which the parent routes cannot tell it. A domain leaves out a gate alike when a cut has
parted it from the node, when the links there are full, and when they could get no protection. So
the parent asks the domains which gates a bare path could reach, and looks for a route that way:

    over the links that are up            if there is none, "no route"
    over those with a free wavelength     if there is none, "no working capacity"

If there is one, it is the protection that did not fit. Where light has limits, there are two more
steps: a route within reach after the first, and one with continuous spectrum after the second.
"""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import asdict
from functools import partial
from math import inf

from ..errors import Blocked, Reason
from ..protocol.messages import SignalQuery, ToGates
from ..protocol.remedies import (
    CUT_OFF,
    NO_PATH_IN_REACH,
    NOT_JOINED,
    ON_TRUNKS,
    TOO_SLOW_WHILE_CUT,
    NeverFits,
)
from ..protocol.requests import Request
from .children import Children
from .crankback import Crankback, TooSlow
from .protection.base import InterDomainProtection
from .resources import InterDomainResources
from .routing import Query, Terminal, cheapest

#: The reasons that leave open whether there was a working path.
_NO_PATH = Reason.WORKING, Reason.NO_ROUTE, Reason.CONTINUITY
_EVERY_ROUTE = "on every route between the domains"
_ONLY_BY_RETURNING = "but for routes that come back to a domain, which no working path does"


def diagnose(request: Request, crankback: Crankback, protection: InterDomainProtection) -> Blocked:
    """The refusal for a request whose attempts have all failed. Lasting causes come first."""
    children, topology, failures = protection.children, protection.topology, crankback.failures
    here, there = children.locate(request.source), children.locate(request.target)
    if not topology.joins(here.zone, there.zone):
        return Blocked(Reason.NO_ROUTE, NOT_JOINED)
    least, bound = protection.least_bound(request, failures), topology.service.bound_us
    if least > bound:
        return TooSlow(bound, least)
    # A route that was refused for anything else had room for its working path, by the costs that
    # it was chosen on. Under grooming those costs leave out whether there is room.
    refusal = None
    is_open = topology.grooms or not failures or any(f.reason in _NO_PATH for f in failures)
    if is_open and not children.out_of_sync:
        refusal = _for_want_of_a_path(request, crankback, protection)
    if children.out_of_sync:
        return Blocked(Reason.UNREACHABLE, next(iter(children.out_of_sync.values())))
    return refusal or _for_want_of_protection(crankback, protection.resources)


def _for_want_of_a_path(
    request: Request, crankback: Crankback, protection: InterDomainProtection
) -> Blocked | None:
    """The refusal for a request that has no working path, or None if it has one."""
    spectrum = protection.resources.spectrum
    paths = _BarePaths(request, protection)
    failed, too_slow = spectrum.failed_links, protection.barred_trunks()
    full = [trunk for trunk, cost in spectrum.costs.items() if cost == inf]
    if spectrum.transmission:
        out_of_reach = protection.trunks_out_of_reach()
        for barred in failed, {*failed, *too_slow}:  # The bound may leave only the longer routes.
            if not paths.exist("in_reach", [*barred, *out_of_reach]) and paths.exist("up", barred):
                return Blocked(Reason.REACH, NO_PATH_IN_REACH)
        too_narrow = partial(protection.resources.too_narrow, request.gbps)
        full += [*out_of_reach, *too_narrow(in_all=True)]
        if paths.exist("free", full) and not paths.exist("lit", [*full, *too_narrow()]):
            return Blocked(Reason.CONTINUITY, _EVERY_ROUTE)
    if paths.exist("free", [*full, *too_slow]):
        return _too_slow_while_cut(paths, protection) if not crankback.failures else None
    if not paths.exist("up", failed):
        if not paths.exist("up", failed, simple=False):
            return Blocked(Reason.NO_ROUTE, CUT_OFF)
        return Blocked(Reason.NO_ROUTE, CUT_OFF.replace(";", f", {_ONLY_BY_RETURNING};"))
    if refusal := _too_slow_while_cut(paths, protection):
        return refusal
    if protection.topology.grooms and crankback.failures:
        # A circuit needs no free wavelength where a carrier has room, so its attempts know best.
        others = (each for each in crankback.failures if each.reason not in _NO_PATH)
        if refusal := next(others, None):
            return refusal
    if too_slow and paths.exist("free", full):
        return Blocked(Reason.WORKING, f"{_EVERY_ROUTE} that could switch in time")
    if paths.exist("free", full, simple=False):
        return Blocked(Reason.WORKING, f"{_EVERY_ROUTE}, {_ONLY_BY_RETURNING}")
    in_domain = (each for each in crankback.failures if each.reason is Reason.WORKING)
    return next(in_domain, Blocked(Reason.WORKING, _EVERY_ROUTE))


def _too_slow_while_cut(paths: "_BarePaths", protection: InterDomainProtection) -> Blocked | None:
    """The refusal for a request whose routes that could keep the bound are all cut, if they are."""
    if protection.topology.service.bound_us == inf:
        return None
    barred = [*protection.resources.spectrum.failed_links, *protection.barred_trunks()]
    if paths.exist("up", barred, in_time=protection.is_in_time):
        return None
    return Blocked(Reason.TIME, TOO_SLOW_WHILE_CUT)


def _for_want_of_protection(crankback: Crankback, resources: InterDomainResources) -> Blocked:
    """The refusal for a request that has room for a working path."""
    failures = crankback.failures
    while_cut = [each for each in failures if TOO_SLOW_WHILE_CUT in each.detail]
    if while_cut and all(failure.reason in (Reason.TIME, Reason.NO_ROUTE) for failure in failures):
        return while_cut[0]
    # An empty network would have had a quick enough and disjoint backup, so capacity is short.
    passed_over = Reason.TIME, Reason.DISJOINT, *_NO_PATH
    telling = [failure for failure in failures if failure.reason not in passed_over]
    # If any route was within reach, then room on that one would have served the request.
    telling.sort(key=lambda failure: failure.reason is Reason.REACH)
    refusal = telling[0] if telling else Blocked(Reason.SPARE, ON_TRUNKS)
    is_alone = failures and not crankback.met_other_traffic and resources.spectrum.is_idle()
    kind = NeverFits if is_alone and refusal.reason is Reason.SPARE else Blocked
    return kind(refusal.reason, refusal.detail)


class _BarePaths:
    """Whether a request's ends are joined, with no thought of cost or protection."""

    def __init__(self, request: Request, protection: InterDomainProtection) -> None:
        self._request = request
        self._children: Children = protection.children
        self._topology = protection.topology
        self._has_limits = protection.options.limits_paths
        #: By the field of `Reachable` or `LitGates` and then by node, the gates that it reaches.
        self._gates = defaultdict[str, dict[str, tuple[str, ...]]](dict)

    def exist(
        self,
        over: str,
        barred_trunks: Collection[str],
        *,
        simple: bool = True,
        in_time: Callable[[str, str], bool] = lambda _node, _gate: True,
    ) -> bool:
        """Whether there is a route over the domains' links, by a field of their answers.

        It takes no barred trunk, and no loose hop from a node to a gate that is not `in_time`.
        """

        def across(node: str) -> ToGates:
            return {gate: 0 for gate in self._reached(over, node) if in_time(node, gate)}

        def terminal(node: str) -> Terminal:
            location = self._children.locate(node)
            return Terminal(location.domain, location.zone, node, across(node))

        source, target = terminal(self._request.source), terminal(self._request.target)
        costs = dict.fromkeys(self._topology.trunks, 1.0) | dict.fromkeys(barred_trunks, inf)
        return bool(cheapest(Query(self._topology, source, target, across, costs, simple=simple)))

    def _reached(self, over: str, node: str) -> tuple[str, ...]:
        if node not in self._gates[over]:
            domain = self._topology.domain_of.get(node) or self._children.locate(node).domain
            client = self._children.clients[domain]
            if self._has_limits and over != "up":
                lit_gates = client.lit_gates(SignalQuery(node, self._request.gbps))
                for field, gates in asdict(lit_gates).items():
                    self._gates[field][node] = gates
            else:
                answer = client.reachable(node)
                # Gates that reach one another reach the same others, which saves asking for each.
                self._gates["up"].update(dict.fromkeys((node, *answer.up), answer.up))
                if not self._has_limits:
                    self._gates["free"].update(dict.fromkeys((node, *answer.free), answer.free))
        return self._gates[over][node]
