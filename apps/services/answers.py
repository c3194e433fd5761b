"""What the processes tell their operators, and what a domain tells the parent unasked."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Status:
    ready: bool
    #: The switches or domains that it lacks, and why.
    waiting: Mapping[str, str]


@dataclass(frozen=True, slots=True)
class Listed:
    """A lightpath. A domain gives the ends of its own part."""

    id: str
    source: str
    target: str
    #: At a domain, false for part of a longer lightpath.
    whole: bool = True


@dataclass(frozen=True, slots=True)
class Outcome:
    """One request of a batch: its lightpath's id, or why it has none."""

    id: str | None = None
    error: str | None = None
    reason: str | None = None


@dataclass(frozen=True, slots=True)
class News:
    """Its offer may have changed. The token says which domain speaks."""

    #: It has restarted, or released something of the parent's.
    settle: bool = False
    #: A link was cut or repaired.
    cuts: bool = False
