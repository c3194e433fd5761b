"""HALO's Python API. These names are all that is promised to last; docs/python.md describes them.

They load on first use, as pytest imports this package for its fixture in every run.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from halo_sdn._lab import Lab, testbed
    from halo_sdn._offline import load, plan, simulate
    from halo_sdn.controller.cycles.cycle import Cycle
    from halo_sdn.controller.errors import BadInput, Blocked, HaloError, Reason
    from halo_sdn.controller.model.graph import Path
    from halo_sdn.controller.model.network import Network
    from halo_sdn.controller.parent.routing import Query, cheapest
    from halo_sdn.controller.plugin_errors import PluginError
    from halo_sdn.controller.resources.assignment import SpectrumChoice
    from halo_sdn.controller.resources.domain_resources import Backup, OnCycle
    from halo_sdn.controller.resources.spectrum import Stuck
    from halo_sdn.controller.schemes.base import Scheme

__all__ = [
    "Backup", "BadInput", "Blocked", "Cycle", "HaloError", "Lab", "Network", "OnCycle", "Path",
    "PluginError", "Query", "Reason", "Scheme", "SpectrumChoice", "Stuck", "cheapest", "load",
    "plan", "simulate", "testbed",
]  # fmt: skip

#: The public names, by the module that defines them.
_HOMES = {
    "halo_sdn.controller.resources.assignment": ("SpectrumChoice",),
    "halo_sdn.controller.resources.domain_resources": ("Backup", "OnCycle"),
    "halo_sdn.controller.resources.spectrum": ("Stuck",),
    "halo_sdn.controller.cycles.cycle": ("Cycle",),
    "halo_sdn.controller.errors": ("BadInput", "Blocked", "HaloError", "Reason"),
    "halo_sdn.controller.parent.routing": ("Query", "cheapest"),
    "halo_sdn.controller.plugin_errors": ("PluginError",),
    "halo_sdn.controller.model.graph": ("Path",),
    "halo_sdn.controller.model.network": ("Network",),
    "halo_sdn.controller.schemes.base": ("Scheme",),
    "halo_sdn._lab": ("Lab", "testbed"),
    "halo_sdn._offline": ("load", "plan", "simulate"),
}


def _load(name: str) -> Any:
    """Import a public name from its module."""
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'halo_sdn' has no attribute {name!r}")


# A type checker that saw `__getattr__` would accept any misspelt name.
if not TYPE_CHECKING:
    __getattr__ = _load


def __dir__() -> list[str]:
    return __all__
