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
    NetworkArg,
    NetworkFlags,
    with_network_flags,
)
from .output import emit, table
from .scheme_options import SchemeOpt, with_scheme_options
from .testbed_options import Apps, app_files

if TYPE_CHECKING:
    from halo_sdn.controller.schemes.options import Options

File = Annotated[
    Path, typer.Argument(metavar="FILE", help="A config.json that `halo split` wrote.")
]
Out = Annotated[Path, typer.Option("--out", "-o", metavar="DIR", help="The folder to write into.")]
HttpPort = Annotated[
    int, typer.Option(metavar="N", help="The parent's HTTP port. The domains take the next ones.")
]
OpenFlowPort = Annotated[
    int,
    typer.Option(metavar="N", help="The first domain's OpenFlow port. Others take the next ones."),
]

#: How often each domain sends LLDP frames, to check that its switches are cabled as its file says.
_LLDP_SECONDS = 2


@with_scheme_options
@with_network_flags
def split(
    options: Options,
    network_flags: NetworkFlags,
    network: NetworkArg,
    out: Out = Path("."),
    port: HttpPort = 8700,
    openflow_port: OpenFlowPort = 6653,
    scheme: SchemeOpt = "mhcp",
    as_json: AsJson = False,
) -> None:
    """Write a folder for the parent and for each domain, to run them without Mininet."""
    from ..services.files import ProcessFiles
    from ..services.split import write_split

    net = network_flags.open(network)
    count = len(net.domains)
    if not (0 < port < 65536 - count and 0 < openflow_port <= 65536 - count):
        raise BadInput(f"the ports must leave room for {count} domains below 65536")
    parent_file = ProcessFiles.of_parent(out).config
    domain_files = [ProcessFiles.of_domain(out, name).config for name in net.domains]
    for file in (parent_file, *domain_files):
        if file.exists():
            raise BadInput(f"{file} exists, and may have been edited; choose another --out")
    urls = [f"http://127.0.0.1:{port + number}" for number in range(count + 1)]
    openflow = [f"tcp:127.0.0.1:{openflow_port + number}" for number in range(count)]
    write_split(out, net, scheme, options, urls=urls, openflow=openflow, lldp=_LLDP_SECONDS)
    parent_url, *domain_urls = urls
    by_domain = {
        name: {"file": str(file), "url": url, "openflow": address}
        for name, file, url, address in zip(
            net.domains, domain_files, domain_urls, openflow, strict=True
        )
    }
    if as_json:
        emit({"parent": {"file": str(parent_file), "url": parent_url}, "domains": by_domain})
        return
    rows = [
        (f"halo domain {each['file']}", each["url"], each["openflow"])
        for each in by_domain.values()
    ]
    rows.append((f"halo parent {parent_file}", parent_url, ""))
    table(["run", "API", "switches call"], rows)
    print("First put your switches' datapath ids and ports into each domain's file.")
    print("Open vSwitch needs vlan-limit=2, fail_mode=secure and disable-in-band=true.")


def domain(file: File, apps: Apps = None) -> None:
    """Run one domain's controller."""
    _exec_service("domain", file, *app_files(apps))


def parent(file: File) -> None:
    """Run the parent controller."""
    _exec_service("parent", file)


def _exec_service(role: str, *files: Path) -> None:
    """Replace this process with the service, which so starts without the command line's imports."""
    from halo_sdn.emulation.system import require_unix

    require_unix()
    # With -P, no module in the current directory can hide one of ours.
    module = "halo_sdn.apps.services"
    os.execv(sys.executable, [sys.executable, "-P", "-m", module, role, *map(str, files)])
