"""The arguments and options that commands share."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from .flag_groups import Command, with_flags
from .output import say, warn

if TYPE_CHECKING:
    from halo_sdn.controller.formats.readers.source_file import SourceFile
    from halo_sdn.controller.model.network import Demand, Network
    from halo_sdn.controller.schemes.options import Options

NetworkArg = Annotated[
    str,
    typer.Argument(
        metavar="NETWORK",
        help="A topology file, a bundled example such as us-regions, or topohub:KEY.",
        show_default=False,
    ),
]
Wavelengths = Annotated[
    int | None,
    typer.Option("--wavelengths", metavar="N", help="Give every link this many wavelengths."),
]
Domains = Annotated[
    int | None,
    typer.Option("--domains", metavar="N", help="Split the network into this many domains."),
]
DomainsBy = Annotated[
    str | None,
    typer.Option(
        "--domains-by",
        metavar="ATTRIBUTE",
        help="Make a domain for each value of a node attribute, such as Country.",
    ),
]
NodeTable = Annotated[
    str | None,
    typer.Option(
        "--node-table",
        metavar="FILE",
        help="Take domains and places from a table with the columns node, domain, lon, lat.",
    ),
]
ReadAs = Annotated[
    str | None,
    typer.Option(
        "--read-as",
        metavar="SHAPE",
        help="For plain rows that could be either: table, matrix or adjacency.",
    ),
]
DemandsOpt = Annotated[
    str,
    typer.Option(
        "--demands",
        metavar="DEMANDS",
        help="all-pairs, random:N, gravity:N, a CSV file (source, target, count, units, gbps), "
        "or FILE@RATE for traffic in a list, a matrix or a topology file.",
    ),
]
Seed = Annotated[int, typer.Option("--seed", metavar="N", help="The seed for every random choice.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]


@dataclass(frozen=True)
class NetworkFlags:
    """The flags that say how to read a NETWORK, and how to change it."""

    wavelengths: Wavelengths = None
    domains: Domains = None
    domains_by: DomainsBy = None
    node_table: NodeTable = None
    read_as: ReadAs = None

    def open(self, source: str | SourceFile) -> Network:
        """Load a network. What it was read as, and any warnings, go to standard error."""
        from halo_sdn.controller.formats.load import load_network

        return load_network(source, **asdict(self), warn=warn, tell=say)


def with_network_flags(command: Command) -> Command:
    """Give a command the flags of `NetworkFlags`, gathered into its parameter `network_flags`."""
    return with_flags(command, "network_flags", NetworkFlags)


def open_demands(spec: str, network: Network, options: Options) -> list[Demand]:
    """The demands that `--demands` asks for. How a file was read goes to standard error."""
    from halo_sdn.controller.formats.demands import load_demands

    flexible = options.grid == "flex"
    return load_demands(spec, network, seed=options.seed, flexible=flexible, warn=warn, tell=say)
