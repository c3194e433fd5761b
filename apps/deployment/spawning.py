"""Starts one process of a deployment, and waits until its API says that it is ready."""

import sys
import time
from collections.abc import Callable, Collection
from contextlib import closing, suppress
from itertools import islice
from math import inf

from halo_sdn.controller.errors import BadInput, HaloError, Unreachable
from halo_sdn.emulation import processes

from ..services.files import new_token, write_private
from .folder import DeployedProcess, PageServer

_READY_SECONDS = 180
_POLL_SECONDS = 0.03


def spawn(process: DeployedProcess) -> None:
    """Start the parent, a domain's controller or the page's server, in the background."""
    files = process.files
    if isinstance(process, PageServer):
        with suppress(OSError):  # If this fails, writing the token gives the error message.
            files.folder.mkdir(mode=0o700)
        if not files.token.exists():
            write_private(files.token, new_token())
        module = ["halo_sdn.apps.page", str(files.folder.parent)]
    else:
        role = "parent" if process.domain is None else "domain"
        module = ["halo_sdn.apps.services", role, str(files.config)]
    # Without -P, a module in the working directory could be imported in place of one of ours.
    argv = [sys.executable, "-P", "-m", *module]
    processes.spawn(argv, record=files.process, log=files.log, cwd=files.folder)


def wait_until_ready(
    process: DeployedProcess,
    is_ready: Callable[[Collection[object]], bool] = lambda waiting: not waiting,
    patience: float = inf,
) -> None:
    """Poll a process's status until it is ready. Raise if it exits, or takes too long.

    `is_ready` gets the names that the process still waits for: a domain's switches, or the
    parent's domains. By default there must be none. After `patience` seconds, a process that
    answers will do.
    """
    start = time.monotonic()
    deadline = start + _READY_SECONDS
    why = "it does not answer"
    with closing(process.client(5)) as client:
        while time.monotonic() < deadline:
            if not processes.running(process.files.process):
                raise _start_up_error(process)
            with suppress(Unreachable):
                waiting = client.json("GET", "status")["waiting"]
                if is_ready(waiting) or time.monotonic() > start + patience:
                    return
                why = "; ".join(f"{name}: {state}" for name, state in islice(waiting.items(), 3))
            time.sleep(_POLL_SECONDS)
    raise HaloError(f"{process.title} is not ready ({why}); see {process.files.log}")


def _start_up_error(process: DeployedProcess) -> HaloError:
    """Why a process exited as it started, from the last line of its log."""
    last_line = process.files.log.read_text(errors="replace").strip().rpartition("\n")[2]
    if last_line.startswith("error: "):
        return BadInput(f"{process.title} cannot start: {last_line.removeprefix('error: ')}")
    return HaloError(f"{process.title} stopped as it started; see {process.files.log}")
