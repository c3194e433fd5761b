"""Checks on the answers of a user's scheme, so that a mistake in it can do no harm.

Each working path and each protection is checked before it is booked. An unsound one, or an
exception, blocks that one request with `Reason.UNSOUND`, and leaves nothing booked.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import islice

from ..errors import BadInput, Blocked, Reason
from ..model.graph import Graph, Path
from ..model.service import TrunkProtection
from ..plugins import describe_exception
from ..resources.domain_resources import Backup, OnCycle, Protection
from ..resources.shared_spare import Risks
from ..resources.spectrum import Stuck
from .base import Proposal, Scheme

#: A plug-in may propose this many working paths for one request.
_PROPOSALS = 100
#: The latest so many warnings are kept.
_WARNINGS = 20


@cache
def with_checks(kind: type[Scheme]) -> type[Scheme]:
    """A subclass of a plug-in's scheme that checks each of its answers."""
    return type(kind.__name__, (_Checks, kind), {})


class _Checks(Scheme):
    """Comes before the plug-in's class among the bases, so `super()` here is the plug-in."""

    def prepare(self) -> None:
        try:
            super().prepare()
        except Exception as error:
            raise BadInput(f"{type(self).__name__} {describe_exception(error)}: {error}") from None

    def propose(self, source: str, target: str, failures: Sequence[Stuck]) -> Iterator[Proposal]:
        with self._errors_as_unsound():
            for path, protections in islice(super().propose(source, target, failures), _PROPOSALS):
                _require_path(self.graph, path, (source, target), "the working path")
                failed_links = self.resources.spectrum.failed_links
                _require(failed_links.isdisjoint(path.links), "the working path is cut")
                yield path, self._checked(path, protections)

    def ride(self, a: str, b: str, risks: Risks, *, quick: bool) -> Path | None:
        with self._errors_as_unsound():
            if path := super().ride(a, b, risks, quick=quick):
                _require_path(self.graph, path, (a, b), "a backup segment")
            return path

    def protect(self, path: Path) -> Iterator[Protection]:
        with self._errors_as_unsound():
            protections = super().protect(path)
            if self.options.protect:  # Grooming calls this directly, so `propose` does not check.
                protections = self._checked(path, protections)
            yield from protections

    def _checked(self, path: Path, protections: Iterable[Protection]) -> Iterator[Protection]:
        with self._errors_as_unsound():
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

    @contextmanager
    def _errors_as_unsound(self) -> Iterator[None]:
        """Turn an exception into a refusal. Its text may name interior nodes, so it stays here."""
        try:
            yield
        except Exception as error:
            if isinstance(error, Blocked | Stuck) and isinstance(error.reason, Reason):
                raise
            warning = f"the scheme {describe_exception(error)}: {error}"
            if warning not in self.warnings[-_WARNINGS:]:
                self.warnings[:] = [*self.warnings, warning][-_WARNINGS:]
            raise Blocked(Reason.UNSOUND, f"the scheme {describe_exception(error)}") from None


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
