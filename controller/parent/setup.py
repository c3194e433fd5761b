"""The set-up of one lightpath by the parent, in one domain or across several.

1. Search for a loose route.
2. Take a working channel on each trunk, and spare to protect it.
3. Have each domain reserve its segment, and any backup segments.
4. If all agree, and the protection is quick enough, have them commit.

If a step fails, all is given back, and the next route avoids what failed.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from math import inf

from ..errors import Blocked, Reason
from ..model.channels import Channel
from ..protocol.messages import AddedDelay
from ..protocol.remedies import ON_TRUNKS, blocked_by
from ..protocol.requests import Request
from ..resources.spectrum import Stuck
from ..schemes.optics import rate_of
from ..schemes.timing import TOLERANCE_US
from .attempt import SetupAttempt
from .children import Children
from .crankback import Crankback, TooSlow, retry
from .protection.base import InterDomainProtection
from .records import LightpathKind, LightpathRecord
from .resources import InterDomainResources
from .route_search import RouteSearch
from .routing import LooseRoute
from .transaction import Transaction

#: No other route would mend these.
_FINAL_REASONS = Reason.SELECTOR, Reason.CLIENT, Reason.UNSOUND


class Setup:
    """Sets up lightpaths in the domains. It stores nothing: the caller keeps what it returns."""

    def __init__(
        self,
        resources: InterDomainResources,
        children: Children,
        protection: InterDomainProtection,
        search: RouteSearch,
    ) -> None:
        self.search = search
        self._resources = resources
        self._children = children
        self._protection = protection
        #: The domain that refused the last attempt with a new ring, and may well refuse the next.
        self._full_domain: str | None = None

    def lightpath(
        self,
        name: str,
        request: Request,
        first_route: LooseRoute | None = None,
        batch: Transaction | None = None,
    ) -> SetupAttempt:
        """Set up a protected lightpath, or raise Blocked with nothing held.

        With a `batch`, its orders are only reserved, and are left for that to commit.
        """
        crankback, rated = Crankback(), request
        if gbps := rate_of(self._protection.options, request.gbps, name):
            rated = replace(request, gbps=gbps)  # The request is stored as the client gave it.

        def next_route() -> LooseRoute | None:
            if first_route and not crankback.failures:
                return first_route
            return self.search.working_route(rated, crankback)

        def is_final(route: LooseRoute, blocked: Blocked) -> bool:
            # A request within one zone has one loose route, and the domain has tried its paths.
            return not route.trunks or blocked.reason in _FINAL_REASONS

        return retry(
            self._protection.routes_to_try(next_route, crankback),
            partial(self.attempt, LightpathKind.LIGHTPATH, name, request, crankback, batch=batch),
            crankback,
            is_final=is_final,
            diagnose=partial(self.search.diagnose, rated, crankback),
        )

    def restoration_path(self, name: str, request: Request) -> SetupAttempt:
        """Set up an unprotected path for a lightpath that is down, or raise Blocked."""
        crankback = Crankback()
        next_route = partial(self.search.restoration_route, request, crankback)
        return retry(
            self._protection.routes_to_try(next_route, crankback),
            partial(self.attempt, LightpathKind.RESTORATION, name, request, crankback),
            crankback,
            is_final=lambda _, blocked: blocked.reason in _FINAL_REASONS,
            # No client waits for the reason, so it is not worth asking the domains for it.
            diagnose=partial(Blocked, Reason.NO_ROUTE),
        )

    def attempt(
        self,
        kind: LightpathKind,
        name: str,
        request: Request,
        crankback: Crankback,
        route: LooseRoute,
        *,
        on_carriers: Iterable[Channel] = (),
        batch: Transaction | None = None,
    ) -> SetupAttempt:
        """Try one route. A circuit comes with the channel of its carrier on each trunk."""
        children = self._children
        key_prefix = str(children.next_sequence())
        lightpath = LightpathRecord(name, key_prefix, request, route, list(on_carriers), kind=kind)
        lightpath.gbps = rate_of(self._protection.options, request.gbps, name)
        attempt = SetupAttempt(lightpath, self._resources.topology.service, crankback)
        transaction = Transaction(children)
        try:
            if route.trunks and kind is not LightpathKind.CIRCUIT:
                self._take_trunks(attempt)
            attempt.order_segments()
            delays = self._reserve(attempt, transaction)
            _check_switching_times(attempt, delays)
            if batch:
                batch.join(transaction)
            else:
                transaction.commit()
        except Blocked as blocked:
            transaction.undo()
            self._resources.undo(attempt)
            if blocked.detail == ON_TRUNKS and self._resources.spectrum.is_idle():
                crankback.never_fits = True
            raise
        for domain in attempt.orders:
            children.on_change(domain)
        return attempt

    def _take_trunks(self, attempt: SetupAttempt) -> None:
        """Take a working channel on each trunk, and protect it."""
        lightpath = attempt.lightpath
        try:
            for trunk in lightpath.route.trunk_paths():
                lightpath.channels += self._resources.spectrum.take_path(trunk, lightpath.gbps or 0)
            if not lightpath.is_restoration:
                self._protection.protect(attempt)
        except Stuck as stuck:
            if stuck.link:
                attempt.crankback.trunks.add(stuck.link)
            raise Blocked(stuck.reason, ON_TRUNKS) from None

    def _reserve(self, attempt: SetupAttempt, transaction: Transaction) -> dict[str, AddedDelay]:
        """Have the domains reserve, or raise Blocked. Returns what each order adds in delay."""
        # A new ring makes work for every domain, which is wasted if one is still full.
        ask_first = self._full_domain if attempt.grown_cycles else None
        replies = transaction.reserve(attempt.orders, ask_first)
        refusals = {domain: reply.refusal for domain, reply in replies.items() if reply.refusal}
        if attempt.grown_cycles:
            self._full_domain = next(iter(refusals), None)
        self._children.require_in_sync(attempt.orders)
        for domain, refusal in refusals.items():
            attempt.learn_from(refusal)
            self._children.forget_costs(domain)
        if refusals:
            domain, refusal = next(iter(refusals.items()))
            raise blocked_by(refusal, domain)
        return {key: delay for reply in replies.values() for key, delay in reply.delays.items()}


def _check_switching_times(attempt: SetupAttempt, delays: dict[str, AddedDelay]) -> None:
    """Raise TooSlow if any backup across domains would miss the request's bound."""
    bound, crankback = attempt.service.bound_us, attempt.crankback
    if bound == inf:
        return
    for switching_time in attempt.switching_times:
        us = switching_time.total(delays)
        if us > bound + TOLERANCE_US:
            # The first time, choose the quickest paths. If even those were too slow, move on.
            if crankback.quick:
                crankback.trunks.add(switching_time.trunk)
            crankback.quick = True
            raise TooSlow(bound, us)
