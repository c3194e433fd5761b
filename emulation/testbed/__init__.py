"""An emulated network of Open vSwitch switches and client hosts, in Linux namespaces of its own.

Each node is a switch with one client host, and each link is a veth pair:

    h1 --- s1 ========= s2 --- h2

`Testbed` runs in the caller's process. It starts the `supervisor`, a process inside the namespaces,
and calls it over a Unix socket. The supervisor does the work, with the help of these modules:

    switches    the Open vSwitch daemons and their settings
    datapath    the choice between the kernel's datapath and user space
    cabling     the Mininet network
    fibres      cuts and repairs
    delay       each fibre's delay
    hosts       each service's interfaces and `addresses` on the client hosts
    queues      the size of the switch daemon's socket queues
"""

from .addresses import Addresses
from .client import Testbed
from .tools import require_testbed

__all__ = ["Addresses", "Testbed", "require_testbed"]
