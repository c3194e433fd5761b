"""Simulate one frame's pass through one switch, as Open vSwitch 3.1 does it with `vlan-limit=2`.

Example: a frame on a detour reaches port 3, with wavelength 8 (PCP 1) over label 1. The switch has

    table 0   in_port=3, vlan=8, pcp=1             pop, write metadata 0x1008, go to table 1
    table 1   in_port=3, vlan=1, metadata=0x1008   pop, output to port 1

`Pipeline.run` returns a `PipelineResult` with a `Lookup` for each table, and one output: port 1,
with no tags. Without the second flow there is no output, and the `drop_reason` is "no flow in
table 1 matches".

The switch's quirks are modelled on purpose, since a compiler that ignored one would lose frames
silently: an output to the ingress port is skipped, a bucket is an action set, and a third tag
pushes out the innermost. tests/ovs.py compares this model with Open vSwitch's own `ofproto/trace`.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from .meters import MAX_KBPS
from .model import (
    IN_PORT,
    IPV4,
    UNTAGGED,
    Action,
    Flow,
    Group,
    Match,
    Output,
    PopVlan,
    PushVlan,
    SetPcp,
    SetVlan,
    Tables,
    ToGroup,
)
from .syntax import ofctl

#: A push beyond this many tags loses the innermost.
_MAX_TAGS = 2


class Tag(NamedTuple):
    """An 802.1Q tag: its VLAN id and its priority field."""

    id: int
    pcp: int = 0


#: A frame's tags, outermost first.
Tags = tuple[Tag, ...]


class Frame(NamedTuple):
    """The fields of an Ethernet frame that HALO's rules can match."""

    eth_dst: str
    tags: Tags = ()
    eth_type: int = IPV4
    eth_src: str | None = None
    #: The IPv4 address that an ARP request asks for.
    arp_target: str | None = None


class Lookup(NamedTuple):
    """A lookup in one table: the frame's tags and metadata, and the flow that matched, if any."""

    table: int
    tags: Tags
    metadata: int
    flow: Flow | None


class Failover(NamedTuple):
    """A visit to a group, and the index of its first live bucket, if any."""

    group: Group
    bucket: int | None


@dataclass(slots=True)
class PipelineResult:
    """What one switch did with one frame."""

    #: Each table lookup and each visit to a group, in order.
    used: list[Lookup | Failover] = field(default_factory=list)
    #: The port and the tags of each copy that leaves.
    outputs: list[tuple[int, Tags]] = field(default_factory=list)
    #: The ports whose liveness a fast-failover group tested.
    watched_ports: list[int] = field(default_factory=list)
    #: Why the frame was dropped. It applies only if `outputs` is empty.
    drop_reason: str = "its rules send it nowhere"
    #: Set if the frame met ambiguous or invalid rules. `outputs` then means nothing.
    error: str | None = None


class _MatchFields(NamedTuple):
    """The fields that a match tests. Flows that test the same fields share a hash table."""

    vlan_mask: int
    eth_dst: bool
    metadata: bool

    def key(self, vlan: int, eth_dst: str | None, metadata: int | None) -> object:
        """The hash key of a flow or a frame. A field that is not tested is False in every key."""
        return vlan & self.vlan_mask, self.eth_dst and eth_dst, self.metadata and metadata


#: The flows that test the same fields, by `_MatchFields.key`.
_Subtable = dict[object, list[Flow]]


class Pipeline:
    """A switch's tables, indexed for tuple space search, as in Open vSwitch's own classifier.

    A lookup costs one hash probe for each combination of fields in use, however many flows there
    are. The index is built once, so the tables must not change afterwards.
    """

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        #: By table and ingress port, then by which fields they match, then by those fields.
        self._flows: dict[tuple[int, int | None], dict[_MatchFields, _Subtable]] = {}
        for flow in tables.flows.values():
            match = flow.match
            mask = 0 if match.vlan is None else match.vlan_mask
            fields = _MatchFields(mask, match.eth_dst is not None, match.metadata is not None)
            subtables = self._flows.setdefault((flow.table, match.in_port), {})
            subtable = subtables.setdefault(fields, {})
            key = fields.key(match.vlan or 0, match.eth_dst, match.metadata)
            subtable.setdefault(key, []).append(flow)

    def run(self, in_port: int, frame: Frame, live: Collection[int]) -> PipelineResult:
        """Pass a frame through the switch, while only the ports in `live` are up."""
        result, tags, metadata = PipelineResult(), frame.tags, 0
        table: int | None = 0
        while table is not None:
            best = self._best_flows(table, in_port, frame._replace(tags=tags), metadata)
            result.used.append(Lookup(table, tags, metadata, best[0] if best else None))
            if not best:
                result.drop_reason = f"no flow in table {table} matches"
                break
            flow = best[0]
            if len(best) > 1:  # OpenFlow leaves it undefined which of them wins.
                result.error = f"`{ofctl(best[1])}` matches too, at the same priority"
            result.error = result.error or rejection_reason(flow, self._tables)
            if result.error:
                break
            tags = self._apply(flow.actions, tags, in_port, live, result)
            if flow.write_metadata is not None:
                metadata = flow.write_metadata
            table = flow.goto
        return result

    def matching_tags(self, lookup: Lookup, in_port: int, frame: Frame) -> Iterator[Tag]:
        """The outer tags with which the frame would have matched a flow in this lookup.

        There is one for each such flow. The verifier tries them as tags of the client's own.
        """
        for _, subtable in self._subtables(lookup.table, in_port):
            for flow in chain.from_iterable(subtable.values()):
                tag = Tag(flow.match.vlan or 0, flow.match.pcp or 0)
                if _matches(flow.match, frame._replace(tags=(tag,)), lookup.metadata):
                    yield tag

    def _subtables(self, table: int, in_port: int) -> Iterator[tuple[_MatchFields, _Subtable]]:
        for port in (in_port, None):
            yield from self._flows.get((table, port), {}).items()

    def _best_flows(self, table: int, in_port: int, frame: Frame, metadata: int) -> list[Flow]:
        """The matching flows of the highest priority. More than one is an ambiguity."""
        vlan = frame.tags[0].id if frame.tags else UNTAGGED
        found = [
            flow
            for fields, subtable in self._subtables(table, in_port)
            for flow in subtable.get(fields.key(vlan, frame.eth_dst, metadata), ())
            if _matches(flow.match, frame, metadata)
        ]
        top = max((flow.priority for flow in found), default=0)
        return [flow for flow in found if flow.priority == top]

    def _apply(
        self,
        actions: Iterable[Action],
        tags: Tags,
        in_port: int,
        live: Collection[int],
        result: PipelineResult,
        open_groups: tuple[int, ...] = (),
    ) -> Tags:
        """Apply actions in order, note the outputs in `result`, and return the frame's new tags.

        A group works on a copy of the frame, so its changes are not returned. `open_groups` are
        the groups that led here, by which a loop of groups is noticed.
        """
        for action in actions:
            if isinstance(action, Output):
                if action.port == in_port:
                    result.drop_reason = "output to the ingress port is skipped; use IN_PORT"
                else:
                    port = in_port if action.port == IN_PORT else action.port
                    result.outputs.append((port, tags))
            elif not isinstance(action, ToGroup):
                tags = _retag(tags, action)
            elif action.id in open_groups:
                result.error = f"group {action.id} leads back to itself"
            elif action.id not in self._tables.groups:
                result.error = f"group {action.id} is missing"
            else:
                chosen = _live_bucket_actions(self._tables.groups[action.id], live, result)
                self._apply(chosen, tags, in_port, live, result, (*open_groups, action.id))
        return tags


def rejection_reason(flow: Flow, tables: Tables) -> str | None:
    """Why a switch would reject the flow, given these groups and meters; None if it would not."""
    if flow.meter is not None:
        if (meter := tables.meters.get(flow.meter)) is None:
            return f"meter {flow.meter} is missing"
        if meter.kbps < 1 or meter.burst_kbit < 1:
            return f"meter {flow.meter} needs a rate and a burst above zero"
        if max(meter.kbps, meter.burst_kbit) > MAX_KBPS:
            return f"meter {flow.meter} has a rate or a burst beyond 32 bits"
    if flow.goto is not None and flow.goto <= flow.table:
        return "a flow can only go to a later table"
    match = flow.match
    if (match.vlan or 0) & ~match.vlan_mask:
        return "the VLAN id to match has bits outside its mask"
    # Open vSwitch checks each action against the tags that are sure to be there. A match sees
    # only the outer tag, so it guarantees one at most, and no flow can pop two.
    tags = 0 if match.vlan is None or match.wants_no_tag else 1
    if match.pcp is not None and not tags:
        return "a match on the priority field needs a match on a tag"
    for action in flow.actions:
        if isinstance(action, ToGroup) and action.id not in tables.groups:
            return f"group {action.id} is missing"
        if isinstance(action, PushVlan):
            tags = min(tags + 1, _MAX_TAGS)
        elif isinstance(action, PopVlan | SetVlan | SetPcp):
            if not tags:
                return "a switch refuses to pop or set a tag that the match does not guarantee"
            if isinstance(action, PopVlan):
                tags -= 1
    return None


def _matches(match: Match, frame: Frame, metadata: int) -> bool:
    """Whether the frame matches, leaving aside the ingress port, which the index has tested."""
    outer = frame.tags[0] if frame.tags else None
    if match.wants_no_tag:
        if outer is not None:
            return False
    elif match.vlan is not None and (outer is None or (outer.id ^ match.vlan) & match.vlan_mask):
        return False
    return (
        (match.pcp is None or (outer is not None and outer.pcp == match.pcp))
        and match.eth_dst in (None, frame.eth_dst)
        and match.eth_src in (None, frame.eth_src)
        and match.arp_target in (None, frame.arp_target)
        and match.eth_type in (None, frame.eth_type)
        and match.metadata in (None, metadata)
    )


def _retag(tags: Tags, action: PushVlan | PopVlan | SetVlan | SetPcp) -> Tags:
    match action:
        case PushVlan():
            # OpenFlow says that the new tag copies the one beneath. Open vSwitch's is blank.
            return (Tag(0), *tags)[:_MAX_TAGS]
        case PopVlan():
            return tags[1:]
        case SetVlan(vlan):
            return (Tag(vlan, tags[0].pcp if tags else 0), *tags[1:])
        case SetPcp(pcp):
            return (Tag(tags[0].id, pcp), *tags[1:]) if tags else ()


def _live_bucket_actions(
    group: Group, live: Collection[int], result: PipelineResult
) -> list[Action]:
    """The actions of the group's first live bucket, if any. Notes the visit in `result`."""
    for index, bucket in enumerate(group.buckets):
        result.watched_ports.append(bucket.watch_port)
        if bucket.watch_port in live:
            result.used.append(Failover(group, index))
            return _action_set(bucket.actions)
    result.used.append(Failover(group, None))
    result.drop_reason = f"no bucket of group {group.id} is live"
    return []


def _action_set(actions: Iterable[Action]) -> list[Action]:
    """What runs of a bucket's actions: the last of each type, in OpenFlow's fixed order.

    If there is both a group and an output, the output is ignored.
    """
    last = {type(action): action for action in actions}
    order = (PopVlan, PushVlan, SetVlan, SetPcp, ToGroup if ToGroup in last else Output)
    return [last[kind] for kind in order if kind in last]
