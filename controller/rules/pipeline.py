"""What one switch does with one frame, as Open vSwitch 3.1 does it with `vlan-limit=2`."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from .model import (
    IN_PORT,
    UNTAGGED,
    WHOLE_ID,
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

IPV4 = 0x0800
#: A push beyond this many tags loses the innermost.
_MAX_TAGS = 2


class Tag(NamedTuple):
    id: int
    pcp: int = 0


#: Outermost first.
Tags = tuple[Tag, ...]


class Frame(NamedTuple):
    eth_dst: str
    tags: Tags = ()
    eth_type: int = IPV4


class Lookup(NamedTuple):
    """A search of one table: what the frame looked like, and the flow that took it, if any."""

    table: int
    tags: Tags
    metadata: int
    flow: Flow | None


class Failover(NamedTuple):
    """A visit to a group, and the index of its first live bucket, if any."""

    group: Group
    bucket: int | None


@dataclass(slots=True)
class Passage:
    """One frame's way through one switch."""

    used: list[Lookup | Failover] = field(default_factory=list)
    #: The port and the tags of each copy that leaves.
    outputs: list[tuple[int, Tags]] = field(default_factory=list)
    #: The ports whose liveness had a say.
    watched: list[int] = field(default_factory=list)
    #: Why nothing leaves, if nothing does.
    silence: str = "its rules send it nowhere"
    #: Why the rules cannot be relied on, whatever leaves.
    flaw: str | None = None


class _Shape(NamedTuple):
    """Which fields a match looks at. Flows of one shape can be found by hashing."""

    vlan_mask: int
    eth_dst: bool
    metadata: bool

    def key(self, vlan: int, eth_dst: str | None, metadata: int | None) -> object:
        return vlan & self.vlan_mask, self.eth_dst and eth_dst, self.metadata and metadata


_Shelf = dict[object, list[Flow]]


class Pipeline:
    """A switch's tables, indexed so that a lookup's cost does not grow with them."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        #: By table and ingress port, then by which fields they match, then by those fields.
        self._flows: dict[tuple[int, int | None], dict[_Shape, _Shelf]] = {}
        for flow in tables.flows.values():
            match = flow.match
            mask = 0 if match.vlan is None else match.vlan_mask
            shape = _Shape(mask, match.eth_dst is not None, match.metadata is not None)
            shelf = self._flows.setdefault((flow.table, match.in_port), {}).setdefault(shape, {})
            key = shape.key(match.vlan or 0, match.eth_dst, match.metadata)
            shelf.setdefault(key, []).append(flow)

    def run(self, in_port: int, frame: Frame, live: Collection[int]) -> Passage:
        """Pass a frame through, while just these ports are live."""
        passage, tags, metadata = Passage(), frame.tags, 0
        table: int | None = 0
        while table is not None:
            best = self._best(table, in_port, frame._replace(tags=tags), metadata)
            passage.used.append(Lookup(table, tags, metadata, best[0] if best else None))
            if not best:
                passage.silence = f"no flow in table {table} matches"
                break
            flow = best[0]
            if len(best) > 1:
                passage.flaw = f"`{ofctl(best[1])}` matches too, at the same priority"
            passage.flaw = passage.flaw or rejection_reason(flow, self._tables)
            if passage.flaw:
                break
            tags = self._apply(flow.actions, tags, in_port, live, passage)
            metadata = metadata if flow.write_metadata is None else flow.write_metadata
            table = flow.goto
        return passage

    def tags_sought(self, lookup: Lookup, in_port: int, frame: Frame) -> Iterator[Tag]:
        """For each flow that some outer tag would have matched in this lookup, such a tag."""
        for _, shelf in self._shelves(lookup.table, in_port):
            for flow in chain.from_iterable(shelf.values()):
                tag = Tag(flow.match.vlan or 0, flow.match.pcp or 0)
                if _matches(flow.match, frame._replace(tags=(tag,)), lookup.metadata):
                    yield tag

    def _shelves(self, table: int, in_port: int) -> Iterator[tuple[_Shape, _Shelf]]:
        for port in (in_port, None):
            yield from self._flows.get((table, port), {}).items()

    def _best(self, table: int, in_port: int, frame: Frame, metadata: int) -> list[Flow]:
        """The matching flows of the highest priority."""
        vlan = frame.tags[0].id if frame.tags else UNTAGGED
        found = [
            flow
            for shape, shelf in self._shelves(table, in_port)
            for flow in shelf.get(shape.key(vlan, frame.eth_dst, metadata), ())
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
        passage: Passage,
        within: tuple[int, ...] = (),
    ) -> Tags:
        """Run actions in order. A group works on a copy, so its changes are not returned."""
        for action in actions:
            if isinstance(action, Output):
                if action.port == in_port:
                    passage.silence = "output to the ingress port is skipped; use IN_PORT"
                else:
                    port = in_port if action.port == IN_PORT else action.port
                    passage.outputs.append((port, tags))
            elif not isinstance(action, ToGroup):
                tags = _retag(tags, action)
            elif action.id in within:
                passage.flaw = f"group {action.id} leads back to itself"
            elif action.id not in self._tables.groups:
                passage.flaw = f"group {action.id} is missing"
            else:
                chosen = _fail_over(self._tables.groups[action.id], live, passage)
                self._apply(chosen, tags, in_port, live, passage, (*within, action.id))
        return tags


def rejection_reason(flow: Flow, tables: Tables) -> str | None:
    """Why a switch that holds these groups and meters would not accept the flow, if so."""
    if flow.meter is not None:
        if (meter := tables.meters.get(flow.meter)) is None:
            return f"meter {flow.meter} is missing"
        if meter.kbps < 1 or meter.burst_kbit < 1:
            return f"meter {flow.meter} needs a rate and a burst above zero"
    if flow.goto is not None and flow.goto <= flow.table:
        return "a flow can only go to a later table"
    match = flow.match
    if (match.vlan or 0) & ~match.vlan_mask:
        return "the VLAN id to match has bits outside its mask"
    # The switch counts the tags that the match guarantees: one at most.
    tags = int(match.vlan is not None and (match.vlan, match.vlan_mask) != (UNTAGGED, WHOLE_ID))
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
            tags -= isinstance(action, PopVlan)
    return None


def _matches(match: Match, frame: Frame, metadata: int) -> bool:
    """Whether all fields but the ingress port agree."""
    outer = frame.tags[0] if frame.tags else None
    if match.vlan == UNTAGGED and match.vlan_mask == WHOLE_ID:
        if outer is not None:
            return False
    elif match.vlan is not None and (outer is None or (outer.id ^ match.vlan) & match.vlan_mask):
        return False
    return (
        (match.pcp is None or (outer is not None and outer.pcp == match.pcp))
        and match.eth_dst in (None, frame.eth_dst)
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


def _fail_over(group: Group, live: Collection[int], passage: Passage) -> list[Action]:
    """The actions of the first live bucket."""
    for index, bucket in enumerate(group.buckets):
        passage.watched.append(bucket.watch_port)
        if bucket.watch_port in live:
            passage.used.append(Failover(group, index))
            return _action_set(bucket.actions)
    passage.used.append(Failover(group, None))
    passage.silence = f"no bucket of group {group.id} is live"
    return []


def _action_set(actions: Iterable[Action]) -> list[Action]:
    """The last action of each kind, in OpenFlow's fixed order. A group displaces an output."""
    last = {type(action): action for action in actions}
    order = (PopVlan, PushVlan, SetVlan, SetPcp, ToGroup if ToGroup in last else Output)
    return [last[kind] for kind in order if kind in last]
