"""Runs a controller: `python -m apps.services parent|domain FILE`.

It is a program of its own, as eventlet must patch the standard library before all other imports.
"""

import apps.openflow.green  # noqa: F401

# isort: split
import logging
import sys
from pathlib import Path

from controller.errors import BadInput, HaloError


def main(role: str, file: str) -> int:
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s")
    try:
        if role == "parent":
            from apps.services.parent import ParentService

            ParentService(Path(file).absolute()).run()
        else:
            from apps.services.domain import DomainService

            DomainService(Path(file).absolute()).run()
    except HaloError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, BadInput) else 1
    except KeyboardInterrupt:
        pass
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
