"""The commands that start, stop and drive a testbed, from `halo up` to `halo down`."""

from __future__ import annotations

import os
import shlex
import time
from typing import TYPE_CHECKING, Annotated

import typer

from halo_sdn.controller.errors import BadInput

from .options import (
    AsJson,
    NetworkArg,
    NetworkFlags,
    with_network_flags,
)
from .output import emit, say, warn
from .plan_report import report_plan
from .scheme_options import SchemeOpt, with_scheme_options
from .signals import interruptible
from .status_report import report_status
from .testbed_options import (
    Apps,
    Bfd,
    DatapathChoice,
    DatapathOpt,
    Detach,
    Dir,
    FibreDelay,
    LinkArg,
    app_files,
    operator_in,
)

if TYPE_CHECKING:
    from halo_sdn.controller.model.network import Json
    from halo_sdn.controller.schemes.options import Options

    from ..deployment.operator import Operator

_POLL_SECONDS = 0.2


@with_scheme_options
@with_network_flags
def up(
    options: Options,
    network_flags: NetworkFlags,
    network: NetworkArg,
    detach: Detach = False,
    scheme: SchemeOpt = "mhcp",
    bfd: Bfd = None,
    datapath: DatapathOpt = DatapathChoice.auto,
    fibre_delay: FibreDelay = False,
    apps: Apps = None,
    folder: Dir = None,
    as_json: AsJson = False,
) -> None:
    """Start the switches, the controllers and the web page. It needs root."""
    from ..deployment import lifecycle

    net = network_flags.open(network)
    operator = operator_in(folder)
    with interruptible():
        lifecycle.up(
            operator.folder,
            net,
            scheme,
            options,
            bfd_ms=bfd,
            datapath=datapath.value,
            fibre_delay=fibre_delay,
            page=True,
            apps=app_files(apps),
            say=say,
        )
        stay_up(operator, "Ready. Use `halo connect A B` in another terminal", detach, as_json)


def stay_up(operator: Operator, advice: str, detach: bool, as_json: bool) -> None:
    """Report a deployment that has just started. Unless `detach`, stop it at Ctrl-C."""
    from ..deployment import lifecycle

    try:
        operator.attach_clients()
        report_status(operator.status(), as_json)
        if detach:
            return
        say(f"{advice}; Ctrl-C here stops everything.")
        urls = operator.folder.description["urls"]
        while operator.folder.is_up(operator.testbed):
            time.sleep(_POLL_SECONDS)
        # It was stopped from elsewhere. If another deployment has taken the folder since, the
        # clean-up below would stop that one's processes.
        if not lifecycle.is_same_deployment(operator.folder.path, urls):
            return
    except KeyboardInterrupt:
        say("Stopping")
    except BaseException:
        lifecycle.down(operator.folder)
        raise
    lifecycle.down(operator.folder)


def down(
    forget: Annotated[bool, typer.Option("--forget", help="Drop the stored lightpaths.")] = False,
    folder: Dir = None,
    as_json: AsJson = False,
) -> None:
    """Stop the folder's controllers, page and testbed, and nothing else."""
    from ..deployment import lifecycle

    deployment = operator_in(folder).folder
    lifecycle.down(deployment, forget=forget)
    if forget and any(files.store.exists() for files in deployment.controller_files()):
        warn("the stores of services that were started by hand are kept; delete state.db* yourself")
        forget = False
    _report({"up": False}, "Down, with nothing stored." if forget else "Down.", as_json)


def status(folder: Dir = None, as_json: AsJson = False) -> None:
    """Show whether all is ready, which controllers are up, and which links are cut."""
    report_status(operator_in(folder).status(), as_json)


def restart(
    process: Annotated[str, typer.Argument(metavar="parent|page|DOMAIN")],
    folder: Dir = None,
    as_json: AsJson = False,
) -> None:
    """Restart the parent, the web page or a domain's controller. It may be running or dead."""
    from ..deployment import lifecycle

    operator = operator_in(folder)
    if not operator.has_testbed:
        operator.require_up()
    if process == "page" and operator.folder.description["page"] is None:
        lifecycle.start_page(operator.folder)  # That gives it a port.
    lifecycle.restart(operator.folder, operator.process(process))
    report_status(operator.status(), as_json)


def page(folder: Dir = None, as_json: AsJson = False) -> None:
    """Print the address of the web page, and start it if it does not run."""
    from ..deployment import lifecycle

    operator = operator_in(folder)
    operator.require_up()
    lifecycle.start_page(operator.folder)
    address = operator.folder.page.address
    _report({"url": address}, address, as_json)


def connect(
    source: Annotated[str, typer.Argument(metavar="A")],
    target: Annotated[str, typer.Argument(metavar="B")],
    units: Annotated[int, typer.Option(metavar="N", help="For grooming: the circuit's size.")] = 1,
    gbps: Annotated[
        float | None,
        typer.Option(
            metavar="N", help="On a flexible grid: its rate in Gb/s, in place of the controllers'."
        ),
    ] = None,
    key: Annotated[
        str | None,
        typer.Option(
            "--key", metavar="KEY", help="Repeating a request with this key makes no second one."
        ),
    ] = None,
    folder: Dir = None,
    as_json: AsJson = False,
) -> None:
    """Set up a lightpath. It returns once the switches have confirmed the rules.

    A and B are nodes. After `halo attach` they are hosts' IPv4 or MAC addresses, or ports (s1:1).
    """
    from halo_sdn.controller.model.rates import rate
    from halo_sdn.controller.protocol.clients import as_ipv4, as_mac
    from halo_sdn.controller.protocol.requests import Request
    from halo_sdn.controller.rules.clients import client_mac

    from ..deployment.folder import StartedBy

    if gbps is not None:
        gbps = rate(gbps, "--gbps")
    operator = operator_in(folder)
    name, addresses = operator.connect(Request(source, target, units, key=key, gbps=gbps))
    document = {"id": name, "addresses": dict(zip(("source", "target"), addresses, strict=True))}
    near, far = (
        end if address in (None, end) else f"{end} ({address})"
        for end, address in zip((source, target), addresses, strict=True)
    )
    text = f"{name} joins {near} to {far}."
    if operator.has_testbed:
        text += f"\nTry: halo exec {shlex.quote(source)} -- ping -c 3 {addresses[1]}"
    elif operator.folder.started_by is StartedBy.USER:
        at_source, at_target = (client_mac(name, at_target=end) for end in (False, True))
        text += f"\nFrames for {at_source} come out at {source}, and for {at_target} at {target}."
    elif not (as_mac(source) or as_ipv4(source)):
        warn("a wire drops frames that have a VLAN tag of their own, and `halo show` counts them")
    _report(document, text, as_json)


def disconnect(
    name: Annotated[str, typer.Argument(metavar="ID")], folder: Dir = None, as_json: AsJson = False
) -> None:
    """Release a lightpath, and the spare capacity that only it used."""
    operator_in(folder).disconnect(name)
    _report({"id": name}, f"{name} is released.", as_json)


def show(folder: Dir = None, as_json: AsJson = False) -> None:
    """Show the lightpaths, their protection and their state. It asks each domain directly."""
    report_plan(operator_in(folder).plan(), as_json=as_json, live=True)


def cut(
    link: LinkArg = None,
    node: Annotated[str | None, typer.Option(metavar="N", help="Cut all of its links.")] = None,
    silent: Annotated[
        bool, typer.Option("--silent", help="Drop frames, keep the carrier.")
    ] = False,
    folder: Dir = None,
    as_json: AsJson = False,
) -> None:
    """Cut a fibre, or fail a node."""
    if bool(link) == (node is not None):
        raise BadInput("name a link, or its two ends, or give --node")
    operator = operator_in(folder)
    if node is None:
        links = [operator.find_link(link or [])]
    else:
        network = operator.network()
        links = [name for name, _ in network.graph.around[network.require_node(node)]]
    operator.cut(links, silent=silent)
    _report({"cut": operator.testbed.cut_links()}, f"Cut {', '.join(links)}.", as_json)


def repair(link: LinkArg = None, folder: Dir = None, as_json: AsJson = False) -> None:
    """Repair a fibre, or all of them if none is named."""
    operator = operator_in(folder)
    repaired = operator.repair([operator.find_link(link)] if link else None)
    text = f"Repaired {', '.join(repaired)}." if repaired else "Nothing to repair."
    _report({"repaired": repaired, "cut": operator.testbed.cut_links()}, text, as_json)


def execute(
    words: Annotated[list[str], typer.Argument(metavar="[NODE] -- COMMAND")],
    switches: Annotated[
        bool, typer.Option("--switches", help="Run it where ovs-ofctl reaches the switches.")
    ] = False,
    folder: Dir = None,
) -> None:
    """Run a command on a node's client host, or beside the switches."""
    operator = operator_in(folder)
    if not operator.has_testbed:
        is_switch = words[0] in operator.network().domain_of
        typed = ["sh", *words] if switches else ["HOST" if is_switch else words[0], *words[1:]]
        operator.require_testbed(f"`{shlex.join(typed)}`")
    if switches:
        argv = operator.testbed.switch_command(words)
    elif len(words) < 2:
        raise BadInput("name a node and a command, as in: halo exec Seattle -- ip address")
    else:
        argv = operator.testbed.host_command(words[0], words[1:])
        operator.attach_clients()
    os.execvp(argv[0], argv)


def _report(document: Json, text: str, as_json: bool) -> None:
    if as_json:
        emit(document)
    else:
        print(text)
