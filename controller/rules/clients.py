"""The clients' side of a lightpath or circuit: its two ends, and how a frame selects it."""

from dataclasses import dataclass
from hashlib import blake2b


def client_mac(name: str, *, at_target: bool) -> str:
    """The MAC address of one end of a lightpath or circuit: frames sent to it come out there.

    It is a hash of the id, so every domain arrives at the same address without a message.
    """
    octets = bytearray(blake2b(name.encode(), digest_size=6).digest())
    octets[0] = octets[0] & 0xFC | 0x02  # Unicast, locally administered.
    octets[5] = octets[5] & 0xFE | at_target  # The two ends differ in the last bit alone.
    return octets.hex(":")


@dataclass(frozen=True, slots=True)
class Service:
    """A lightpath or circuit as its clients see it: two ends, and no route."""

    id: str
    source: str
    target: str
    #: The working links that have no detour, so that a cut of one may interrupt the service.
    unprotected: frozenset[str] = frozenset()
    #: The client VLAN id that selects the service at both ends. If None, `client_mac` selects it.
    vlan: int | None = None
    #: For a groomed circuit, the ids of the lightpaths that carry it.
    carriers: tuple[str, ...] = ()
