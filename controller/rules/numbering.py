"""What the numbers in HALO's rules mean: tables, priorities, tags, metadata and cookies."""

from enum import IntEnum
from hashlib import blake2b

#: A wavelength is a VLAN id.
_WAVELENGTH_BITS = 12

#: The priority field (PCP) of a working frame's outer tag. A detoured frame has its label space.
WORKING = 0
#: Added to a ring's label space while a frame that carries its client's priority has yet to pass
#: the node that counts laps. `compiler.py` says why.
UNCOUNTED = 4
#: The 802.1p priorities that a client's tag can have.
CLIENT_PRIORITIES = range(8)

#: HALO leaves to the user's own Ryu apps each flow whose cookie has this bit,
APP_COOKIE = 1 << 63
#: each flow in these tables,
APP_TABLES = range(100, 254)
#: and each group from this id up.
FIRST_APP_GROUP = 1 << 31


class Table(IntEnum):
    """The flow tables. A frame starts in the first, and can only go on to a later one."""

    #: Matches port and wavelength. Forwards a working frame, and pops a detoured frame's outer tag.
    WAVELENGTHS = 0
    #: Matches port, the wavelength just popped, and label. Ends a detour, or forwards along it.
    #: The frames of a lightpath that a VLAN id selects have two tags, so they all come here.
    LABELS = 1
    #: Matches the carrier that ends here and the destination MAC. Picks a circuit's next step.
    CIRCUITS = 2
    #: Matches the carrier that a circuit takes next, and sends the frame out on it.
    CARRIERS = 3


class Priority(IntEnum):
    """Flow priorities. Of the flows that match a frame, the highest wins."""

    #: Sends the controller what no lightpath takes, in a network that is discovered.
    UNCLAIMED = 1
    #: Drops those frames instead, at a port that sends too many.
    STORM = 2
    #: Passes a whole block of labels along a ring. The flow that ends one detour must beat it.
    GENERAL = 10
    EXACT = 20
    #: For a restoration path, and for a circuit's frame that must leave by its ingress port.
    OVERRIDE = 30
    #: Drops the broadcasts of such a port, ARP requests among them, which its lightpaths take.
    BROADCAST_STORM = 40


def is_app_flow(cookie: int, table: int) -> bool:
    """Whether a flow belongs to one of the user's own Ryu apps."""
    return bool(cookie & APP_COOKIE) or table in APP_TABLES


def with_wavelength(number: int, wavelength: int) -> int:
    """Pack a number and a wavelength into one value for OpenFlow's metadata field.

    In table LABELS the two are the priority field and the id of the tag that was just popped. In
    tables CIRCUITS and CARRIERS the number is a port.
    """
    return number << _WAVELENGTH_BITS | wavelength


def split_wavelength(metadata: int) -> tuple[int, int]:
    """The number and the wavelength that `with_wavelength` packed."""
    return divmod(metadata, 1 << _WAVELENGTH_BITS)


def cookie(name: str) -> int:
    """The cookie of the flows of a lightpath, circuit or cycle, by which they can be found.

    The flows that all detours share have the cookie 0.
    """
    return int.from_bytes(blake2b(name.encode(), digest_size=7).digest())
