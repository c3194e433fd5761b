"""What a switch really holds. Plain data, which any process may import."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from halo_sdn.controller.rules.model import FlowKey, Rule, Tables


class Count(NamedTuple):
    packets: int
    bytes: int


class GroupCount(NamedTuple):
    total: Count
    buckets: tuple[Count, ...]


class MeterCount(NamedTuple):
    offered: Count
    dropped: Count


@dataclass(frozen=True, slots=True)
class UndecodedRule:
    """A rule that our model cannot express, so someone else made it."""

    text: str
    #: A rule with its key that equals none of ours, by which to overwrite or delete it.
    stand_in: Rule | None = None
    #: Or, for a flow whose very match is foreign: its table, priority and OpenFlow match fields.
    address: tuple[int, int, dict[str, Any]] | None = None


@dataclass(slots=True)
class Readback:
    tables: Tables = field(default_factory=Tables)
    foreign: list[UndecodedRule] = field(default_factory=list)
    flow_counts: dict[FlowKey, Count] = field(default_factory=dict)
    group_counts: dict[int, GroupCount] = field(default_factory=dict)
    meter_counts: dict[int, MeterCount] = field(default_factory=dict)
