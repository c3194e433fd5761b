"""The JSON in which a domain shows its operator all that it holds, version 1."""

from apps.schemas.codec import freeze
from controller.planning.view import View
from controller.rules.switching import Grooming, Junction, Relay, Swap, Switching, Track, Transit

freeze(
    Track, "Track", nodes="nodes", hops="hops", vlan="vlan", stand_in="stand_in", carrier="carrier"
)
freeze(Junction, "Junction", at="at", onward="onward", mark="mark")
freeze(Swap, "Swap", node="node", arrives="arrives", leaves="leaves")
freeze(
    Transit,
    "Transit",
    nodes="nodes",
    links="links",
    wavelengths="wavelengths",
    space="space",
    block="block",
    counts_laps="counts_laps",
)
freeze(Relay, "Relay", node="node", from_source="from_source", to_target="to_target")
freeze(Grooming, "Grooming", relays="relays", units="units", meter="meter", kbps="kbps")
freeze(
    Switching,
    "Switching",
    name="name",
    track="track",
    triggers="triggers",
    exits="exits",
    swaps="swaps",
    transits="transits",
    grooming="grooming",
)
freeze(
    View,
    "View",
    domain="domain",
    scheme="scheme",
    switchings="switchings",
    spare="spare",
    cycles="cycles",
    aliases="aliases",
    guards_nodes="guards_nodes",
    dark="dark",
    searches="searches",
    warnings="warnings",
    report="report",
)
