"""`halo noise`: find each link's signal quality with GNPy."""

from __future__ import annotations

from math import log10
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .networks import NetworkOutput, write_network
from .options import AsJson, NetworkArg, NetworkFlags, with_network_flags
from .output import say, warn
from .progress import progress_in_stages

if TYPE_CHECKING:
    from halo_sdn.controller.model.network import Network

#: The 0.1 nm in which data sheets give a transceiver's required OSNR.
_REFERENCE_HZ = 12.5e9


@with_network_flags
def noise(
    network_flags: NetworkFlags,
    source: NetworkArg,
    equipment_file: Annotated[
        Path | None,
        typer.Option(
            "--equipment",
            metavar="FILE",
            help="A GNPy equipment library, in place of the one that comes with GNPy.",
        ),
    ] = None,
    output: NetworkOutput = None,
    as_json: AsJson = False,
) -> None:
    """Find each link's signal quality (GSNR) with GNPy.

    Writes the network in HALO's format, with gsnr_db on each link. A GNPy topology keeps its fibres
    and amplifiers. GNPy designs any other network's links from their lengths.
    """
    from halo_sdn.controller.formats.load import network_file
    from halo_sdn.controller.formats.readers.source_file import errors_in
    from halo_sdn.emulation.noise.equipment import load_equipment
    from halo_sdn.emulation.noise.links import with_gsnr
    from halo_sdn.emulation.noise.topology import topology_in

    equipment = load_equipment(equipment_file, warn)
    file = network_file(source, warn)
    network = network_flags.open(file)
    with errors_in(file.name, file.text):
        # With --read-as, even GNPy's workbook has been read as plain rows.
        topology = None if network_flags.read_as else topology_in(file)
        with progress_in_stages() as begin:
            network = with_gsnr(network, topology, equipment, file.warn, begin)
    write_network(network, output, as_json)
    if network.links:
        say(_summary(network, equipment.baud_rate))


def _summary(network: Network, baud_rate: float) -> str:
    """The range of the figures, and their bandwidth, which the network's file does not hold."""
    figures = [link.gsnr_db for link in network.links if link.gsnr_db is not None]
    return (
        f"GSNR: {min(figures):.1f} to {max(figures):.1f} dB in the signal's {baud_rate / 1e9:g} "
        f"GHz; add {10 * log10(baud_rate / _REFERENCE_HZ):.2f} dB for 0.1 nm."
    )
