"""The keys of the controllers' configuration files, version 1, that hold the logic's own types."""

from halo_sdn.controller.domain.topology import DomainTopology
from halo_sdn.controller.model.modulation import ModulationFormat
from halo_sdn.controller.model.network import Link
from halo_sdn.controller.model.wattages import Wattages
from halo_sdn.controller.model.wiring import Switch
from halo_sdn.controller.schemes.options import Options
from halo_sdn.controller.schemes.timing import Timing

from .codec import Added, freeze

freeze(
    Link, "Link", id="id", ends="ends", wavelengths="wavelengths", km="km", gsnr_db=Added("gsnr_db")
)
freeze(
    ModulationFormat,
    "ModulationFormat",
    name="name",
    gbps_per_slot="gbps_per_slot",
    reach_km="reach_km",
    min_gsnr_db="min_gsnr_db",
)
freeze(Switch, "Switch", dpid="dpid", client_port="client_port", ports="ports")
freeze(
    DomainTopology,
    "Part",
    name="name",
    nodes="nodes",
    links="links",
    outward="outward",
    units="units",
)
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
    conversion=Added("conversion"),
    reach=Added("reach"),
    grid=Added("grid"),
    gbps=Added("gbps"),
    formats=Added("formats"),
    guard=Added("guard"),
    metric=Added("metric"),
    assignment=Added("assignment"),
)
