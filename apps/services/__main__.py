"""Runs a controller: `python -m halo_sdn.apps.services parent|domain FILE`.

It is a program of its own, as eventlet must patch the standard library before all other imports.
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
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(message)s")
    logging.raiseExceptions = False  # The log may be on a full disk.
    os.umask(0o077)
    gc.disable()  # Until it serves: nearly all that is made before then lasts.
    # It survives being killed at any moment, so it has no other way of stopping.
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
