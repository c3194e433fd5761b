"""What can go wrong, in words for the user. The class decides the exit status."""

from collections.abc import Iterable
from difflib import get_close_matches
from enum import StrEnum
from unicodedata import normalize


class HaloError(Exception):
    """A failure whose message is one or two lines: the cause, the place, the remedy."""


class BadInput(HaloError):
    """A file, name or option is wrong."""


class Infeasible(HaloError):
    """A sound request that cannot be met."""


class Reason(StrEnum):
    """Why a request is blocked."""

    NO_ROUTE = "no route"
    WORKING = "no working capacity"
    SPARE = "no spare capacity"
    DISJOINT = "no disjoint backup"
    TIME = "switching time"
    LABELS = "no labels"
    TRANSCEIVERS = "no transceivers"
    SELECTOR = "client VLAN in use"
    UNSOUND = "unsound answer from a plug-in"
    UNREACHABLE = "domain unreachable"


class Blocked(Infeasible):
    """A request is refused. The text goes to the parent, so it names nothing inside a domain."""

    def __init__(self, reason: Reason, detail: str = "") -> None:
        super().__init__(f"{reason}: {detail}" if detail else str(reason))
        self.reason = reason
        self.detail = detail


class Unreachable(HaloError):
    """A process or a switch gave no answer in time. It may or may not have done as asked."""


class OutOfStep(Unreachable):
    """A domain refuses the parent's message as stale. They must settle before the next."""


def unknown(kind: str, name: str, known: Iterable[str]) -> BadInput:
    """The error for a name that does not exist, with the nearest ones that do."""
    spelling = {candidate.casefold(): candidate for candidate in known}
    composed = normalize("NFC", name)
    if any(normalize("NFC", twin) == composed and twin != name for twin in spelling.values()):
        twin = "one looks the same, but its accents are encoded otherwise, so copy that one"
        return BadInput(f"unknown {kind} {name!r}; {twin}")
    near = [spelling[match] for match in get_close_matches(name.casefold(), spelling, n=3)]
    if near:
        return BadInput(f"unknown {kind} {name!r}; did you mean {' or '.join(map(repr, near))}?")
    some = ", ".join(list(spelling.values())[:12]) + (", ..." if len(spelling) > 12 else "")
    return BadInput(
        f"unknown {kind} {name!r}; " + (f"choose from {some}" if some else "none exist")
    )
