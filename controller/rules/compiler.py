"""From what the nodes must do, to the OpenFlow rules that do it.

On a fibre a working frame has one tag, the wavelength. On a detour it has two: the spare
wavelength, whose priority field names a label space, and under it the label.
"""

from collections.abc import Iterator
from dataclasses import replace
from enum import IntEnum
from hashlib import blake2b

from ..model.channels import Channel
from ..model.wiring import Wiring
from .clients import client_mac
from .cross_connects import (
    CrossConnects,
    GroomedCircuit,
    LabelledChannel,
    LabelSpace,
    LabelSwap,
    PassThrough,
    WorkingSegment,
)
from .model import (
    IN_PORT,
    UNTAGGED,
    Action,
    Bucket,
    Flow,
    Group,
    Match,
    Meter,
    Output,
    PopVlan,
    PushVlan,
    Rule,
    SetPcp,
    SetVlan,
    ToGroup,
)


class Table(IntEnum):
    #: By port and wavelength: working frames go on, and labelled ones lose their outer tag.
    WAVELENGTHS = 0
    #: By port, the wavelength just removed, and label: leave a detour, or go on along it.
    LABELS = 1
    #: By the lightpath that ended here and the destination MAC: a circuit's next step.
    CIRCUITS = 2
    #: By the lightpath that a circuit takes next.
    CARRIERS = 3


class Priority(IntEnum):
    #: For every label of a ring.
    GENERAL = 10
    EXACT = 20
    #: Overrides an exact rule: a stand-in, or a frame that must go back out where it came in.
    OVERRIDE = 30


Placed = tuple[str, Rule]

#: A switch changes or pops a tag only where the match says that there is one.
_TAGGED = Match(vlan=0, vlan_mask=0)
#: The burst that a meter lets through, as milliseconds of its rate; and at least a few frames.
_BURST_MS, _LEAST_BURST_KBIT = 100, 64


def cookie(name: str) -> int:
    """Leads from a flow back to its lightpath, circuit or cycle. Rules that all share have 0."""
    return int.from_bytes(blake2b(name.encode(), digest_size=7).digest())


def compile_rules(connects: CrossConnects, wiring: Wiring) -> list[Placed]:
    """Each rule with its node. The same rule may come twice, here or for another's switching."""
    compiler = _Compiler(connects, wiring)
    rules = [rule for swap in connects.swaps for rule in compiler.swap(swap)]
    rules += [rule for passage in connects.pass_throughs() for rule in compiler.passage(passage)]
    if connects.working_segment:
        rules += compiler.working_segment(connects.working_segment)
    if connects.grooming:
        rules += compiler.circuit(connects.grooming)
    return rules


def _output(port: int, in_port: int | None) -> Output:
    return Output(IN_PORT if port == in_port else port)


def _wrap(wavelength: int, space: LabelSpace) -> tuple[Action, ...]:
    """Put a spare wavelength's tag over the label."""
    return PushVlan(), SetVlan(wavelength), SetPcp(space.value)


class _Compiler:
    def __init__(self, connects: CrossConnects, wiring: Wiring) -> None:
        self._connects = connects
        self._wiring = wiring
        self._cookie = cookie(connects.name)
        self._branches = {(at, onward): mark for at, onward, mark in connects.branches}

    def working_segment(self, working_segment: WorkingSegment) -> Iterator[Placed]:
        for at, node in enumerate(working_segment.nodes):
            for onward in (True, False):
                if hop := working_segment.behind(at, onward):
                    match = Match(self._port(node, hop), hop.wavelength, pcp=0)
                    yield from self._forward(working_segment, at, onward, Table.WAVELENGTHS, match)
                elif working_segment.carrier:
                    yield from self._launch(working_segment, at, onward)
                else:
                    yield from self._admit(working_segment, at, onward)
        for at, onward, mark in self._connects.merges:
            unwrap, match = self._labelled(working_segment.nodes[at], mark)
            yield unwrap
            yield from self._forward(working_segment, at, onward, Table.LABELS, match, SetPcp(0))

    def swap(self, swap: LabelSwap) -> Iterator[Placed]:
        node, arrives, leaves = swap
        unwrap, match = self._labelled(node, arrives)
        output = _output(self._port(node, leaves), match.in_port)
        actions = SetVlan(leaves.label), *_wrap(leaves.wavelength, leaves.space), output
        yield unwrap
        yield node, self._flow(Table.LABELS, Priority.EXACT, match, actions)

    def passage(self, passage: PassThrough) -> Iterator[Placed]:
        """The label's own priority field says whether the frame has been here before."""
        node, arrives, leaves, space, block, counts_laps = passage
        unwrap, by_label = self._labelled(node, LabelledChannel.on(arrives, space, block.value))
        lap = 0 if counts_laps else None
        match = Match(by_label.in_port, block.value, block.mask, lap, metadata=by_label.metadata)
        output = _output(self._port(node, leaves), match.in_port)
        actions = *[SetPcp(1)] * counts_laps, *_wrap(leaves.wavelength, space), output
        yield unwrap
        yield node, self._flow(Table.LABELS, Priority.GENERAL, match, actions)

    def circuit(self, grooming: GroomedCircuit) -> Iterator[Placed]:
        """A circuit needs no tag of its own: its frames' destination MAC tells it from others."""
        burst = max(grooming.kbps * _BURST_MS // 1000, _LEAST_BURST_KBIT)
        for node, *hops in grooming.relays:
            client = self._wiring[node].client_port
            for onward, (arrives, leaves) in ((True, hops), (False, hops[::-1])):
                mac = client_mac(self._connects.name, at_target=onward)
                actions: tuple[Action, ...] = () if leaves else (PopVlan(), Output(client))
                if arrives:
                    table, meter = Table.CIRCUITS, None
                    match = replace(_TAGGED, eth_dst=mac, metadata=self._channel(node, arrives))
                else:
                    table, meter, actions = Table.WAVELENGTHS, grooming.meter, (PushVlan(),)
                    match = Match(client, UNTAGGED, eth_dst=mac)
                    yield node, Meter(meter, grooming.kbps, burst)
                goto = (Table.CARRIERS, self._channel(node, leaves)) if leaves else None
                yield node, self._flow(table, Priority.EXACT, match, actions, goto, meter)

    def _admit(self, working_segment: WorkingSegment, at: int, onward: bool) -> Iterator[Placed]:
        """Only frames with no tag but the selector: a switch would lose a third tag on a detour."""
        node = working_segment.nodes[at]
        client = self._wiring[node].client_port
        if working_segment.vlan is None:
            mac = client_mac(self._connects.name, at_target=onward)
            table, match = Table.WAVELENGTHS, Match(client, UNTAGGED, eth_dst=mac)
        else:
            table, match = Table.LABELS, Match(client, UNTAGGED, metadata=working_segment.vlan)
            tagged, goto = Match(client, working_segment.vlan), (Table.LABELS, working_segment.vlan)
            yield node, self._flow(Table.WAVELENGTHS, Priority.EXACT, tagged, (PopVlan(),), goto)
        priority = Priority.OVERRIDE if working_segment.restoration else Priority.EXACT
        yield from self._forward(
            working_segment, at, onward, table, match, PushVlan(), priority=priority
        )

    def _launch(self, working_segment: WorkingSegment, at: int, onward: bool) -> Iterator[Placed]:
        """Circuits come from any port, and so perhaps from one that this lightpath leaves by."""
        node, ahead = working_segment.nodes[at], working_segment.ahead(at, onward)
        assert ahead is not None
        channel = self._channel(node, ahead)
        yield from self._forward(
            working_segment, at, onward, Table.CARRIERS, replace(_TAGGED, metadata=channel)
        )
        detour = self._branches.get((at, onward))
        for way in [ahead, detour.channel] if detour else [ahead]:
            match = replace(_TAGGED, in_port=self._port(node, way), metadata=channel)
            yield from self._forward(
                working_segment, at, onward, Table.CARRIERS, match, priority=Priority.OVERRIDE
            )

    def _forward(
        self,
        working_segment: WorkingSegment,
        at: int,
        onward: bool,
        table: Table,
        match: Match,
        *first: Action,
        priority: Priority = Priority.EXACT,
    ) -> Iterator[Placed]:
        """The flow that sends a frame, which has one tag once `first` is done, along the track."""
        node, goto = working_segment.nodes[at], None
        ahead, behind = working_segment.ahead(at, onward), working_segment.behind(at, onward)
        actions: tuple[Action, ...]
        if ahead and (mark := self._branches.get((at, onward))):
            group = self._failover(node, ahead, mark, match.in_port)
            actions = SetVlan(mark.label), ToGroup(group.id)
            yield node, group
        elif ahead:
            actions = SetVlan(ahead.wavelength), _output(self._port(node, ahead), match.in_port)
        elif working_segment.carrier and behind:
            actions, goto = (), (Table.CIRCUITS, self._channel(node, behind))
        else:
            untag = PopVlan() if working_segment.vlan is None else SetVlan(working_segment.vlan)
            actions = untag, Output(self._wiring[node].client_port)
        yield node, self._flow(table, priority, match, first + actions, goto)

    def _failover(
        self, node: str, hop: Channel, mark: LabelledChannel, in_port: int | None
    ) -> Group:
        """The frame comes with the label for its tag, so neither bucket needs two pushes.

        The id follows from the working channel, so it is the same after a restart. It also tells
        which bucket goes back out of the ingress port. And it holds the label's parity, which
        flips if a detour's label changes: then the flow moves to label and group at one stroke.
        """
        working, spare = self._port(node, hop), self._port(node, mark)
        variant = 1 if in_port == working else 2 if in_port == spare else 0
        buckets = (
            Bucket(working, (SetVlan(hop.wavelength), _output(working, in_port))),
            Bucket(spare, (*_wrap(mark.wavelength, mark.space), _output(spare, in_port))),
        )
        return Group(self._channel(node, hop) << 3 | variant << 1 | mark.label % 2, buckets)

    def _labelled(self, node: str, mark: LabelledChannel) -> tuple[Placed, Match]:
        """The shared flow that uncovers the labels on a channel, and the match for one of them."""
        port, metadata = self._port(node, mark), mark.space << 12 | mark.wavelength
        outer = Match(port, mark.wavelength, pcp=mark.space.value)
        table, goto = Table.WAVELENGTHS.value, Table.LABELS.value
        unwrap = Flow(table, Priority.EXACT.value, outer, (PopVlan(),), goto, metadata)
        return (node, unwrap), Match(port, mark.label, metadata=metadata)

    def _flow(
        self,
        table: Table,
        priority: Priority,
        match: Match,
        actions: tuple[Action, ...],
        goto: tuple[Table, int] | None = None,
        meter: int | None = None,
    ) -> Flow:
        """`goto` is a table, and the metadata that it matches."""
        then, metadata = (goto[0].value, goto[1]) if goto else (None, None)
        return Flow(
            table.value, priority.value, match, actions, then, metadata, meter, self._cookie
        )

    def _port(self, node: str, hop: Channel | LabelledChannel) -> int:
        return self._wiring[node].ports[hop.link]

    def _channel(self, node: str, hop: Channel) -> int:
        """A number for a channel, which no other at this node has. Ports stay below 2**16."""
        return self._port(node, hop) << 12 | hop.wavelength
