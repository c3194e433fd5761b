"""Bringing a deployment up and down, and starting one of its processes again."""

import random
import socket
import sqlite3
import sys
import time
from collections.abc import Callable, Collection
from contextlib import closing, suppress
from pathlib import Path

from halo_sdn.controller.errors import BadInput, HaloError, Unreachable
from halo_sdn.controller.model.network import Network
from halo_sdn.controller.schemes.options import Options
from halo_sdn.controller.schemes.registry import assign, require_agreement
from halo_sdn.emulation import processes
from halo_sdn.emulation.testbed import Testbed, require_testbed

from ..services.files import ProcessFiles, new_token, write_private
from .folder import DeployedProcess, DeploymentFolder, PageServer

#: A drill runs in this folder within the user's, so that it leaves stored lightpaths alone.
DRILL = "drill"
#: Below the ports that Linux hands out, so that none is taken while its process is dead.
_PORTS = range(20_000, 32_000)
_READY_SECONDS = 180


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
    """Return once every switch has its rules. On any failure nothing is left running."""
    from ..services.split import write_split

    require_agreement(assign(scheme, network.domains).values(), options)
    _require_ours(folder)
    require_testbed()
    require_idle(folder)
    _stop_controllers(folder)
    _require_fit(folder, network, scheme, options)
    page_url, *urls = (f"http://127.0.0.1:{p}" for p in free_ports(2 + len(network.domains)))
    sockets = [Testbed.controller_socket(folder.path, n) for n in range(len(network.domains))]
    try:
        openflow = [f"unix:{path}" for path in sockets]
        folder.remember(network, scheme, _structure(options), urls, page_url)
        write_split(folder.path, network, scheme, options, urls=urls, openflow=openflow)
        members = [*folder.domains.values(), folder.parent, *[folder.page] * page]
        say(f"Starting {len(network.nodes)} switches, {len(sockets)} controllers and the parent")
        for member in members:
            _spawn(member)
        testbed = Testbed.start(folder.path, network, bfd_ms=bfd_ms)
        for member in members:
            _await(member, lambda waiting: not waiting)
        testbed.tune_connections()
    except BaseException:
        down(folder)
        raise


def is_still(path: Path, urls: list[str]) -> bool:
    """Whether the folder still belongs to the `up` that chose these urls, not to a later one."""
    with suppress(HaloError):
        return bool(DeploymentFolder(path).description["urls"] == urls)
    return False


def require_idle(folder: DeploymentFolder) -> None:
    for path in (folder.path, folder.path / DRILL):
        if Testbed(path).running:
            raise HaloError(f"a testbed is already running in {path}; run `halo down` first")


def down(folder: DeploymentFolder, *, forget: bool = False) -> None:
    """Stop what `up` or a drill started in this folder, in whatever state, and nothing else."""
    if (folder.path / DRILL / folder.record.name).exists():
        down(DeploymentFolder(folder.path / DRILL), forget=True)
    _stop_controllers(folder)
    Testbed(folder.path).stop(forget=forget)
    if forget and folder.record.exists():
        _forget(folder)


def restart(folder: DeploymentFolder, member: DeployedProcess) -> None:
    """Return once it is in step with all that is alive."""
    if not Testbed(folder.path).running:
        raise HaloError(f"no testbed is running in {folder.path}; run `halo up`")
    processes.stop(member.files.process, grace=0)
    _spawn(member)
    if member == folder.parent:
        alive = [name for name, domain in folder.domains.items() if _answers(domain)]
        _await(member, lambda waiting: set(alive).isdisjoint(waiting))
        return
    _await(member, lambda waiting: not waiting)
    if member.domain and _answers(folder.parent):
        _await(folder.parent, lambda waiting: member.domain not in waiting)


def _answers(member: DeployedProcess) -> bool:
    with suppress(Unreachable), closing(member.client(2)) as client:
        return bool(client.json("GET", "status"))
    return False


def _spawn(member: DeployedProcess) -> None:
    """`-P` keeps the working directory's modules from passing for ours."""
    home, command = member.files, "parent" if member.domain is None else "domain"
    argv = [sys.executable, "-P", "-m", "halo_sdn.apps.services", command, str(home.config)]
    if isinstance(member, PageServer):
        argv[3:] = "halo_sdn.apps.page", str(home.folder.parent)
        with suppress(OSError):  # Writing the token then tells what is wrong.
            home.folder.mkdir(mode=0o700)
        if not home.token.exists():
            write_private(home.token, new_token())
    processes.spawn(argv, record=home.process, log=home.log, cwd=home.folder)


def _await(member: DeployedProcess, content: Callable[[Collection[object]], bool]) -> None:
    deadline, why = time.monotonic() + _READY_SECONDS, "it does not answer"
    with closing(member.client(5)) as client:
        while time.monotonic() < deadline:
            if not processes.running(member.files.process):
                raise _death(member)
            with suppress(Unreachable):
                waiting = client.json("GET", "status")["waiting"]
                if content(waiting):
                    return
                why = "; ".join(f"{name}: {state}" for name, state in list(waiting.items())[:3])
            time.sleep(0.03)
    raise HaloError(f"{member.title} is not ready ({why}); see {member.files.log}")


def _death(member: DeployedProcess) -> HaloError:
    last = member.files.log.read_text(errors="replace").strip().rpartition("\n")[2]
    if last.startswith("error: "):
        return BadInput(f"{member.title} cannot start: {last.removeprefix('error: ')}")
    return HaloError(f"{member.title} stopped as it started; see {member.files.log}")


def _stop_controllers(folder: DeploymentFolder) -> None:
    """They keep nothing in memory alone, so they need no time to finish."""
    for home in (*folder.controller_files(), folder.page_files):
        processes.stop(home.process, grace=0)


def _require_ours(folder: DeploymentFolder) -> None:
    """Files from `halo split` may have been edited, and their stores belong to other switches."""
    files = [] if folder.record.exists() else [home.config for home in folder.controller_files()]
    if theirs := next((file for file in files if file.exists()), None):
        raise BadInput(f"{theirs} was not written by `halo up`; use another --dir")


def _require_fit(folder: DeploymentFolder, network: Network, scheme: str, options: Options) -> None:
    """Stored lightpaths come back only on the network and scheme that they were made for."""
    if not folder.record.exists():
        return
    old = folder.network
    same = (old.domains, old.links, old.units) == (network.domains, network.links, network.units)
    same = same and assign(folder.description["scheme"], old.domains) == assign(scheme, old.domains)
    if same and folder.description["structure"] == _structure(options):
        return
    if any(map(_holds_lightpaths, folder.controller_files())):
        raise BadInput(
            f"{folder.path} stores lightpaths of {old.name} under {folder.description['scheme']}; "
            "bring that up, use another --dir, or drop them with `halo down --forget`"
        )
    Testbed(folder.path).stop(forget=True)
    _forget(folder)


def _structure(options: Options) -> list[str | None]:
    """The options that stored channels depend on. Others may change from one `up` to the next."""
    return [options.reserve, options.protect]


def _holds_lightpaths(home: ProcessFiles) -> bool:
    """A store that cannot be read may hold some."""
    if not home.store.exists():
        return False
    try:
        with closing(sqlite3.connect(f"{home.store.as_uri()}?mode=ro", uri=True)) as db:
            return bool(db.execute("SELECT 1 FROM records WHERE kind = 'Segment'").fetchone())
    except sqlite3.Error:
        return True


def _forget(folder: DeploymentFolder) -> None:
    """Only files of our own naming go: the folder may be one that the user has other uses for."""
    for home in folder.controller_files():
        stores = [Path(f"{home.store}{suffix}") for suffix in ("", "-wal", "-shm")]
        for path in (*stores, home.config):
            path.unlink(missing_ok=True)
    folder.record.unlink(missing_ok=True)


def free_ports(count: int) -> list[int]:
    ports = []
    for port in random.sample(_PORTS, len(_PORTS)):
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            ports.append(port)
        if len(ports) == count:
            return ports
    raise HaloError(f"fewer than {count} ports are free on the loopback address")
