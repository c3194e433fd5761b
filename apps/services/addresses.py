"""Parses the HTTP and OpenFlow addresses in a configuration file."""

from ipaddress import ip_address
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from halo_sdn.controller.errors import BadInput


class HostPort(NamedTuple):
    host: str
    port: int
    #: Whether it uses TLS: `https://` or `ssl:`.
    secure: bool

    @property
    def is_exposed(self) -> bool:
        """Whether traffic to this address may cross a network unencrypted."""
        if self.host == "localhost" or self.secure:
            return False
        try:
            return not ip_address(self.host).is_loopback
        except ValueError:  # A host name, which may resolve to anything.
            return True


def parse_url(url: str) -> HostPort:
    """Read `http://HOST:PORT` or `https://HOST:PORT`."""
    if host_port := _host_port(url, "http", "https"):
        return host_port
    raise BadInput(f"cannot read the url {url!r}; write http://HOST:PORT or https://HOST:PORT")


def parse_openflow_address(address: str) -> HostPort | Path:
    """Read an address as Open vSwitch writes it: `tcp:HOST:PORT`, `ssl:HOST:PORT`, `unix:PATH`."""
    scheme, _, rest = address.partition(":")
    if scheme == "unix" and rest:
        return Path(rest)
    if host_port := _host_port(f"{scheme}://{rest}", "tcp", "ssl"):
        return host_port
    raise BadInput(f"cannot read {address!r}; write tcp:HOST:PORT, ssl:HOST:PORT or unix:PATH")


def _host_port(url: str, plain_scheme: str, secure_scheme: str) -> HostPort | None:
    """The address in a URL that is one of two schemes, a host and a port. For any other, None."""
    try:
        parts = urlsplit(url)
        host, port = parts.hostname, parts.port
        if not host or not port:
            return None
        host.encode("idna")  # The socket module does this later, and would raise there.
    except ValueError:
        return None
    has_more = parts.path not in ("", "/") or parts.query or parts.username or " " in url
    if has_more or parts.scheme not in (plain_scheme, secure_scheme):
        return None
    return HostPort(host, port, parts.scheme == secure_scheme)
