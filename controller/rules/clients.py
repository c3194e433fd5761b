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
class Client:
    """What a lightpath serves at one end, in a network that was discovered: a host or a port."""

    #: The host's MAC address. None for a whole port, whose lightpath is then a wire.
    mac: str | None = None
    #: The host's IPv4 address when the lightpath was set up, if it had one.
    ip: str | None = None
    #: The OpenFlow port. Only the domain that has this end knows it.
    port: int | None = None


#: The client at a lightpath's source, and the one at its target.
Clients = tuple[Client, Client]


def is_wire(clients: Clients | None) -> bool:
    """Whether a lightpath joins two whole ports, and so takes frames for any address."""
    return clients is not None and clients[0].mac is None


def sender_and_receiver(clients: Clients, *, onward: bool) -> Clients:
    """The two clients in the order of one direction. `onward` is from source to target."""
    source, target = clients
    return (source, target) if onward else (target, source)


def joined(at_source: Clients | None, at_target: Clients | None) -> Clients | None:
    """Both clients with their ports, from what the domains at a lightpath's two ends know."""
    if at_source is None or at_target is None:
        return None
    return at_source[0], at_target[1]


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
    #: The hosts or ports that it joins, where it does not end at the nodes' client ports.
    clients: Clients | None = None
