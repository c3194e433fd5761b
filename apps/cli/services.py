"""The commands that run the controllers as ordinary services, on the user's own switches."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from halo_sdn.controller.errors import BadInput

from .options import (
    AsJson,
    Domains,
    DomainsBy,
    NetworkArg,
    Wavelengths,
    open_network,
)
from .output import emit, table
from .scheme_options import SchemeOpt, with_scheme_options

if TYPE_CHECKING:
    from halo_sdn.controller.schemes.options import Options

File = Annotated[Path, typer.Argument(metavar="FILE", help="As `halo split` writes it.")]

_LLDP_SECONDS = 2


@with_scheme_options
def split(
    options: Options,
    network: NetworkArg,
    out: Annotated[Path, typer.Option("--out", "-o", metavar="DIR", help="Where to write.")] = Path(
        "."
    ),
    port: Annotated[
        int, typer.Option(metavar="N", help="The parent's HTTP port; domains' follow.")
    ] = 8700,
    openflow_port: Annotated[
        int, typer.Option(metavar="N", help="The first domain's; others follow.")
    ] = 6653,
    scheme: SchemeOpt = "mhcp",
    wavelengths: Wavelengths = None,
    domains: Domains = None,
    domains_by: DomainsBy = None,
    as_json: AsJson = False,
) -> None:
    """Write a folder for the parent and for each domain, to run them without Mininet."""
    from ..services.files import ProcessFiles
    from ..services.split import write_split

    net = open_network(network, wavelengths, domains, domains_by)
    count = len(net.domains)
    if not (0 < port < 65536 - count and 0 < openflow_port <= 65536 - count):
        raise BadInput(f"the ports must leave room for {count} domains below 65536")
    homes = [
        ProcessFiles.of_parent(out),
        *(ProcessFiles.of_domain(out, name) for name in net.domains),
    ]
    if taken := next((home.config for home in homes if home.config.exists()), None):
        raise BadInput(f"{taken} exists, and may have been edited; choose another --out")
    urls = [f"http://127.0.0.1:{port + number}" for number in range(count + 1)]
    openflow = [f"tcp:127.0.0.1:{openflow_port + number}" for number in range(count)]
    write_split(out, net, scheme, options, urls=urls, openflow=openflow, lldp=_LLDP_SECONDS)
    parent = {"file": str(homes[0].config), "url": urls[0]}
    each = {
        name: {"file": str(home.config), "url": url, "openflow": address}
        for name, home, url, address in zip(net.domains, homes[1:], urls[1:], openflow, strict=True)
    }
    if as_json:
        emit({"parent": parent, "domains": each})
        return
    rows = [(f"halo domain {d['file']}", d["url"], d["openflow"]) for d in each.values()]
    table(["run", "API", "switches call"], [*rows, (f"halo parent {parent['file']}", urls[0], "")])
    print("First put your switches' datapath ids and ports into each domain's file.")


def domain(file: File) -> None:
    """Run one domain's controller."""
    _become("domain", file)


def parent(file: File) -> None:
    """Run the parent."""
    _become("parent", file)


def _become(role: str, file: Path) -> None:
    os.execv(
        sys.executable, [sys.executable, "-P", "-m", "halo_sdn.apps.services", role, str(file)]
    )
