"""The file that each process starts from, and how a network is split into such files."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from pydantic import TypeAdapter, ValidationError

from apps.services.complaints import first_complaint
from apps.services.home import Home, new_token, write_private
from controller.errors import BadInput
from controller.hierarchy.part import Part, split
from controller.network.model import Network
from controller.network.readers.detect import within
from controller.network.readers.document import parse_document
from controller.network.text import read_text
from controller.network.wiring import Switch, wire
from controller.schemes.options import Options
from controller.schemes.registry import assign, require_agreement

FORMAT_VERSION = 1

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Tls:
    """PEM files, from the folder of the file that names them."""

    certificate: str
    key: str
    #: Signs the certificates of the other processes, and of the switches.
    authority: str


@dataclass(frozen=True, slots=True)
class DomainConfig:
    version: int
    #: Where its API listens. `https` needs `tls`.
    url: str
    parent_url: str
    #: Where its switches call: `tcp:HOST:PORT`, `ssl:HOST:PORT` or `unix:PATH`.
    openflow: str
    scheme: str
    options: Options
    part: Part
    switches: Mapping[str, Switch]
    #: Who is at the far end of each link to another domain: a datapath id and a port.
    neighbours: Mapping[str, tuple[int, int]]
    #: Seconds between LLDP frames that check the cabling; 0 for none.
    lldp: float = 0
    tls: Tls | None = None

    def __post_init__(self) -> None:
        part, links = self.part, (*self.part.links, *self.part.outward)
        for node in part.nodes:
            if node not in self.switches:
                raise BadInput(f"`switches` lacks the node {node!r}")
            switch = self.switches[node]
            if wrong := {link.id for link in links if node in link.ends} ^ switch.ports.keys():
                raise BadInput(f"the ports of {node!r} and its links differ in {min(wrong)!r}")
            ports = {switch.client_port, *switch.ports.values()}
            if len(ports) <= len(switch.ports) or not all(0 < port < 0xFF00 for port in ports):
                raise BadInput(f"the ports of {node!r} must all differ, and be 1 to 65279")
        if len({switch.dpid for switch in self.switches.values()}) < len(self.switches):
            raise BadInput("two switches have the same dpid")
        if strangers := {end for link in part.links for end in link.ends} - set(part.nodes):
            raise BadInput(f"a link ends at {min(strangers)!r}, which is not among the nodes")


@dataclass(frozen=True, slots=True)
class ParentConfig:
    """It has no topology. The parent learns what it may know from the domains."""

    version: int
    url: str
    #: Each domain's url.
    domains: Mapping[str, str]
    options: Options
    tls: Tls | None = None


def read_config(path: Path, kind: type[T], warn: Callable[[str], None] = lambda _: None) -> T:
    with within(path):
        document = parse_document(read_text(path, warn))
        version = str(document.get("version", "")) if isinstance(document, dict) else ""
        if version.isdecimal() and int(version) > FORMAT_VERSION:
            raise BadInput(f"it has format {version}, which this HALO cannot read; upgrade HALO")
        try:
            return TypeAdapter(kind).validate_python(document, extra="forbid")
        except ValidationError as error:
            raise BadInput(first_complaint(error)) from None


def write_config(path: Path, config: object) -> None:
    text = TypeAdapter(type(config)).dump_json(config, indent=2, exclude_none=True)
    write_private(path, text.decode() + "\n")


def write_split(
    root: Path,
    network: Network,
    scheme: str,
    options: Options,
    *,
    urls: Sequence[str],
    openflow: Sequence[str],
    lldp: float = 0,
) -> None:
    """Write each process's folder. The parent's url is first. An operator keeps their token."""
    schemes, wiring = assign(scheme, network.domains), wire(network)
    require_agreement(schemes.values(), options)
    secrets = {}
    for part, url, address in zip(split(network), urls[1:], openflow, strict=True):
        home = Home.of_domain(root, part.name)
        secrets[part.name] = new_token()
        far = {link.id: end for link in part.outward for end in link.ends if end not in part.nodes}
        config = DomainConfig(
            FORMAT_VERSION,
            url,
            urls[0],
            address,
            schemes[part.name],
            options,
            part,
            {node: wiring[node] for node in part.nodes},
            {link: (wiring[end].dpid, wiring[end].ports[link]) for link, end in far.items()},
            lldp,
        )
        _furnish(home, config, {part.name: secrets[part.name]})
    domains = dict(zip(network.domains, urls[1:], strict=True))
    _furnish(Home.of_parent(root), ParentConfig(FORMAT_VERSION, urls[0], domains, options), secrets)


def _furnish(home: Home, config: object, peer_tokens: Mapping[str, str]) -> None:
    try:
        home.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise BadInput(f"cannot make {home.folder}: {error.strerror}") from None
    write_config(home.config, config)
    write_private(home.peer_tokens, json.dumps(peer_tokens))
    if not home.token.exists():
        write_private(home.token, new_token())
