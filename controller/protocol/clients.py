"""How hosts and ports are named and found, in a network that is discovered.

A user names a host by its IPv4 or MAC address, and a port as `s1:1`. The domain that has the
client gives it the one name under which lightpaths are ordered: the MAC address in lower case, or
`s1:1`. So the parent learns which domain a host is in, and never at which node.
"""

import re
from dataclasses import dataclass, replace
from ipaddress import IPv4Address

from ..errors import BadInput
from ..rules.clients import Client, is_wire
from .requests import Request

_MAC = re.compile(r"[0-9a-f]{2}(:[0-9a-f]{2}){5}")


@dataclass(frozen=True, slots=True)
class ClientQuery:
    """Asks whether a domain has a client."""

    #: An IPv4 or MAC address, or a port.
    address: str
    #: Whether to look for a host that has never spoken, by ARP on every client port.
    search: bool = False
    #: For a MAC address: the IPv4 address to look for it by, if one is known.
    ip: str | None = None


@dataclass(frozen=True, slots=True)
class FoundClient:
    """A domain's answer to a `ClientQuery`. It does not say where in the domain the client is."""

    #: What requests and orders call it.
    name: str
    client: Client
    #: False for a host that was seen here, but does not answer now. It may have moved.
    answered: bool = True


@dataclass(frozen=True, slots=True)
class ClientDemand:
    """A domain asks the parent for a lightpath: for a host's first frame, or for a Ryu app."""

    request: Request
    #: The IPv4 address that the frame was for, by which a silent target can be found.
    target_ip: str | None = None


def as_mac(text: str) -> str | None:
    """The MAC address that a text spells, in lower case and with colons; None if it spells none."""
    mac = text.strip().lower().replace("-", ":")
    return mac if _MAC.fullmatch(mac) else None


def as_ipv4(text: str) -> str | None:
    """The IPv4 address that a text spells, less any prefix length; None if it spells none."""
    try:
        return str(IPv4Address(text.strip().partition("/")[0]))
    except ValueError:
        return None


def is_well_formed(client: Client) -> bool:
    """Whether a client's addresses can go into a rule as they stand."""
    has_sound_mac = client.mac is None or as_mac(client.mac) == client.mac
    return has_sound_mac and (client.ip is None or as_ipv4(client.ip) == client.ip)


def not_found(address: str) -> BadInput:
    """The error for a client that no domain has."""
    if as_ipv4(address):
        return BadInput(f"no host answers ARP for {address}; `halo status` lists those found")
    if as_mac(address):
        return BadInput(f"no host has sent a frame from {address}; name it by its IPv4 address")
    return BadInput(
        f"{address!r} is no host or client port; give an IPv4 or MAC address, or a port as in s1:1"
    )


def between_clients(
    request: Request, source: FoundClient, target: FoundClient, carrier_units: int | None
) -> Request:
    """The request for the clients that its ends turned out to name.

    Under grooming, `carrier_units` is what a wavelength holds. A wire takes all of that, as no
    address would tell its frames from those of another circuit.
    """
    clients = source.client, target.client
    if (source.client.mac is None) != (target.client.mac is None):
        raise BadInput("one end is a host and the other a port; name two hosts, or two ports")
    if source.name == target.name:
        raise BadInput(f"both ends are {source.name}; name two different hosts or ports")
    units = carrier_units if carrier_units and is_wire(clients) else request.units
    return replace(request, source=source.name, target=target.name, units=units, clients=clients)


def joins_same_hosts(request: Request, other: Request) -> bool:
    """Whether a lightpath made for `other` is just what a request between two hosts asks for."""
    if not request.clients or is_wire(request.clients) or request.units != other.units:
        return False
    return {request.source, request.target} == {other.source, other.target}
