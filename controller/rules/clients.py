"""How a client's frames say which lightpath or circuit they are for."""

from dataclasses import dataclass
from hashlib import blake2b


def client_mac(name: str, *, at_target: bool) -> str:
    """The address of one end of a lightpath or circuit: frames sent to it come out there.

    It follows from the id alone, so domains agree on it without being told.
    """
    octets = bytearray(blake2b(name.encode(), digest_size=6).digest())
    octets[0] = octets[0] & 0xFC | 0x02  # Unicast, locally administered.
    octets[5] = octets[5] & 0xFE | at_target
    return octets.hex(":")


@dataclass(frozen=True, slots=True)
class Service:
    """A lightpath or circuit as its clients see it: what the switches owe them."""

    id: str
    source: str
    target: str
    #: The working links whose cut it is known not to survive.
    unprotected: frozenset[str] = frozenset()
    #: The client's tag that selects it at both ends. Without one, `client_mac` does.
    vlan: int | None = None
    #: For a circuit, the lightpaths that it shares with others.
    carriers: tuple[str, ...] = ()
