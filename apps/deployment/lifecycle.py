"""Brings a deployment up and down, and restarts one of its processes."""

import random
import socket
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

from halo_sdn.controller.errors import HaloError, Unreachable
from halo_sdn.controller.model.network import Network
from halo_sdn.controller.schemes.options import Options
from halo_sdn.controller.schemes.registry import assign, require_agreement
from halo_sdn.emulation import processes
from halo_sdn.emulation.testbed import Testbed, require_testbed

from . import stored_state
from .folder import DeployedProcess, DeploymentFolder
from .spawning import spawn, wait_until_ready

#: A drill runs in this folder within the user's, so that it leaves stored lightpaths alone.
DRILL_FOLDER = "drill"
#: These lie below Linux's ephemeral ports, so that no outgoing connection takes the port of a
#: controller while that is dead.
_PORTS = range(20_000, 32_000)


def up(
    folder: DeploymentFolder,
    network: Network,
    scheme: str,
    options: Options,
    *,
    bfd_ms: int | None = None,
    page: bool = False,
    say: Callable[[str], None] = lambda _: None,
) -> None:
    """Start the controllers, the switches and, if `page`, the web page. `say` gets the progress.

    It returns once every switch has its rules. On any failure nothing is left running.
    """
    from ..services.split import write_split

    require_agreement(assign(scheme, network.domains).values(), options)
    stored_state.require_written_by_up(folder)
    require_testbed()
    require_idle(folder)
    _stop_processes(folder)  # Controllers outlive a testbed that was killed.
    stored_state.discard_if_incompatible(folder, network, scheme, options)
    domains = len(network.domains)
    page_url, *urls = (f"http://127.0.0.1:{port}" for port in free_ports(domains + 2))
    openflow = [f"unix:{Testbed.controller_socket(folder.path, index)}" for index in range(domains)]
    try:
        structure = stored_state.structural_options(options)
        folder.save_description(network, scheme, structure, urls, page_url)
        write_split(folder.path, network, scheme, options, urls=urls, openflow=openflow)
        to_start = [*folder.domains.values(), folder.parent]
        if page:
            to_start.append(folder.page)
        say(f"Starting {len(network.nodes)} switches, {domains} controllers and the parent")
        # The controllers go first, so that they load while the switches are being made.
        for process in to_start:
            spawn(process)
        testbed = Testbed.start(folder.path, network, bfd_ms=bfd_ms)
        for process in to_start:
            wait_until_ready(process)
        testbed.tune_connections()
    except BaseException:
        down(folder)
        raise


def down(folder: DeploymentFolder, *, forget: bool = False) -> None:
    """Stop what `up` or a drill started in this folder, in whatever state, and nothing else.

    With `forget`, delete the stored lightpaths too.
    """
    drill = DeploymentFolder(folder.path / DRILL_FOLDER)
    if drill.record.exists():
        down(drill, forget=True)
    _stop_processes(folder)
    Testbed(folder.path).stop(forget=forget)
    if forget and folder.record.exists():
        stored_state.delete_stored_state(folder)


def restart(folder: DeploymentFolder, process: DeployedProcess) -> None:
    """Kill a process if it runs, start it, and wait until it has resynced with its live peers."""
    if not Testbed(folder.path).running:
        raise HaloError(f"no testbed is running in {folder.path}; run `halo up`")
    processes.stop(process.files.process, grace=0)
    spawn(process)
    if process == folder.parent:
        # The parent would wait for a dead domain for ever.
        alive = {name for name, domain in folder.domains.items() if _answers(domain)}
        wait_until_ready(process, alive.isdisjoint)
        return
    wait_until_ready(process)
    if process.domain and _answers(folder.parent):
        wait_until_ready(folder.parent, lambda waiting: process.domain not in waiting)


def require_idle(folder: DeploymentFolder) -> None:
    """Raise if a testbed, a drill's included, is running in the folder."""
    for path in (folder.path, folder.path / DRILL_FOLDER):
        if Testbed(path).running:
            raise HaloError(f"a testbed is already running in {path}; run `halo down` first")


def is_same_deployment(path: Path, urls: list[str]) -> bool:
    """Whether a folder still belongs to the `up` that chose these URLs, and not to a later one."""
    with suppress(HaloError):
        return bool(DeploymentFolder(path).description["urls"] == urls)
    return False


def free_ports(count: int) -> list[int]:
    """Unused TCP ports on loopback. They are random, so that two deployments seldom collide."""
    ports = []
    for port in random.sample(_PORTS, len(_PORTS)):
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            ports.append(port)
        if len(ports) == count:
            return ports
    raise HaloError(f"fewer than {count} ports are free on the loopback address")


def _answers(process: DeployedProcess) -> bool:
    with suppress(Unreachable), closing(process.client(2)) as client:
        return bool(client.json("GET", "status"))
    return False


def _stop_processes(folder: DeploymentFolder) -> None:
    """Kill the controllers and the page at once: all that they acknowledged is in their stores."""
    for files in (*folder.controller_files(), folder.page_files):
        processes.stop(files.process, grace=0)
