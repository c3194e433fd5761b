"""Brings a deployment up and down, and restarts one of its processes."""

import random
import socket
from collections.abc import Callable, Sequence
from contextlib import suppress
from math import inf
from pathlib import Path

from halo_sdn.controller.errors import HaloError
from halo_sdn.controller.model.network import Network
from halo_sdn.controller.schemes.optics import suited_to
from halo_sdn.controller.schemes.options import Options
from halo_sdn.controller.schemes.registry import assign, require_agreement
from halo_sdn.emulation import processes
from halo_sdn.emulation.testbed import Testbed, require_testbed

from ..services.files import make_folder, write_private
from . import stored_state
from .folder import DeployedProcess, DeploymentFolder, StartedBy
from .spawning import spawn, wait_until_ready

#: A drill runs in this folder within the user's, so that it leaves stored lightpaths alone.
DRILL_FOLDER = "drill"
#: These lie below Linux's ephemeral ports, so that no outgoing connection takes the port of a
#: controller while that is dead.
_PORTS = range(20_000, 32_000)
#: A restart waits this long for the user's switches. Open vSwitch calls again within 8 s.
_SWITCHES_SECONDS = 12
#: What a domain may wait for that no waiting will bring.
_LASTING = frozenset({"vlan-limit", "MTU"})


def up(
    folder: DeploymentFolder,
    network: Network,
    scheme: str,
    options: Options,
    *,
    bfd_ms: int | None = None,
    datapath: str = "auto",
    fibre_delay: bool = False,
    page: bool = False,
    apps: Sequence[Path] = (),
    say: Callable[[str], None] = lambda _: None,
) -> None:
    """Start the controllers, the switches and, if `page`, the web page. `say` gets the progress.

    It returns once every switch has its rules. On any failure nothing is left running.
    """
    from ..services.split import write_split

    require_agreement(assign(scheme, network.domains).values(), options)
    options = suited_to(network, options)
    stored_state.require_written_by_up(folder)
    require_testbed()
    require_idle(folder)
    stop_processes(folder)  # Controllers outlive a testbed that was killed.
    stored_state.discard_if_incompatible(folder, network, scheme, options)
    domains = len(network.domains)
    page_url, *urls = (f"http://127.0.0.1:{port}" for port in free_ports(domains + 2))
    openflow = [f"unix:{Testbed.controller_socket(folder.path, index)}" for index in range(domains)]
    try:
        structure = stored_state.structural_options(options)
        folder.save_description(network, scheme, structure, urls, page_url)
        write_split(folder.path, network, scheme, options, urls=urls, openflow=openflow, apps=apps)
        to_start = [*folder.domains.values(), folder.parent]
        if page:
            to_start.append(folder.page)
        say(f"Starting {len(network.nodes)} switches, {domains} controllers and the parent")
        # The controllers go first, so that they load while the switches are being made.
        for process in to_start:
            spawn(process)
        testbed = Testbed.start(
            folder.path, network, bfd_ms=bfd_ms, datapath=datapath, fibre_delay=fibre_delay, say=say
        )
        for process in to_start:
            wait_until_ready(process)
        testbed.tune_connections()
    except BaseException:
        down(folder)
        raise


def down(folder: DeploymentFolder, *, forget: bool = False) -> None:
    """Stop the controllers, page and testbed of this folder, in whatever state, and nothing else.

    With `forget`, delete the stored lightpaths too.
    """
    drill = DeploymentFolder(folder.path / DRILL_FOLDER)
    if drill.record.exists():
        down(drill, forget=True)
    stop_processes(folder)
    Testbed(folder.path).stop(forget=forget)
    if forget and folder.record.exists():
        stored_state.delete_stored_state(folder)


def restart(folder: DeploymentFolder, process: DeployedProcess) -> None:
    """Kill a process if it runs, start it, and wait until it has resynced with its live peers."""
    has_testbed = folder.started_by is StartedBy.UP
    if has_testbed and not Testbed(folder.path).running:
        raise HaloError(f"no testbed is running in {folder.path}; run `halo up`")
    # The user's own switches may be off, or may never pass the probe.
    patience = inf if has_testbed else _SWITCHES_SECONDS
    processes.stop(process.files.process, grace=0)
    spawn(process)
    if process == folder.parent:
        # The parent would wait for a dead domain for ever.
        alive = {name for name, domain in folder.domains.items() if domain.answers()}
        wait_until_ready(process, alive.isdisjoint, patience)
        return
    has_parent = process.domain is not None and folder.parent.answers()
    lasting = _LASTING if has_parent or has_testbed else _LASTING | {"parent"}
    if not has_testbed and not all(d == process or d.answers() for d in folder.domains.values()):
        lasting |= {"probe"}  # No test frame comes back from a domain that is dead.
    wait_until_ready(process, lasting.issuperset, patience)
    if has_parent:
        wait_until_ready(folder.parent, lambda waiting: process.domain not in waiting, patience)


def start_page(folder: DeploymentFolder) -> None:
    """Start the web page, unless it runs. Beside services started by hand it gets a port first."""
    if folder.description["page"] is None:
        url = folder.description["page"] = f"http://127.0.0.1:{free_ports(1)[0]}"
        make_folder(folder.page_files.folder, 0o700)
        write_private(folder.page_url_file, url)
    if not processes.running(folder.page_files.process):
        spawn(folder.page)
    wait_until_ready(folder.page)


def require_idle(folder: DeploymentFolder) -> None:
    """Raise if `halo attach` or a testbed, a drill's included, is running in the folder."""
    if _is_attached(folder):
        raise HaloError(f"`halo attach` is already running in {folder.path}; run `halo down` first")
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


def _is_attached(folder: DeploymentFolder) -> bool:
    with suppress(HaloError):
        is_attach = DeploymentFolder(folder.path).started_by is StartedBy.ATTACH
        return is_attach and any(processes.running(f.process) for f in folder.controller_files())
    return False


def stop_processes(folder: DeploymentFolder) -> None:
    """Kill the controllers and the page at once: all that they acknowledged is in their stores."""
    for files in (*folder.controller_files(), folder.page_files):
        processes.stop(files.process, grace=0)
