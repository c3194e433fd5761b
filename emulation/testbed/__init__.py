"""A network of real switches and client hosts, in namespaces of its own.

`Testbed` runs in the caller's process. It starts and talks to the keeper, which holds the rest.
"""

from emulation.testbed.addresses import Addresses
from emulation.testbed.client import Testbed
from emulation.testbed.tools import require_testbed

__all__ = ["Addresses", "Testbed", "require_testbed"]
