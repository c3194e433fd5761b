"""`halo import` and `halo info`."""

from pathlib import Path
from typing import Annotated

import typer

from apps.cli.options import AsJson, Domains, DomainsBy, NetworkArg, Wavelengths, open_network
from apps.cli.output import emit


def import_network(
    source: NetworkArg,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write to this .yaml or .json file."),
    ] = None,
    wavelengths: Wavelengths = None,
    domains: Domains = None,
    domains_by: DomainsBy = None,
    as_json: AsJson = False,
) -> None:
    """Convert a network to HALO's own format."""
    from controller.network.export import as_yaml, save_network

    network = open_network(source, wavelengths, domains, domains_by)
    if output:
        save_network(network, output)
    if as_json:
        emit(network.full_form())
    elif output:
        print(f"Wrote {output}: {len(network.nodes)} nodes, {len(network.links)} links.")
    else:
        print(as_yaml(network), end="")
