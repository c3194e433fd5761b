"""The commands that start, stop and drive a testbed."""

from __future__ import annotations

import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from halo_sdn.controller.errors import BadInput, HaloError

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
    from halo_sdn.controller.model.network import Json
    from halo_sdn.controller.schemes.options import Options

    from ..deployment.operator import Operator

Dir = Annotated[
    Path | None,
    typer.Option(
        "--dir",
        envvar="HALO_DIR",
        metavar="FOLDER",
        help="Where the testbed keeps its state; by default ~/.local/state/halo.",
    ),
]
Bfd = Annotated[
    int | None,
    typer.Option("--bfd", metavar="MS", help="Send BFD this often, so that silent cuts heal too."),
]
LinkWords = Annotated[
    list[str] | None, typer.Argument(metavar="[LINK | A B]", help="A link's id, or its two ends.")
]


def state_folder(folder: Path | None) -> Path:
    return folder or Path.home() / ".local/state/halo"


def operator_in(folder: Path | None) -> Operator:
    from halo_sdn.emulation.testbed.tools import NEEDS_ROOT

    from ..deployment.operator import Operator

    path = state_folder(folder)
    # sudo changes the home folder and drops HALO_DIR, so root's testbed may well be up elsewhere.
    if os.geteuid() != 0 and not os.path.isdir(path):
        raise HaloError(NEEDS_ROOT)
    return Operator(path)


def say(text: str) -> None:
    """A terminal that has gone must not break off the clean-up."""
    with suppress(OSError):
        print(text, file=sys.stderr, flush=True)


@contextmanager
def stoppable() -> Iterator[None]:
    """Treat a kill or a hang-up like Ctrl-C, and let no second one break off the clean-up."""
    numbers = signal.SIGINT, signal.SIGTERM, signal.SIGHUP

    def interrupt(*_: object) -> None:
        for number in numbers:
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    before = [signal.signal(number, interrupt) for number in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)


@with_scheme_options
def up(
    options: Options,
    network: NetworkArg,
    detach: Annotated[bool, typer.Option("--detach", help="Return once all is ready.")] = False,
    scheme: SchemeOpt = "mhcp",
    bfd: Bfd = None,
    wavelengths: Wavelengths = None,
    domains: Domains = None,
    domains_by: DomainsBy = None,
    folder: Dir = None,
    as_json: AsJson = False,
) -> None:
    """Start Mininet, a controller for each domain, the parent and the web page. It needs root."""
    from ..deployment import lifecycle

    net, operator = open_network(network, wavelengths, domains, domains_by), operator_in(folder)
    with stoppable():
        lifecycle.up(operator.folder, net, scheme, options, bfd_ms=bfd, page=True, say=say)
        try:
            operator.attach_clients()
            _report(operator.status(), as_json)
            if detach:
                return
            say("Ready. Use `halo connect A B` in another terminal; Ctrl-C here stops everything.")
            urls = operator.folder.description["urls"]
            while operator.testbed.running:
                time.sleep(0.2)
            if not lifecycle.is_still(operator.folder.path, urls):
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
    """Stop what `up` started, and nothing else."""
    from ..deployment import lifecycle

    lifecycle.down(operator_in(folder).folder, forget=forget)
    _done({"up": False}, "Down, with nothing stored." if forget else "Down.", as_json)


def status(folder: Dir = None, as_json: AsJson = False) -> None:
    """Show each process's address and whether it is up, and which links are cut."""
    _report(operator_in(folder).status(), as_json)


def restart(
    process: Annotated[str, typer.Argument(metavar="parent|page|DOMAIN")],
    folder: Dir = None,
    as_json: AsJson = False,
) -> None:
    """Start the parent, the page or a domain's controller again, dead or alive."""
    from ..deployment import lifecycle

    operator = operator_in(folder)
    lifecycle.restart(operator.folder, operator.process(process))
    _report(operator.status(), as_json)


def connect(
    source: Annotated[str, typer.Argument(metavar="A")],
    target: Annotated[str, typer.Argument(metavar="B")],
    units: Annotated[int, typer.Option(metavar="N", help="For grooming: the circuit's size.")] = 1,
    key: Annotated[
        str | None,
        typer.Option(
            "--key", metavar="KEY", help="Repeating a request with this key makes no second one."
        ),
    ] = None,
    folder: Dir = None,
    as_json: AsJson = False,
) -> None:
    """Set up a lightpath. It returns once the switches have confirmed the rules."""
    import shlex

    from halo_sdn.controller.protocol.messages import Request

    name, (here, there) = operator_in(folder).connect(Request(source, target, units, key=key))
    _done(
        {"id": name, "addresses": {"source": here, "target": there}},
        f"{name} joins {source} ({here}) to {target} ({there}).\n"
        f"Try: halo exec {shlex.quote(source)} -- ping -c 3 {there}",
        as_json,
    )


def disconnect(
    name: Annotated[str, typer.Argument(metavar="ID")], folder: Dir = None, as_json: AsJson = False
) -> None:
    """Release a lightpath, and the spare that only it needed."""
    operator_in(folder).disconnect(name)
    _done({"id": name}, f"{name} is released.", as_json)


def show(folder: Dir = None, as_json: AsJson = False) -> None:
    """Show the live plan, put together from the domains."""
    from .plan import report

    report(operator_in(folder).plan(), as_json=as_json, live=True)


def cut(
    link: LinkWords = None,
    node: Annotated[str | None, typer.Option(metavar="N", help="Cut all of its links.")] = None,
    silent: Annotated[
        bool, typer.Option("--silent", help="Drop frames, keep the carrier.")
    ] = False,
    folder: Dir = None,
    as_json: AsJson = False,
) -> None:
    """Cut a fibre, or kill a node."""
    if bool(link) == (node is not None):
        raise BadInput("name a link, or its two ends, or give --node")
    operator = operator_in(folder)
    if node is None:
        links = [operator.find_link(link or [])]
    else:
        network = operator.folder.network
        links = [name for name, _ in network.graph.around[network.require_node(node)]]
    operator.cut(links, silent=silent)
    _done({"cut": operator.testbed.cut_links()}, f"Cut {', '.join(links)}.", as_json)


def repair(link: LinkWords = None, folder: Dir = None, as_json: AsJson = False) -> None:
    """Repair a fibre, or without one every fibre."""
    operator = operator_in(folder)
    repaired = operator.repair([operator.find_link(link)] if link else None)
    text = f"Repaired {', '.join(repaired)}." if repaired else "Nothing to repair."
    _done({"repaired": repaired, "cut": operator.testbed.cut_links()}, text, as_json)


def execute(
    words: Annotated[list[str], typer.Argument(metavar="[NODE] -- COMMAND")],
    switches: Annotated[
        bool, typer.Option("--switches", help="Run it where ovs-ofctl reaches the switches.")
    ] = False,
    folder: Dir = None,
) -> None:
    """Run a command on the client host at a node, or beside the switches."""
    operator = operator_in(folder)
    if switches:
        argv = operator.testbed.switch_command(words)
    elif len(words) < 2:
        raise BadInput("name a node and a command, as in: halo exec Seattle -- ip address")
    else:
        argv = operator.testbed.host_command(words[0], words[1:])
        operator.attach_clients()
    os.execvp(argv[0], argv)


def _done(document: Json, text: str, as_json: bool) -> None:
    if as_json:
        emit(document)
    else:
        print(text)


def _report(status: Json, as_json: bool) -> None:
    if as_json:
        emit(status)
    else:
        members = [("parent", status["parent"]), *status["domains"].items()]
        rows = [
            (name, _state(member), member["pid"] or "-", member["url"]) for name, member in members
        ]
        print(f"{status['network']} under {status['scheme']}")
        table(["process", "state", "pid", "url"], rows)
        if not status["testbed"]["up"]:
            print("The switches are gone: run `halo down`, then `halo up`.")
        print(f"Cut: {', '.join(status['cut']) or 'nothing'}")
        if page := status["page"]:
            gone = f"{_state(page)}; `halo restart page` starts it again"
            print(f"Page: {page['url'] if page['up'] else gone}")
    sys.stdout.flush()


def _state(member: Json) -> str:
    if not member["up"]:
        return "not answering" if member["pid"] else "dead"
    return f"waiting for {', '.join(member['waiting'])}" if member["waiting"] else "up"
