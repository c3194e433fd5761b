"""A network of real switches and client hosts, in namespaces of its own.

`Testbed` runs in the caller's process. It starts and talks to the supervisor, which holds the rest.
"""

from .addresses import Addresses
from .client import Testbed
from .tools import require_testbed

__all__ = ["Addresses", "Testbed", "require_testbed"]
