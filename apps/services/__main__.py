"""Runs a controller: `python -m halo_sdn.apps.services parent|domain FILE [APP ...]`.

It is a program of its own, because eventlet must patch the standard library before any other
import. `halo parent` and `halo domain` replace their process with this one.
"""

from ..openflow import eventlet_patch  # noqa: F401

# isort: split
import gc
import logging
import os
import signal
import sys
from pathlib import Path

from halo_sdn.controller.errors import BadInput, HaloError


def main(role: str, file: str, *apps: str) -> int:
    """Serve until killed. Returns the exit status of a controller that cannot start."""
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(message)s")
    logging.raiseExceptions = False  # The log may be on a full disk.
    # What a user's app prints must not wait in a buffer, as the process ends without a flush.
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    os.umask(0o077)  # The store and the event log show the inside of a domain.
    # Nearly all objects made at the start last, so collecting would only slow it down.
    # `ControllerService.serve` turns the collector on again.
    gc.disable()
    # A controller loses nothing when it is killed at any moment, so it needs no orderly shutdown.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: os._exit(0))
    try:
        if role == "parent":
            _run_parent(Path(file).absolute())
        else:
            _run_domain(Path(file).absolute(), [Path(app).absolute() for app in apps])
    except HaloError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, BadInput) else 1
    return 0


def _run_parent(file: Path) -> None:
    from .config import ParentConfig, read_config
    from .discovering_parent import DiscoveringParent
    from .parent import ParentService

    config = read_config(file, ParentConfig, logging.warning)
    service = DiscoveringParent if config.discovers else ParentService
    service(file, config).run()


def _run_domain(file: Path, apps: list[Path]) -> None:
    from .config import DomainConfig, read_config
    from .discovering_domain import DiscoveringDomain
    from .domain import DomainService

    config = read_config(file, DomainConfig, logging.warning)
    service = DiscoveringDomain if config.discovery else DomainService
    service(file, config).run(apps)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
