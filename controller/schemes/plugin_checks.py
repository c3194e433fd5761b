"""Checks on the answers of a user's scheme, so that a mistake in it can do no harm.

Each working path and each protection is checked before it is booked. An unsound one blocks that
request with `Reason.UNSOUND`, and leaves nothing booked. An exception in any of the scheme's
methods is dealt with as plugin_errors.py says.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from inspect import isfunction
from itertools import islice
from typing import Any, TypeVar

from ..errors import Blocked, Reason
from ..model.failures import FailureModel
from ..model.graph import Graph, Path
from ..model.service import TrunkProtection
from ..plugin_errors import CAUGHT, failure
from ..resources.domain_resources import Backup, OnCycle, Protection, RingPolicy
from ..resources.shared_spare import Risks
from ..resources.spectrum import Stuck
from .base import Proposal, Scheme

T = TypeVar("T")
#: The exceptions by which a method may refuse a request. A method that serves none has none.
_Refusals = tuple[type[Blocked | Stuck], ...]

#: A plug-in may propose this many working paths for one request.
_PROPOSALS = 100
#: The latest so many warnings are kept.
_WARNINGS = 20
#: The methods that serve no request, so that `Blocked` from them refuses none, and is a mistake.
_NOT_FOR_REQUESTS = ("expect", "cycles", "report")


@cache
def with_checks(kind: type[Scheme]) -> type[Scheme]:
    """A subclass of a plug-in's scheme that checks each of its answers."""
    overridden = {
        name: _guarded_method(name)
        for name, method in vars(Scheme).items()
        if isfunction(method) and name not in vars(_Checks) and getattr(kind, name) is not method
    }
    return type(kind.__name__, (_Checks, kind), overridden)


def _guarded_method(name: str) -> Callable[..., Any]:
    """A method that calls the plug-in's of this name, and deals with its exceptions."""

    def method(self: "_Checks", *args: Any, **kwargs: Any) -> Any:
        call = partial(getattr(super(_Checks, self), name), *args, **kwargs)
        return self._guard(call, () if name in _NOT_FOR_REQUESTS else (Blocked,))

    return method


class _Checks(Scheme):
    """Comes before the plug-in's class among the bases, so `super()` here is the plug-in."""

    #: Whether HALO is waiting for one of the plug-in's methods to return.
    _plug_in_is_running = False

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        self._guard(partial(super().__init__, *args, **kwargs), refusals=())

    @classmethod
    def failure_model(cls, *args: Any, **kwargs: Any) -> FailureModel:
        return _call_plug_in(cls, partial(super().failure_model, *args, **kwargs), refusals=())

    @classmethod
    def ring_policy(cls, *args: Any, **kwargs: Any) -> RingPolicy:
        return _call_plug_in(cls, partial(super().ring_policy, *args, **kwargs), refusals=())

    def propose(self, source: str, target: str, failures: Sequence[Stuck]) -> Iterator[Proposal]:
        return self._proposals(partial(super().propose, source, target, failures), source, target)

    def propose_shortest(
        self, source: str, target: str, failures: Sequence[Stuck]
    ) -> Iterator[Proposal]:
        """A plug-in that chooses its own working paths goes on doing so under `--metric`."""
        propose = super().propose
        if getattr(propose, "__func__", None) is Scheme.propose:
            propose = super().propose_shortest
        return self._proposals(partial(propose, source, target, failures), source, target)

    def _proposals(
        self, propose: Callable[[], Iterable[Proposal]], source: str, target: str
    ) -> Iterator[Proposal]:
        try:
            yield from self._guard_each(self._checked_proposals(propose, source, target))
        except Stuck as stuck:
            # No path is left to offer. A Stuck names an inner link, so only its reason goes on.
            raise Blocked(stuck.reason) from None

    def ride(self, a: str, b: str, risks: Risks, *, quick: bool) -> Path | None:
        return self._guard(partial(self._checked_ride, a, b, risks, quick=quick))

    def protect(self, path: Path) -> Iterator[Protection]:
        protections = self._guard(partial(super().protect, path))
        if self.options.protect:  # Grooming calls this directly, so `propose` does not check.
            protections = self._checked(path, protections)
        yield from self._guard_each(protections)

    def _checked_proposals(
        self, propose: Callable[[], Iterable[Proposal]], source: str, target: str
    ) -> Iterator[Proposal]:
        for path, protections in islice(propose(), _PROPOSALS):
            _require_path(self.graph, path, (source, target), "the working path")
            failed_links = self.resources.spectrum.failed_links
            _require(failed_links.isdisjoint(path.links), "the working path is cut")
            yield path, self._guard_each(self._checked(path, protections))

    def _checked_ride(self, a: str, b: str, risks: Risks, *, quick: bool) -> Path | None:
        if path := super().ride(a, b, risks, quick=quick):
            _require_path(self.graph, path, (a, b), "a backup segment")
        return path

    def _checked(self, path: Path, protections: Iterable[Protection]) -> Iterator[Protection]:
        covered: set[tuple[str, bool]] = set()
        for protection in protections:
            covers = set(_covered_by(self.graph, path, protection))
            _require(covered.isdisjoint(covers), "a link is protected twice")
            covered |= covers
            yield protection
        links = [link for link in path.links if link not in self.graph.bridges]
        gaps = any((link, way) not in covered for link in links for way in (True, False))
        excused = self.trunks is TrunkProtection.NONE
        _require(excused or not gaps, "a link that is no bridge is left unprotected")

    def _guard(self, call: Callable[[], T], refusals: _Refusals = (Blocked, Stuck)) -> T:
        """Run some of the plug-in's code, and deal with any exception but these refusals."""
        if self._plug_in_is_running:  # It calls its own method, and may mean to catch the error.
            return call()
        self._plug_in_is_running = True
        try:
            return _call_plug_in(type(self), call, refusals)
        except Blocked as blocked:
            if isinstance(blocked.__cause__, CAUGHT) and blocked.reason is Reason.UNSOUND:
                self._warn_operator(f"{blocked.detail}: {blocked.__cause__}")
            raise
        finally:
            self._plug_in_is_running = False

    def _guard_each(self, answers: Iterable[T]) -> Iterator[T]:
        """Guard each step of an iteration: a generator's code runs only as it is consumed."""
        steps = self._guard(partial(iter, answers))
        while taken := self._guard(lambda: list(islice(steps, 1))):
            yield taken[0]

    def _warn_operator(self, warning: str) -> None:
        """Add to the warnings in the domain's view, which the parent never sees."""
        if warning not in self.warnings[-_WARNINGS:]:
            self.warnings[:] = [*self.warnings, warning][-_WARNINGS:]


def _call_plug_in(kind: type[Scheme], call: Callable[[], T], refusals: _Refusals) -> T:
    try:
        return call()
    except CAUGHT as error:
        if isinstance(error, refusals) and isinstance(error.reason, Reason):
            raise
        raise failure(f"the scheme {kind.__name__}", error, serving=bool(refusals)) from error


def _covered_by(graph: Graph, path: Path, protection: Protection) -> Iterator[tuple[str, bool]]:
    """Check a protection, and yield each link that it protects with a direction: True is onward."""
    if isinstance(protection, OnCycle):
        link, cycle = protection.link, protection.cycle
        _require(link in path.links, "a protected link is not on the working path")
        _require_walk(graph, Path((*cycle.nodes, *cycle.nodes[:1]), cycle.links), "a cycle")
        _require(cycle.ways(link, *graph.ends[link]), "a cycle misses an end of its link")
        yield from ((link, True), (link, False))
        return
    _require(isinstance(protection, Backup), "a protection is neither a Backup nor an OnCycle")
    _require_walk(graph, protection.path, "a backup")
    ends = protection.path.nodes[0], protection.path.nodes[-1]
    _require(set(ends) <= set(path.nodes), "a backup starts or ends off the working path")
    first, last = map(path.nodes.index, ends)
    _require(first < last, "a backup does not lead towards the target")
    span = path.links[first:last]
    for onward, links, nearest in (
        (True, protection.onward, span[:1]),
        (False, protection.back, span[-1:]),
    ):
        links = span if links is None else tuple(links)
        _require(links in ((), nearest, span), "a backup serves neither its nearest link nor all")
        _require(
            set(links).isdisjoint(protection.path.links), "a backup uses a link that it protects"
        )
        yield from ((link, onward) for link in links)


def _require_path(graph: Graph, path: Path, ends: tuple[str, str], what: str) -> None:
    _require_walk(graph, path, what)
    _require((path.nodes[0], path.nodes[-1]) == ends, f"{what} joins the wrong nodes")
    _require(len(set(path.nodes)) == len(path.nodes), f"{what} visits a node twice")


def _require_walk(graph: Graph, path: Path, what: str) -> None:
    _require(isinstance(path, Path), f"{what} is not a Path")
    _require(len(path.nodes) == len(path.links) + 1, f"{what} has the wrong number of nodes")
    for link, a, b in zip(path.links, path.nodes, path.nodes[1:], strict=False):
        _require(graph.ends.get(link) in ((a, b), (b, a)), f"{what} takes a link that is not there")
    _require(len(set(path.links)) == len(path.links), f"{what} takes a link twice")


def _require(holds: object, complaint: str) -> None:
    if not holds:
        raise Blocked(Reason.UNSOUND, complaint)
