"""What the numbers in HALO's rules mean: tables, priorities, metadata and cookies."""

from enum import IntEnum
from hashlib import blake2b

#: A wavelength is a VLAN id.
_WAVELENGTH_BITS = 12


class Table(IntEnum):
    """The flow tables. A frame starts in the first, and can only go on to a later one."""

    #: Matches port and wavelength. Forwards a working frame, and pops a detoured frame's outer tag.
    WAVELENGTHS = 0
    #: Matches port, the wavelength just popped, and label. Ends a detour, or forwards along it.
    LABELS = 1
    #: Matches the carrier that ends here and the destination MAC. Picks a circuit's next step.
    CIRCUITS = 2
    #: Matches the carrier that a circuit takes next, and sends the frame out on it.
    CARRIERS = 3


class Priority(IntEnum):
    """Flow priorities. Of the flows that match a frame, the highest wins."""

    #: Passes a whole block of labels along a ring. The flow that ends one detour must beat it.
    GENERAL = 10
    EXACT = 20
    #: For a restoration path, and for a circuit's frame that must leave by its ingress port.
    OVERRIDE = 30


def with_wavelength(number: int, wavelength: int) -> int:
    """Pack a number and a wavelength into one value for OpenFlow's metadata field.

    The number is a label space in table LABELS, and a port in tables CIRCUITS and CARRIERS.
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
