"""The keys of the controllers' configuration files, version 1, that hold the logic's own types."""

from apps.schemas.codec import freeze
from controller.grooming.wattages import Wattages
from controller.hierarchy.part import Part
from controller.network.model import Link
from controller.network.wiring import Switch
from controller.schemes.options import Options
from controller.schemes.timing import Timing

freeze(Link, "Link", id="id", ends="ends", wavelengths="wavelengths", km="km")
freeze(Switch, "Switch", dpid="dpid", client_port="client_port", ports="ports")
freeze(Part, "Part", name="name", nodes="nodes", links="links", outward="outward", units="units")
freeze(
    Timing,
    "Timing",
    detect="detect",
    process="process",
    cross_connect="cross_connect",
    propagate="propagate",
    by_length="by_length",
)
freeze(
    Wattages,
    "Wattages",
    transceiver="transceiver",
    grooming_port="grooming_port",
    amplifier="amplifier",
    aggregation_port="aggregation_port",
    router_port="router_port",
    span_km="span_km",
)
freeze(
    Options,
    "Options",
    seed="seed",
    reserve="reserve",
    gateways="gateways",
    routing="routing",
    max_hops="max_hops",
    max_switch_us="max_switch_us",
    k="k",
    timing="timing",
    time_limit="time_limit",
    restore="restore",
    alpha="alpha",
    objective="objective",
    protect="protect",
    transceivers="transceivers",
    wattages="wattages",
    unit_kbps="unit_kbps",
)
