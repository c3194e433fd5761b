"""The addresses in a process's file."""

from contextlib import suppress
from ipaddress import ip_address
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from halo_sdn.controller.errors import BadInput


class HostPort(NamedTuple):
    host: str
    port: int
    secure: bool

    @property
    def is_exposed(self) -> bool:
        """Whether what is said there crosses a network in the clear."""
        with suppress(ValueError):
            return not (
                self.secure or self.host == "localhost" or ip_address(self.host).is_loopback
            )
        return True


def parse_url(url: str) -> HostPort:
    if place := _place(url, "http", "https"):
        return place
    raise BadInput(f"cannot read the url {url!r}; write http://HOST:PORT or https://HOST:PORT")


def parse_openflow_address(address: str) -> HostPort | Path:
    kind, _, rest = address.partition(":")
    if kind == "unix" and rest:
        return Path(rest)
    if place := _place(f"{kind}://{rest}", "tcp", "ssl"):
        return place
    raise BadInput(f"cannot read {address!r}; write tcp:HOST:PORT, ssl:HOST:PORT or unix:PATH")


def _place(url: str, plain: str, secure: str) -> HostPort | None:
    with suppress(ValueError):
        parts = urlsplit(url)
        bare = parts.path in ("", "/") and not (parts.query or parts.username or " " in url)
        if parts.scheme in (plain, secure) and parts.hostname and parts.port and bare:
            parts.hostname.encode("idna")
            return HostPort(parts.hostname, parts.port, parts.scheme == secure)
    return None
