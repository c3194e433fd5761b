"""Runs `halo` in a fork of a process that has done its imports, which are most of its time.

The tests of the manual and of the examples start the installed command cold, as a user does.
"""

import multiprocessing
import os
import sys
import threading
from pathlib import Path
from subprocess import CompletedProcess
from tempfile import TemporaryDirectory

_NAMESPACE = "/proc/thread-self/ns/net"

_forks = multiprocessing.get_context("forkserver")
_forks.set_forkserver_preload(
    [
        "halo_sdn.apps.cli.main",
        "halo_sdn.apps.deployment.inspection",
        "halo_sdn.apps.deployment.lifecycle",
        "halo_sdn.apps.deployment.live_plan",
        "halo_sdn.apps.services.split",
        "halo_sdn.controller.formats.load",
        "halo_sdn.controller.planning.planner",
        "rich.progress",
    ]
)


def _network():
    return os.readlink(_NAMESPACE) if os.path.exists(_NAMESPACE) else None


_HOME = _network()


def suits(argv, env, options):
    return (
        options.keys() <= {"cwd"}
        # All forks are in one network namespace, and a test may have entered another.
        and _network() == _HOME
        and not any(name.startswith("PYTHON") for name in env)
        # Dask starts processes of its own, and tidies up in exit handlers, which a fork skips.
        and {"sweep", "reproduce"}.isdisjoint(argv[1:2])
        # A thread that starts a fork may take another's exit status.
        and threading.current_thread() is threading.main_thread()
    )


def run(argv, env, cwd=None):
    with TemporaryDirectory() as folder:
        outputs = Path(folder, "out"), Path(folder, "err")
        fork = _forks.Process(target=_become, args=(argv, env, cwd or Path.cwd(), outputs))
        fork.start()
        try:
            fork.join()
        finally:
            fork.kill()
        return CompletedProcess(argv, fork.exitcode, *(file.read_text() for file in outputs))


def _become(argv, env, cwd, outputs):
    from halo_sdn.apps.cli.main import main

    for descriptor, path in enumerate(outputs, start=1):
        with path.open("w") as file:
            os.dup2(file.fileno(), descriptor)
    os.environ.clear()
    os.environ.update(env)
    os.chdir(cwd)
    sys.argv = argv
    main()
