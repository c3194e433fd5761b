"""The JSON in which a domain shows its operator all that it holds, version 1."""

from halo_sdn.controller.domain.view import DomainView
from halo_sdn.controller.rules.cross_connects import (
    CrossConnects,
    GroomedCircuit,
    LabelSwap,
    Relay,
    RingTransit,
    SwitchPoint,
    WorkingSegment,
)

from .codec import Added, freeze

freeze(
    WorkingSegment,
    "Track",
    nodes="nodes",
    hops="hops",
    vlan="vlan",
    restoration="stand_in",
    carrier="carrier",
    clients=Added("clients"),
    gbps=Added("gbps"),
)
freeze(SwitchPoint, "Junction", at="at", onward="onward", labelled="mark")
freeze(LabelSwap, "Swap", node="node", arrives="arrives", leaves="leaves")
freeze(
    RingTransit,
    "Transit",
    nodes="nodes",
    links="links",
    wavelengths="wavelengths",
    space="space",
    block="block",
    counts_laps="counts_laps",
)
freeze(Relay, "Relay", node="node", from_source="from_source", to_target="to_target")
freeze(
    GroomedCircuit,
    "Grooming",
    relays="relays",
    units="units",
    meter="meter",
    kbps="kbps",
    clients=Added("clients"),
)
freeze(
    CrossConnects,
    "Switching",
    name="name",
    working_segment="track",
    branches="triggers",
    merges="exits",
    swaps="swaps",
    transits="transits",
    grooming="grooming",
)
freeze(
    DomainView,
    "View",
    domain="domain",
    scheme="scheme",
    cross_connects="switchings",
    spare="spare",
    cycles="cycles",
    aliases="aliases",
    protects_nodes="guards_nodes",
    failed_links="dark",
    searches="searches",
    warnings="warnings",
    report="report",
    unfit_links=Added("unfit_links"),
    sites=Added("sites"),
)
