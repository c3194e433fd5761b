"""Compile cross-connects into OpenFlow flows, groups and meters.

On a fibre, a working frame has one VLAN tag, whose id is the wavelength. A frame on a detour has
two. The outer tag is the spare wavelength, with the label space in its priority field (PCP). The
inner tag is the label, which says whose frame it is.

Example: a lightpath runs from a to b on wavelength 1. Wavelength 8 is spare all round the p-cycle
a-c-b, and the lightpath's label there is 1. These rules carry a frame from a to b:

    node  table  match                          actions
    a     0      client port, b's MAC           push a tag, set it to label 1, go to the group
    a     group  if a-b is up                   set the tag to wavelength 1, output to b
                 otherwise                      push wavelength 8 with PCP 1, output to c
    b     0      from a, wavelength 1, PCP 0    pop, output to the client

    c     0      from a, wavelength 8, PCP 1    pop, go to table 1
    c     1      from a, was on 8, any label    push wavelength 8 with PCP 1, output to b
    b     0      from c, wavelength 8, PCP 1    pop, go to table 1
    b     1      from c, was on 8, label 1      pop, output to the client

The group is a fast-failover group, so a cut of a-b heals in the switch, with no controller. The
rules at c belong to the cycle, and serve every lightpath that it protects. They use no group, so a
frame that meets a second cut is dropped, and cannot loop.

If a client's VLAN id selects the lightpath, the client's tag also has an 802.1p priority, which
must arrive too. Such a frame has two tags on its working path as well, and the inner one keeps
the priority in its PCP from end to end. With VLAN 100 and priority 5, written as id/PCP:

    at a client port    100/5
    on a-b              1/0 over 1/5        the wavelength, over a tag whose id nobody reads
    on a-c              8/5 over 1/5        the outer PCP is the ring's label space, 1, + UNCOUNTED
    on c-b              8/1 over 1/5        if c is the node that counts the ring's laps
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ..model.channels import Channel
from ..model.wiring import Wiring
from .clients import Clients, is_wire
from .cross_connects import (
    CrossConnects,
    GroomedCircuit,
    LabelledChannel,
    LabelSpace,
    LabelSwap,
    PassThrough,
    WorkingSegment,
)
from .meters import meter_for
from .model import (
    CONTROLLER,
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
from .numbering import (
    CLIENT_PRIORITIES,
    UNCOUNTED,
    WORKING,
    Priority,
    Table,
    cookie,
    with_wavelength,
)
from .selectors import selectors, tagged_frames

#: A node, and a rule for its switch.
NodeRule = tuple[str, Rule]

#: Open vSwitch refuses a flow that sets or pops a tag, unless its match guarantees one.
_ANY_TAG = Match(vlan=0, vlan_mask=0)


def compile_rules(connects: CrossConnects, wiring: Wiring) -> list[NodeRule]:
    """The rules that carry out these cross-connects, each with its node.

    A shared rule may be listed more than once, and for other cross-connects too.
    """
    compiler = _Compiler(connects, wiring)
    rules: list[NodeRule] = []
    for swap in connects.swaps:
        rules += compiler.label_swap(swap)
    for pass_through in connects.pass_throughs():
        rules += compiler.pass_through(pass_through)
    if connects.working_segment:
        rules += compiler.working_segment(connects.working_segment)
    if connects.grooming:
        rules += compiler.circuit(connects.grooming)
    return rules


class _NodeCrossing(NamedTuple):
    """How one direction of a lightpath crosses one node of its working segment."""

    segment: WorkingSegment
    node: str
    #: True from source to target.
    onward: bool
    #: None where this direction starts.
    arrives: Channel | None
    #: None where this direction ends.
    leaves: Channel | None
    #: The first channel of the detour that protects `leaves`, if there is one.
    detour: LabelledChannel | None

    @property
    def keeps_priority(self) -> bool:
        """Whether the client's frames are tagged, so that an inner tag must carry its priority."""
        return self.segment.vlan is not None

    def outer_pcps(self, space: LabelSpace) -> tuple[int, ...]:
        """The outer PCPs that its frames can have on a detour. They start with the first."""
        if self.keeps_priority and space is not LabelSpace.BACKUP:
            return space + UNCOUNTED, space
        return (space,)


class _Compiler:
    """Makes the rules of one `CrossConnects`."""

    def __init__(self, connects: CrossConnects, wiring: Wiring) -> None:
        self._connects = connects
        self._wiring = wiring
        self._cookie = cookie(connects.name)
        self._detours = {(at, onward): first for at, onward, first in connects.branches}

    def label_swap(self, swap: LabelSwap) -> Iterator[NodeRule]:
        node, arrives, leaves = swap
        pop_flow, match = self._match_label(node, arrives, arrives.space)
        output = _output(self._port(node, leaves), match.in_port)
        actions = SetVlan(leaves.label), *_push_wavelength(leaves.wavelength, leaves.space), output
        yield node, pop_flow
        yield node, self._flow(Table.LABELS, Priority.EXACT, match, actions)

    def pass_through(self, pass_through: PassThrough) -> Iterator[NodeRule]:
        """Pass a ring's frames on, and at one of its nodes count their laps.

        Ethernet has no TTL, so a frame whose label no node takes off the ring, as during a release,
        would circle for ever. The counting node passes a frame only while the PCP of its label tag
        is 0, and sets that to 1.

        That would destroy a client's priority. So a frame that carries one joins the ring as
        UNCOUNTED, and the counting node takes only that mark off. No detour passes the node twice.
        A stray that does is then treated as any other frame, and goes round once more at most.
        """
        node, arrives, leaves, space, block, counts_laps = pass_through
        for pcp in (space, space + UNCOUNTED):
            pop_flow, metadata = self._pop_wavelength(node, arrives, pcp)
            port = self._port(node, arrives)
            match = Match(port, block.value, block.mask, metadata=metadata)
            output = _output(self._port(node, leaves), port)
            actions = *_push_wavelength(leaves.wavelength, space if counts_laps else pcp), output
            if counts_laps and pcp == space:
                match = replace(match, pcp=0)
                actions = SetPcp(1), *actions
            yield node, pop_flow
            yield node, self._flow(Table.LABELS, Priority.GENERAL, match, actions)

    def working_segment(self, segment: WorkingSegment) -> Iterator[NodeRule]:
        if not any(segment.hops):
            yield from self._within_a_switch(segment.nodes[0], segment.clients)
            return
        for at in range(len(segment.nodes)):
            for onward in (True, False):
                crossing = self._crossing(segment, at, onward)
                if crossing.arrives:
                    yield from self._working_arrival(crossing, crossing.arrives)
                elif segment.carrier:
                    yield from self._carrier_ingress(crossing)
                else:
                    yield from self._client_ingress(crossing)
        for at, onward, last_channel in self._connects.merges:
            yield from self._merge(self._crossing(segment, at, onward), last_channel)

    def circuit(self, circuit: GroomedCircuit) -> Iterator[NodeRule]:
        """A circuit has no tag of its own, as a detour needs both that a switch can parse.

        MAC addresses tell its frames from the others on a carrier. A wire has none to go by, and
        so fills each of its carriers alone.
        """
        meter = meter_for(circuit)
        for node, source_side, target_side in circuit.relays:
            yield from self._relay(node, source_side, target_side, circuit, meter, onward=True)
            yield from self._relay(node, target_side, source_side, circuit, meter, onward=False)

    def _relay(
        self,
        node: str,
        arrives: Channel | None,
        leaves: Channel | None,
        circuit: GroomedCircuit,
        meter: Meter,
        onward: bool,
    ) -> Iterator[NodeRule]:
        """Hand one direction of a circuit from carrier to carrier. None stands for the client."""
        clients = circuit.clients
        goto = (Table.CARRIERS, self._channel_number(node, leaves)) if leaves else None
        if not arrives:
            yield node, meter
            yield from self._drop_tagged(node, clients, onward)
            for match, first in self._admitted(node, clients, onward):
                actions = *first, PushVlan()
                flow = self._flow(Table.WAVELENGTHS, Priority.EXACT, match, actions, goto)
                yield node, replace(flow, meter=meter.id)
            return
        carrier = self._channel_number(node, arrives)
        onwards = () if leaves else (PopVlan(), Output(self._client_port(node, clients, onward)))
        for selector in selectors(self._connects.name, clients, onward=onward):
            match = replace(selector, vlan=0, vlan_mask=0, metadata=carrier)
            yield node, self._flow(Table.CIRCUITS, Priority.EXACT, match, onwards, goto)

    def _within_a_switch(self, node: str, clients: Clients | None) -> Iterator[NodeRule]:
        """Join two clients of one switch. Their frames need no wavelength, and get no tag."""
        for onward in (True, False):
            output = Output(self._client_port(node, clients, at_target=onward))
            yield from self._drop_tagged(node, clients, onward)
            for match, first in self._admitted(node, clients, onward):
                yield node, self._flow(Table.WAVELENGTHS, Priority.EXACT, match, (*first, output))

    def _admitted(
        self, node: str, clients: Clients | None, onward: bool
    ) -> Iterator[tuple[Match, tuple[Action, ...]]]:
        """Each kind of untagged frame that a client may send one way, and what to do to it first.

        The controller gets a copy of an ARP request, as another host may have the address by now.
        """
        port = self._client_port(node, clients, at_target=not onward)
        for selector in selectors(self._connects.name, clients, onward=onward):
            first = (Output(CONTROLLER),) if selector.arp_target else ()
            yield replace(selector, in_port=port, vlan=UNTAGGED), first

    def _drop_tagged(self, node: str, clients: Clients | None, onward: bool) -> Iterator[NodeRule]:
        """A wire's flow for frames with tags of the client's own. Its counter is their number."""
        if is_wire(clients):
            match = tagged_frames(self._client_port(node, clients, not onward))
            yield node, self._flow(Table.WAVELENGTHS, Priority.EXACT, match, ())

    def _working_arrival(self, crossing: _NodeCrossing, arrives: Channel) -> Iterator[NodeRule]:
        """Take the frames that come along the working path.

        Without the match on PCP, this would also take the other direction's frames, when a failure
        turns them back along the same wavelength.
        """
        node, port = crossing.node, self._port(crossing.node, arrives)
        if crossing.keeps_priority:
            pop_flow, metadata = self._pop_wavelength(node, arrives, WORKING)
            yield node, replace(pop_flow, cookie=self._cookie)
            table, match = Table.LABELS, replace(_ANY_TAG, in_port=port, metadata=metadata)
        else:
            table, match = Table.WAVELENGTHS, Match(port, arrives.wavelength, pcp=WORKING)
        yield from self._forward(crossing, table, match)

    def _merge(self, crossing: _NodeCrossing, arrives: LabelledChannel) -> Iterator[NodeRule]:
        """Take the frames that come to the end of a detour."""
        # Unless it carries a priority, the label tag becomes the wavelength tag. So clear the lap
        # counter from it: with PCP 1, the next node would not take the frame for a working one.
        first = () if crossing.keeps_priority else (SetPcp(WORKING),)
        for pcp in crossing.outer_pcps(arrives.space):
            pop_flow, match = self._match_label(crossing.node, arrives, pcp)
            yield crossing.node, pop_flow
            yield from self._forward(crossing, Table.LABELS, match, *first)

    def _client_ingress(self, crossing: _NodeCrossing) -> Iterator[NodeRule]:
        """Admit the client's frames to a lightpath.

        They may have no tag but the one that selects the lightpath. A detour needs two tags, and
        Open vSwitch would lose a third silently.
        """
        node, vlan, clients = crossing.node, crossing.segment.vlan, crossing.segment.clients
        # The failed working path keeps its rules, and takes over when the restoration path's go.
        priority = Priority.OVERRIDE if crossing.segment.restoration else Priority.EXACT
        if vlan is None:
            yield from self._drop_tagged(node, clients, crossing.onward)
            for match, first in self._admitted(node, clients, crossing.onward):
                yield from self._forward(
                    crossing, Table.WAVELENGTHS, match, *first, PushVlan(), priority=priority
                )
            return
        client = self._client_port(node, clients, at_target=not crossing.onward)
        # A match sees only the outer tag. So pop that, and look for another in the next table.
        # OpenFlow 1.3 cannot copy a field, so each priority needs its own flows to be put back.
        for pcp in CLIENT_PRIORITIES:
            selector, metadata = Match(client, vlan, pcp=pcp), with_wavelength(pcp, vlan)
            goto = Table.LABELS, metadata
            yield node, self._flow(Table.WAVELENGTHS, Priority.EXACT, selector, (PopVlan(),), goto)
            match = Match(client, UNTAGGED, metadata=metadata)
            yield from self._forward(
                crossing, Table.LABELS, match, PushVlan(), SetPcp(pcp), priority=priority
            )

    def _carrier_ingress(self, crossing: _NodeCrossing) -> Iterator[NodeRule]:
        """Put circuits' frames on a carrier, whichever port they came in on."""
        node, leaves, detour = crossing.node, crossing.leaves, crossing.detour
        assert leaves is not None
        any_port = replace(_ANY_TAG, metadata=self._channel_number(node, leaves))
        yield from self._forward(crossing, Table.CARRIERS, any_port)
        # A frame may have come in on the very port that this carrier or its detour leaves by.
        # It then needs IN_PORT, and so a flow of its own.
        for channel in (leaves, detour):
            if channel:
                match = replace(any_port, in_port=self._port(node, channel))
                yield from self._forward(
                    crossing, Table.CARRIERS, match, priority=Priority.OVERRIDE
                )

    def _forward(
        self,
        crossing: _NodeCrossing,
        table: Table,
        match: Match,
        *first: Action,
        priority: Priority = Priority.EXACT,
    ) -> Iterator[NodeRule]:
        """Send the frames that match on along the working path, or deliver them at its end.

        The actions in `first` run before the rest, and must leave the frame with exactly one tag.
        """
        segment, node, _, arrives, leaves, detour = crossing
        actions: tuple[Action, ...]
        goto = None
        if leaves and detour:
            # A bucket is an action set, in which two pushes silently become one. So the flow
            # writes the label, and the working bucket overwrites or covers it with the wavelength.
            group = self._failover_group(crossing, leaves, detour, match.in_port)
            actions = SetVlan(detour.label), ToGroup(group.id)
            yield node, group
        elif leaves:
            output = _output(self._port(node, leaves), match.in_port)
            actions = *_working_tag(crossing, leaves), output
        elif segment.carrier and arrives:
            actions = ()
            goto = Table.CIRCUITS, self._channel_number(node, arrives)
        else:
            restore_tag = PopVlan() if segment.vlan is None else SetVlan(segment.vlan)
            actions = restore_tag, Output(self._client_port(node, segment.clients, crossing.onward))
        yield node, self._flow(table, priority, match, first + actions, goto)

    def _failover_group(
        self,
        crossing: _NodeCrossing,
        working: Channel,
        detour: LabelledChannel,
        in_port: int | None,
    ) -> Group:
        """The group that sends on the working channel, or on the detour if that port is down."""
        node, pcp = crossing.node, crossing.outer_pcps(detour.space)[0]
        working_port, spare_port = self._port(node, working), self._port(node, detour)
        on_working = *_working_tag(crossing, working), _output(working_port, in_port)
        on_detour = *_push_wavelength(detour.wavelength, pcp), _output(spare_port, in_port)
        if in_port == working_port:
            in_port_bucket = 1
        elif in_port == spare_port:
            in_port_bucket = 2
        else:
            in_port_bucket = 0
        group_id = _group_id(self._channel_number(node, working), in_port_bucket, detour.label)
        return Group(group_id, (Bucket(working_port, on_working), Bucket(spare_port, on_detour)))

    def _match_label(self, node: str, arrives: LabelledChannel, pcp: int) -> tuple[Flow, Match]:
        """The flow that pops a spare channel's tag, and the match for one label beneath it.

        The flow is shared by all the labels on the channel. A detour may visit a node twice, so the
        label alone is not enough: the match has the port and the metadata too.
        """
        pop_flow, metadata = self._pop_wavelength(node, arrives, pcp)
        return pop_flow, Match(self._port(node, arrives), arrives.label, metadata=metadata)

    def _pop_wavelength(
        self, node: str, arrives: Channel | LabelledChannel, pcp: int
    ) -> tuple[Flow, int]:
        """The flow that pops an outer tag with this PCP, and the metadata that says what it popped.

        A match sees only the outer tag, so it takes a second table to get at the inner one.
        """
        metadata = with_wavelength(pcp, arrives.wavelength)
        outer = Match(self._port(node, arrives), arrives.wavelength, pcp=int(pcp))
        table, goto = Table.WAVELENGTHS.value, Table.LABELS.value
        return Flow(table, Priority.EXACT.value, outer, (PopVlan(),), goto, metadata), metadata

    def _crossing(self, segment: WorkingSegment, at: int, onward: bool) -> _NodeCrossing:
        arrives, leaves = segment.behind(at, onward), segment.ahead(at, onward)
        detour = self._detours.get((at, onward))
        return _NodeCrossing(segment, segment.nodes[at], onward, arrives, leaves, detour)

    def _flow(
        self,
        table: Table,
        priority: Priority,
        match: Match,
        actions: tuple[Action, ...],
        goto: tuple[Table, int] | None = None,
    ) -> Flow:
        """A flow with the owner's cookie. `goto` is the next table, and the metadata for it."""
        next_table, metadata = (goto[0].value, goto[1]) if goto else (None, None)
        return Flow(
            table.value, priority.value, match, actions, next_table, metadata, cookie=self._cookie
        )

    def _client_port(self, node: str, clients: Clients | None, at_target: bool) -> int:
        return self._wiring[node].port_of_client(clients[at_target].port if clients else None)

    def _port(self, node: str, channel: Channel | LabelledChannel) -> int:
        return self._wiring[node].ports[channel.link]

    def _channel_number(self, node: str, channel: Channel) -> int:
        """A number for a channel that no other channel at this node has."""
        return with_wavelength(self._port(node, channel), channel.wavelength)


def _group_id(working_channel: int, in_port_bucket: int, label: int) -> int:
    """A failover group's id. It fits OpenFlow's 32 bits while ports stay below 2**16.

    It follows from the working channel's number, so a restarted controller finds the same id.

    `in_port_bucket` is the bucket, 1 or 2, that outputs to IN_PORT, or 0 for neither. Flows from
    different ports can feed one working channel, and then need different groups.

    The lowest bit is the label's parity, for make-before-break. When a detour moves to another
    spare channel, the flow's label and the group's wavelength must change together: the old label
    on the new wavelength may be another lightpath's. A label that changes always flips its parity,
    so a new group is added beside the old one, and one flow change switches to both.
    """
    return working_channel << 3 | in_port_bucket << 1 | label % 2


def _output(port: int, in_port: int | None) -> Output:
    """Output to a port. A switch silently skips an output to the ingress port's own number.

    A detour often goes back the way that the frame came, and must then say IN_PORT.
    """
    return Output(IN_PORT if port == in_port else port)


def _working_tag(crossing: _NodeCrossing, channel: Channel) -> tuple[Action, ...]:
    """Put a frame that has one tag on a working channel."""
    if crossing.keeps_priority:
        return _push_wavelength(channel.wavelength, WORKING)
    return (SetVlan(channel.wavelength),)


def _push_wavelength(wavelength: int, pcp: int) -> tuple[Action, ...]:
    """Push a wavelength's tag over the frame's one tag."""
    return PushVlan(), SetVlan(wavelength), SetPcp(int(pcp))
