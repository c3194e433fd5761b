"""The rules and counters that were read back from a switch.

This is plain data. Importing it loads neither Ryu nor eventlet, so any process may do so.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from halo_sdn.controller.rules.model import FlowKey, Rule, Tables


class TrafficCount(NamedTuple):
    packets: int
    bytes: int


class GroupCount(NamedTuple):
    total: TrafficCount
    buckets: tuple[TrafficCount, ...]


class MeterCount(NamedTuple):
    offered: TrafficCount
    dropped: TrafficCount


class RawFlowKey(NamedTuple):
    """What identifies a flow in a switch, with the match as Ryu's field names and values."""

    table: int
    priority: int
    fields: dict[str, Any]


@dataclass(frozen=True, slots=True)
class UndecodedRule:
    """A rule that HALO's rule model cannot express, so someone else installed it.

    It has either a `placeholder` or a `raw_key`, by which the installer gets rid of it.
    """

    #: A description for the operator.
    text: str
    #: A rule with the same key, and impossible contents. As it equals no desired rule, the usual
    #: difference overwrites or deletes it.
    placeholder: Rule | None = None
    #: For a flow whose match cannot be expressed either, so that it has no key in the model.
    raw_key: RawFlowKey | None = None


@dataclass(slots=True)
class Readback:
    """All that one switch holds. The counts of groups and meters are there only if requested."""

    tables: Tables = field(default_factory=Tables)
    undecoded: list[UndecodedRule] = field(default_factory=list)
    flow_counts: dict[FlowKey, TrafficCount] = field(default_factory=dict)
    group_counts: dict[int, GroupCount] = field(default_factory=dict)
    meter_counts: dict[int, MeterCount] = field(default_factory=dict)
