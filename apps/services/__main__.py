"""Runs a controller: `python -m halo_sdn.apps.services parent|domain FILE`.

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


def main(role: str, file: str) -> int:
    """Serve until killed. Returns the exit status of a controller that cannot start."""
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(message)s")
    logging.raiseExceptions = False  # The log may be on a full disk.
    os.umask(0o077)  # The store and the event log show the inside of a domain.
    # Nearly all objects made at the start last, so collecting would only slow it down.
    # `ControllerService.serve` turns the collector on again.
    gc.disable()
    # A controller loses nothing when it is killed at any moment, so it needs no orderly shutdown.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: os._exit(0))
    try:
        if role == "parent":
            from .parent import ParentService

            ParentService(Path(file).absolute()).run()
        else:
            from .domain import DomainService

            DomainService(Path(file).absolute()).run()
    except HaloError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, BadInput) else 1
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
