"""A ring of four switches with hand-written rules: two lightpaths, protected by one cycle.

A --ab-- B      `red` runs A-B-C on wavelength 1, and clients select it by address.
|        |      `blue` runs C-D on wavelength 2, and clients select it by VLAN 100.
da       bc     Wavelength 9 is spare all the way round.
|        |
D --cd-- C      Port 1 is the client, 2 faces clockwise and 3 anticlockwise.
"""

from dataclasses import fields, is_dataclass, replace

from halo_sdn.controller.model.network import Link, Network
from halo_sdn.controller.model.wiring import Switch
from halo_sdn.controller.rules.clients import Service, client_mac
from halo_sdn.controller.rules.model import (
    IN_PORT,
    UNTAGGED,
    Bucket,
    Flow,
    Group,
    Match,
    Meter,
    Output,
    PopVlan,
    PushVlan,
    SetPcp,
    SetVlan,
    Tables,
    ToGroup,
)

CLIENT, CW, CCW = 1, 2, 3
SPARE = 9
NETWORK = Network(
    "ring",
    {"all": tuple("ABCD")},
    tuple(Link(ends.lower(), tuple(ends), 16) for ends in ("AB", "BC", "CD", "DA")),
)
WIRING = {
    "A": Switch(1, CLIENT, {"ab": CW, "da": CCW}),
    "B": Switch(2, CLIENT, {"bc": CW, "ab": CCW}),
    "C": Switch(3, CLIENT, {"cd": CW, "bc": CCW}),
    "D": Switch(4, CLIENT, {"da": CW, "cd": CCW}),
}
RED = Service("red", "A", "C")
BLUE = Service("blue", "C", "D", vlan=100)


def protect(group, port, label, back=None):
    """Send on `port`; if it is down, label the frame and send it the other way round."""
    other = CW + CCW - port
    detour = (SetVlan(label), ToGroup(group + 1))
    spare = (PushVlan(), SetVlan(SPARE), SetPcp(1), Output(back or other))
    return [
        Group(group + 1, (Bucket(other, spare),)),
        Group(group, (Bucket(port, (Output(port),)), Bucket(other, detour))),
    ]


def leave_cycle(port, label, *actions):
    """Take the frame with this label off the spare wavelength."""
    return Flow(1, 20, Match(in_port=port, vlan=label, metadata=SPARE), actions)


def ring_tables():
    to_c, to_a = (client_mac("red", at_target=end) for end in (True, False))
    red_in = (PushVlan(), SetVlan(1), ToGroup(10))
    red_out = (PopVlan(), Output(CLIENT))
    blue_in = [
        Meter(1, 10_000, 1_000),
        Flow(0, 10, Match(CLIENT, 100), (PopVlan(),), goto=3),
        Flow(3, 10, Match(vlan=UNTAGGED), (PushVlan(), SetVlan(2), ToGroup(30)), meter=1, cookie=7),
    ]
    blue_out = (SetVlan(100), Output(CLIENT))
    rules = {
        "A": [
            *protect(10, CW, 11),
            Flow(0, 10, Match(CLIENT, UNTAGGED, eth_dst=to_c), red_in),
            Flow(0, 10, Match(CW, 1), red_out),
            leave_cycle(CCW, 14, *red_out),
        ],
        "B": [
            *protect(10, CW, 12, back=IN_PORT),
            *protect(20, CCW, 14, back=IN_PORT),
            Flow(0, 10, Match(CCW, 1), (ToGroup(10),)),
            Flow(0, 10, Match(CW, 1), (ToGroup(20),)),
            leave_cycle(CW, 11, SetVlan(1), Output(IN_PORT)),
            leave_cycle(CCW, 13, SetVlan(1), Output(IN_PORT)),
        ],
        "C": [
            *protect(10, CCW, 13),
            *protect(30, CW, 21),
            Flow(0, 10, Match(CLIENT, UNTAGGED, eth_dst=to_a), red_in),
            Flow(0, 10, Match(CCW, 1), red_out),
            leave_cycle(CW, 12, *red_out),
            *blue_in,
            Flow(0, 10, Match(CW, 2), blue_out),
            leave_cycle(CCW, 22, *blue_out),
        ],
        "D": [
            *protect(30, CCW, 22),
            *blue_in,
            Flow(0, 10, Match(CCW, 2), blue_out),
            leave_cycle(CW, 21, *blue_out),
        ],
    }
    tables = {node: Tables() for node in rules}
    for node, held in tables.items():
        for rule in rules[node] + transit(CW, CCW) + transit(CCW, CW):
            held.add(rule)
    return tables


def transit(port, onward):
    """Look under the spare wavelength's tag, and pass on whatever does not leave here."""
    again = (PushVlan(), SetVlan(SPARE), SetPcp(1), Output(onward))
    return [
        Flow(0, 10, Match(port, SPARE, pcp=1), (PopVlan(),), goto=1, write_metadata=SPARE),
        Flow(1, 10, Match(port, 0, vlan_mask=0, metadata=SPARE), again),
    ]


def cabled_tables():
    """The same rules for the testbed's cabling, where ports 2 and 3 are swapped except at A."""
    tables = ring_tables()
    for node in "BCD":
        rules, tables[node] = tables[node].rules(), Tables()
        for rule in rules:
            tables[node].add(_mirrored(rule))
    return tables


def _mirrored(value, name=""):
    if isinstance(value, tuple):
        return tuple(map(_mirrored, value))
    if is_dataclass(value):
        parts = {f.name: _mirrored(getattr(value, f.name), f.name) for f in fields(value)}
        return replace(value, **parts)
    return {CW: CCW, CCW: CW}.get(value, value) if name.endswith("port") else value
