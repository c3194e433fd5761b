"""HALO's Python API. These names are all that is promised to last; docs/python.md describes them.

They load on first use, as pytest imports this package for its fixture in every run.
"""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path as _File
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from controller.capacity.books import Backup, OnCycle
    from controller.capacity.ledger import Stuck
    from controller.cycles.cycle import Cycle
    from controller.errors import BadInput, Blocked, HaloError, Reason
    from controller.hierarchy.routing import Query, cheapest
    from controller.network.graph import Path
    from controller.network.model import Network
    from controller.schemes.base import Scheme
    from halo_sdn._lab import Lab, testbed
    from halo_sdn._offline import load, plan, simulate

__all__ = [
    "Backup", "BadInput", "Blocked", "Cycle", "HaloError", "Lab", "Network", "OnCycle", "Path",
    "Query", "Reason", "Scheme", "Stuck", "cheapest", "load", "plan", "simulate", "testbed",
]  # fmt: skip

_HOMES = {
    "controller.capacity.books": ("Backup", "OnCycle"),
    "controller.capacity.ledger": ("Stuck",),
    "controller.cycles.cycle": ("Cycle",),
    "controller.errors": ("BadInput", "Blocked", "HaloError", "Reason"),
    "controller.hierarchy.routing": ("Query", "cheapest"),
    "controller.network.graph": ("Path",),
    "controller.network.model": ("Network",),
    "controller.schemes.base": ("Scheme",),
    "halo_sdn._lab": ("Lab", "testbed"),
    "halo_sdn._offline": ("load", "plan", "simulate"),
}


def _load(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'halo_sdn' has no attribute {name!r}")
    for package in ("apps", "controller", "emulation"):
        spec = find_spec(package)
        if spec and spec.origin and _File(spec.origin).parents[1] != _File(__file__).parents[1]:
            raise ImportError(f"{spec.origin} hides HALO's own `{package}`; give it another name")
    return getattr(import_module(next(home for home in _HOMES if name in _HOMES[home])), name)


if not TYPE_CHECKING:
    __getattr__ = _load


def __dir__() -> list[str]:
    return __all__
