"""The errors that HALO reports to its user, and the reasons for which a request is blocked.

An error's class decides the command's exit status, and the HTTP status of a controller's answer.
"""

from collections.abc import Iterable
from enum import StrEnum
from unicodedata import normalize

from .spelling import near_misses

#: The most names that the error for an unknown name lists.
_MAX_LISTED = 12


class HaloError(Exception):
    """The base of all errors here. Its message gives cause, place and remedy in a line or two."""


class BadInput(HaloError):
    """A file, name or option is wrong."""


class Infeasible(HaloError):
    """A valid request that the network cannot meet."""


class Reason(StrEnum):
    """Why a request is blocked. docs/reference.md explains each value, and what to do about it."""

    NO_ROUTE = "no route"
    WORKING = "no working capacity"
    SPARE = "no spare capacity"
    DISJOINT = "no disjoint backup"
    CONTINUITY = "no continuous spectrum"
    REACH = "out of reach"
    TIME = "switching time"
    LABELS = "no labels"
    TRANSCEIVERS = "no transceivers"
    SELECTOR = "client VLAN in use"
    CLIENT = "client in use"
    UNSOUND = "unsound answer from a plug-in"
    UNREACHABLE = "domain unreachable"


class Blocked(Infeasible):
    """A request for a lightpath or a circuit is refused.

    A domain sends this error to the parent, so `detail` must name no interior node or link.
    """

    def __init__(self, reason: Reason, detail: str = "") -> None:
        super().__init__(f"{reason}: {detail}" if detail else str(reason))
        self.reason = reason
        self.detail = detail


class Unreachable(HaloError):
    """A process or a switch gave no answer in time. It may or may not have done as asked."""


class OutOfStep(Unreachable):
    """A domain refuses the parent's message as stale. The parent must resync before the next."""


def unknown(kind: str, name: str, known: Iterable[str]) -> BadInput:
    """The error for a name that is not among `known`. `kind` says what it names, as "node" does."""
    return BadInput(f"unknown {kind} {name!r}; {_suggestion(name, known)}")


def _suggestion(name: str, known: Iterable[str]) -> str:
    """Advice on a wrong name: its near misses, or else the first few known names."""
    names = list(dict.fromkeys(known))
    # "ü" can be one character or two. "Did you mean" would show the user the very same word.
    composed = normalize("NFC", name)
    if any(normalize("NFC", other) == composed and other != name for other in names):
        return "one looks the same, but its accents are encoded otherwise, so copy that one"
    similar = near_misses(name, names)
    if similar:
        return f"did you mean {' or '.join(map(repr, similar))}?"
    if not names:
        return "none exist"
    if len(names) > _MAX_LISTED:
        names = [*names[:_MAX_LISTED], "..."]
    return f"choose from {', '.join(names)}"
