"""The traffic in a file, whatever its format, between the nodes of one network."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from .locations import KeyPath

#: What a caller wants of a list's numbers: counts of lightpaths, volumes of traffic to divide by a
#: rate, or weights to draw by. A third column with no title is taken to be that. A flexible grid
#: wants each lightpath's own bit rate with the counts.
Amounts = Literal["counts", "counts and rates", "volumes", "weights"]


class TrafficEntry(NamedTuple):
    """One row or cell of a file, between two nodes of the network."""

    source: str
    target: str
    where: int | KeyPath
    #: The amount of traffic, in the file's unit. None if the entry states none.
    volume: float | None = None
    #: In a list: how many times the entry is meant, and each one's size for grooming.
    copies: int = 1
    units: int = 1
    #: Each one's own bit rate, if the entry states one and the caller wants rates.
    gbps: float | None = None


@dataclass(frozen=True)
class TrafficFile:
    #: What the file was taken to be, to follow "read as".
    format: str
    entries: list[TrafficEntry]
    #: What was ignored or assumed, each as a clause.
    remarks: list[str] = field(default_factory=list)
    #: Whether it is a list, in which each entry asks for a connection even with no volume.
    is_list: bool = False
    #: Whether each entry is a service with its own transceivers, which shares no lightpath.
    is_services: bool = False
    #: The Gb/s in one unit of volume, if the file says.
    gbps_per_unit: float | None = None
