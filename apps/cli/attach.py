"""`halo attach`: controllers for a Mininet that the user builds."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from .live import stay_up
from .options import AsJson, NetworkFlags, Wavelengths
from .scheme_options import SchemeOpt, with_scheme_options
from .signals import interruptible
from .testbed_options import Apps, Dir, app_files, state_folder

if TYPE_CHECKING:
    from halo_sdn.controller.schemes.options import Options

Controllers = Annotated[
    int, typer.Option(metavar="N", help="Start this many domains' controllers, D1 to DN.")
]
Port = Annotated[
    int, typer.Option(metavar="P", help="D1's OpenFlow port. The others take the next ones.")
]
Listen = Annotated[
    str,
    typer.Option(metavar="ADDRESS", help="Where they listen, for a Mininet on another machine."),
]
OnDemand = Annotated[
    bool,
    typer.Option("--on-demand", help="The first frame between two hosts sets up their lightpath."),
]
Described = Annotated[
    str | None,
    typer.Option(
        "--network", metavar="FILE", help="Give lengths and wavelengths to what is found, by names."
    ),
]
Detach = Annotated[bool, typer.Option("--detach", help="Return once the controllers listen.")]


@with_scheme_options
def attach(
    options: Options,
    controllers: Controllers = 1,
    port: Port = 6653,
    listen: Listen = "127.0.0.1",
    on_demand: OnDemand = False,
    network: Described = None,
    wavelengths: Wavelengths = None,
    scheme: SchemeOpt = "mhcp",
    apps: Apps = None,
    detach: Detach = False,
    folder: Dir = None,
    as_json: AsJson = False,
) -> None:
    """Start controllers that discover your own Mininet. It needs no root."""
    from ..deployment import attaching
    from ..deployment.operator import Operator

    operator = Operator(state_folder(folder))
    described = NetworkFlags(wavelengths=wavelengths).open(network) if network else None
    with interruptible():
        attaching.attach(
            operator.folder,
            attaching.openflow_addresses(controllers, listen, port),
            scheme,
            options,
            described=described,
            wavelengths=wavelengths,
            on_demand=on_demand,
            apps=app_files(apps),
        )
        stay_up(operator, "Listening. Start your Mininet in another terminal", detach, as_json)
