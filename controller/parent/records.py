"""What the parent holds and stores. None of it names an inner node of a domain, but endpoints."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum

from ..model.channels import Channel
from ..protocol.messages import AbstractTopology
from ..protocol.requests import Request
from ..resources.rings import CycleShare, RingsRecord
from ..resources.shared_spare import SharedBackup
from ..rules.cross_connects import LabelBlock
from .routing import LooseRoute

#: A domain, and the key of an order that it has had.
OrderKey = tuple[str, str]


class LightpathKind(StrEnum):
    LIGHTPATH = "lightpath"
    #: An unprotected path that is there only while the lightpath with the same id is down.
    RESTORATION = "stand-in"
    #: A lightpath over one trunk, which carries circuits.
    CARRIER = "carrier"
    #: A groomed circuit. The channels that it uses are its carriers'.
    CIRCUIT = "circuit"


@dataclass(slots=True)
class InterDomainBackup:
    """A backup across domains that belongs to one lightpath, as a ring does not."""

    #: The indices of the lightpath's loose hops in which the backup starts and ends.
    first: int
    last: int
    #: Whether it protects those loose hops and all between them, or only the one trunk.
    end_to_end: bool
    #: Its spare channel on each trunk that it takes.
    on_trunks: list[SharedBackup] = field(default_factory=list)
    #: Its backup segment in each zone that it crosses.
    segments: list[OrderKey] = field(default_factory=list)


@dataclass(slots=True)
class LightpathRecord:
    """All that the parent knows of one lightpath, restoration path, carrier or circuit."""

    id: str
    #: What the keys of its orders start with. It is a sequence number, so no other attempt has it.
    key_prefix: str
    request: Request
    route: LooseRoute
    #: The working channel on each trunk of the route.
    channels: list[Channel] = field(default_factory=list)
    cycle_shares: list[CycleShare] = field(default_factory=list)
    backups: list[InterDomainBackup] = field(default_factory=list)
    kind: LightpathKind = LightpathKind.LIGHTPATH
    #: On a flexible grid, its rate: the request's, or else the one that `--gbps` gave it.
    gbps: float | None = None

    @property
    def is_restoration(self) -> bool:
        return self.kind is LightpathKind.RESTORATION

    @property
    def store_key(self) -> str:
        return f"{self.kind} {self.id}"

    def own_channels(self) -> list[Channel]:
        """The working channels that it has taken for itself. A circuit has none."""
        return [] if self.kind is LightpathKind.CIRCUIT else self.channels

    def segment_key(self, loose_hop: int) -> str:
        """The key of the order for its segment in the loose hop with this index."""
        return f"{self.key_prefix}.{loose_hop}"

    def order_keys(self) -> Iterator[OrderKey]:
        """All that domains hold for it alone: its segments and its backup segments."""
        for at, hop in enumerate(self.route.loose_hops):
            yield hop.domain, self.segment_key(at)
        for backup in self.backups:
            yield from backup.segments


@dataclass(frozen=True, slots=True)
class GlobalCycleLayout:
    """Where one global cycle runs, in gates, trunks and virtual links."""

    nodes: tuple[str, ...]
    links: tuple[str, ...]
    #: The trunks that it protects. They lie on it, or straddle it.
    protected: tuple[str, ...]
    #: Its number and its labels, once the network has grown round it. Until then they follow from
    #: its size among the other cycles.
    number: int | None = None
    labels: LabelBlock | None = None


@dataclass(frozen=True, slots=True)
class ParentTopology:
    """What the parent has learnt. It is stored, so that a restart need not wait for domains."""

    abstract_topologies: tuple[AbstractTopology, ...]
    layouts: tuple[GlobalCycleLayout, ...]


@dataclass(slots=True)
class ParentCounters:
    """The numbers that must not start again when the parent does."""

    #: How many times the parent has started.
    starts: int = 0
    #: How many lightpaths or circuits it has set up for clients, and how many carriers.
    lightpaths: int = 0
    carriers: int = 0


ParentRecord = ParentTopology | ParentCounters | LightpathRecord | RingsRecord

#: These keys are in users' stores, so their text never changes.
TOPOLOGY_KEY, COUNTERS_KEY = "atlas", "serials"
