"""Reserve the orders of one request, all or none, and give the true reason for a refusal.

The reason with which an order fails can mislead. A segment finds "no working capacity" when a cut
has parted its ends, or when the same request's spare has just taken the last channel. So the reason
is checked once all has been given back. The orders are also tried on an empty copy of the domain,
to tell a request that must wait for others to leave from one that would never fit. Only the
latter gets a second chance, without whole rings or on many more paths.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from math import inf

from ..errors import Blocked, Reason
from ..model.network import MAX_WAVELENGTHS
from ..model.paths import distances, hop_costs
from ..protocol.messages import BackupSegmentOrder, Order, Refusal, SegmentEnd, SegmentOrder
from ..protocol.remedies import (
    CUT_OFF_WITHIN,
    FULL_ON_ROUTES,
    FULL_WITHIN,
    NO_DETOUR_IN_REACH,
    NO_PATH_IN_REACH,
    TOO_FEW_SLOTS,
    TOO_SLOW_WHILE_CUT,
)
from ..schemes.base import Scheme
from ..schemes.without_rings import WithoutRings
from .admission import admit
from .lightpaths import DomainLightpaths
from .records import CircuitSegment, Holding
from .unlit import why_unlit

#: The reasons that come down to a want of channels.
_CAPACITY = Reason.WORKING, Reason.SPARE, Reason.DISJOINT, Reason.CONTINUITY, Reason.REACH
#: How many trials on an empty domain are remembered. A busy domain refuses the same few often.
_TRIALS_KEPT = 4096


class Reserver:
    """Takes the channels for a request's orders in one domain."""

    def __init__(
        self,
        lightpaths: DomainLightpaths,
        reserve: Callable[[Order], list[Holding]],
        release: Callable[[list[str]], None],
        *,
        grooms: bool,
        built_in: bool,
    ) -> None:
        """`reserve` takes the channels for one order, and `release` gives them back by key."""
        self._lightpaths = lightpaths
        self._scheme = lightpaths.scheme
        self._reserve, self._release = reserve, release
        self._grooms, self._built_in = grooms, built_in
        self._fits_when_empty = lru_cache(_TRIALS_KEPT)(_fits_when_empty)

    def reserve(self, orders: Sequence[Order]) -> list[Holding] | Refusal:
        """The holdings for all of the orders, or the first refusal with nothing held."""
        outcome = self._try(orders, self._scheme)
        if not (isinstance(outcome, Refusal) and outcome.lasting):
            return outcome
        if self._built_in and outcome.reason is Reason.REACH:  # The fallbacks have had their trial.
            return outcome
        for fallback in self._fallbacks:
            # This trial is remembered, so a hopeless search is not made again and again.
            if self._grooms or self._fits_alone(orders, fallback):
                outcome = self._try(orders, fallback)
                if not (isinstance(outcome, Refusal) and outcome.lasting):
                    break
        return outcome

    @cached_property
    def _fallbacks(self) -> list[Scheme]:
        """What to try in turn for orders that the scheme could not fit even by themselves."""
        scheme, fallbacks = self._scheme, list[Scheme]()
        if self._built_in and scheme.holds_rings():
            other = WithoutRings(scheme.resources, scheme.options, scheme.delays, scheme.borders)
            other.path_finder = scheme.path_finder.copied_for(scheme.resources, other.shortest)
            fallbacks.append(other)
        # A circuit's paths are not the scheme's choice, and nor are those of `--metric`.
        if self._built_in and not (self._grooms or scheme.path_finder.fixed_routes):
            fallbacks.append(scheme.on_other(scheme.resources))
            fallbacks[-1].tries_many_paths = True
        return fallbacks

    def _try(self, orders: Sequence[Order], scheme: Scheme) -> list[Holding] | Refusal:
        taken: list[Holding] = []
        self._lightpaths.scheme = scheme
        try:
            for order in orders:
                taken += self._reserve(order)
        except Blocked as blocked:
            # The parent sends no release to a domain that refuses.
            self._release([holding.order.key for holding in taken])
            return self._refusal(order, blocked, orders, scheme)
        finally:
            self._lightpaths.scheme = self._scheme
        return taken

    def _refusal(
        self, order: Order, blocked: Blocked, orders: Sequence[Order], scheme: Scheme
    ) -> Refusal:
        """The refusal of `order`, now that the others have been given back."""
        reason = blocked.reason
        if reason not in _CAPACITY:
            return Refusal(order.key, reason, blocked.detail)
        if isinstance(order, SegmentOrder):
            if refusal := self._for_want_of_a_path(order, blocked, scheme):
                return refusal
            if reason in (Reason.WORKING, Reason.CONTINUITY):
                reason = Reason.SPARE
        lasting = self._is_lasting(orders, scheme)
        if lasting and self._is_out_of_reach(orders, scheme):
            return Refusal(order.key, Reason.REACH, NO_DETOUR_IN_REACH, lasting)
        if lasting and _only_the_bound_could_bar(scheme, orders):
            return Refusal(order.key, Reason.TIME, TOO_SLOW_WHILE_CUT)
        if reason is Reason.REACH and self._built_in:  # That was one attempt's, and not the cause.
            reason = Reason.SPARE
        return Refusal(order.key, reason, blocked.detail, lasting)

    def _for_want_of_a_path(
        self, order: SegmentOrder, blocked: Blocked, scheme: Scheme
    ) -> Refusal | None:
        """The refusal of a segment that has no working path, or None if it has one."""
        spectrum, finder = scheme.resources.spectrum, scheme.path_finder
        source, target = order.entry.node, order.exit.node
        has_limits = finder.transmission or finder.fixed_routes
        if source == target or not (has_limits or blocked.reason is Reason.WORKING):
            return None
        if spectrum.failed_links:
            unless_cut = hop_costs(scheme.graph, spectrum.failed_links)
            if target not in distances(scheme.graph, unless_cut, source):
                return Refusal(order.key, Reason.NO_ROUTE, CUT_OFF_WITHIN)
        reason = why_unlit(finder, source, target, finder.gbps, by_carriers=self._grooms)
        if self._grooms and not scheme.options.protect:  # Then nothing else can have been amiss.
            reason = reason or Reason.WORKING
        details = {
            Reason.WORKING: blocked.detail or _why_full(scheme),
            Reason.REACH: NO_PATH_IN_REACH,
        }
        return Refusal(order.key, reason, details.get(reason, "")) if reason else None

    def _is_out_of_reach(self, orders: Sequence[Order], scheme: Scheme) -> bool:
        """Whether reach would bar the orders, however many wavelengths the fibres had."""
        if not (self._built_in and scheme.resources.limited_reach):
            return False
        # The last fallback tries most, so it has the last word.
        schemes = [scheme, *self._fallbacks[-1:]]
        return not any(self._fits_alone(orders, each, MAX_WAVELENGTHS) for each in schemes)

    def _is_lasting(self, orders: Sequence[Order], scheme: Scheme) -> bool:
        """Whether the orders would be refused even if the domain carried nothing else."""
        lightpaths = self._lightpaths
        # A circuit's carriers on trunks are set up before it, so only circuits count as others.
        circuits = (held for held in lightpaths.held.values() if isinstance(held, CircuitSegment))
        if self._grooms and not any(circuits):
            return True
        if not self._built_in:  # A plug-in may keep state of its own, which a trial would upset.
            return not (lightpaths.held or lightpaths.reserved)
        return not self._fits_alone(orders, scheme)

    def _fits_alone(self, orders: Sequence[Order], scheme: Scheme, size: int | None = None) -> bool:
        failed_links = scheme.resources.spectrum.failed_links
        return self._fits_when_empty(scheme, tuple(map(_anonymous, orders)), failed_links, size)


def _why_full(scheme: Scheme) -> str:
    """The detail of a refusal for want of working capacity."""
    if scheme.options.grid == "flex":
        return TOO_FEW_SLOTS
    return FULL_ON_ROUTES if scheme.path_finder.fixed_routes else FULL_WITHIN


def _only_the_bound_could_bar(scheme: Scheme, orders: Sequence[Order]) -> bool:
    """Whether orders that do not fit an empty domain must have been too slow, because of cuts.

    Two wavelengths hold any one path and its shared backups.
    """
    spectrum = scheme.resources.spectrum
    if scheme.resources.transmission:  # Then a signal may need more than two.
        return False
    is_shared = scheme.shares_spare or len(orders) == 1
    is_bounded_and_cut = scheme.bound < inf and bool(spectrum.failed_links)
    return is_bounded_and_cut and is_shared and all(f.size > 1 for f in spectrum.fibres.values())


def _anonymous(order: Order) -> Order:
    """An order without the keys and channels that differ from one request to the next."""
    if isinstance(order, BackupSegmentOrder):
        return _anonymous_backup(order)
    entry, exit = SegmentEnd(order.entry.node), SegmentEnd(order.exit.node)
    backup = order.backup and _anonymous_backup(order.backup)
    return SegmentOrder("", "", entry, exit, order.protection, backup, gbps=order.gbps)


def _anonymous_backup(order: BackupSegmentOrder) -> BackupSegmentOrder:
    return replace(order, key="", entry=None, exit=None)


def _fits_when_empty(
    scheme: Scheme, orders: Sequence[Order], failed_links: frozenset[str], size: int | None
) -> bool:
    """Whether a scheme would admit some orders if nothing else held a channel.

    With a `size`, each link has that many wavelengths.
    """
    resources = scheme.resources.emptied(size)
    resources.spectrum.set_failed(failed_links)
    trial = scheme.on_other(resources)
    try:
        for order in orders:
            admit(trial, order, trial.service_class())
    except Blocked:
        return False
    return True
