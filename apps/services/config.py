"""The file that each process starts from, and how a network is split into such files."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from halo_sdn.controller.domain.topology import DomainTopology, split
from halo_sdn.controller.errors import BadInput, unknown
from halo_sdn.controller.formats.locations import BadInputAt, KeyPath, at
from halo_sdn.controller.formats.readers.document import parse_document
from halo_sdn.controller.formats.readers.source_file import errors_in, warnings_in
from halo_sdn.controller.formats.text import read_text
from halo_sdn.controller.model.limits import MAX_UNITS
from halo_sdn.controller.model.network import MAX_WAVELENGTHS, Network
from halo_sdn.controller.model.values import mapping, name, number
from halo_sdn.controller.model.wiring import Switch, wire
from halo_sdn.controller.model.wording import Warn, ignore
from halo_sdn.controller.schemes.options import Options
from halo_sdn.controller.schemes.registry import (
    assign,
    require_agreement,
    scheme_named,
    scheme_names,
)

from ..schemas import Codec, freeze
from .addresses import HostPort, parse_openflow_address, parse_url
from .document import build
from .files import ProcessFiles, make_folder, new_token, write_private
from .limits import OPERATOR_RATE

FORMAT_VERSION = 1

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class TlsConfig:
    """PEM files, from the folder of the file that names them."""

    certificate: str
    key: str
    #: Signs the certificates of the other processes, and of the switches.
    authority: str


@dataclass(frozen=True, slots=True)
class Neighbour:
    """The far end of a fibre."""

    dpid: int
    port: int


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
    topology: DomainTopology
    switches: Mapping[str, Switch]
    #: By link to another domain. LLDP accepts any foreign switch on a link that is left out.
    neighbours: Mapping[str, Neighbour] = field(default_factory=dict)
    #: Seconds between LLDP frames that check the cabling; 0 for none.
    lldp: float = 0
    #: Requests a second for the operator's token.
    rate: float = OPERATOR_RATE
    tls: TlsConfig | None = None

    def __post_init__(self) -> None:
        _check_serving(self)
        _check_place(self, ("parent_url",), parse_url, self.parent_url)
        _check_place(self, ("openflow",), parse_openflow_address, self.openflow)
        with at(("scheme",)):
            if self.scheme not in scheme_names():
                scheme_named(self.scheme)
            require_agreement([self.scheme], self.options)
        with at(("lldp",)):
            number(self.lldp or 1, "lldp, unless it is 0,", 0.05, 60)
        _check_part(self.topology)
        _check_switches(self.topology, self.switches)
        outward = [link.id for link in self.topology.outward]
        for link in self.neighbours:
            if link not in outward:
                raise BadInputAt(str(unknown("outward link", link, outward)), ("neighbours", link))


@dataclass(frozen=True, slots=True)
class ParentConfig:
    """It has no topology. The parent learns what it may know from the domains."""

    version: int
    url: str
    #: Each domain's url.
    domains: Mapping[str, str]
    options: Options
    rate: float = OPERATOR_RATE
    tls: TlsConfig | None = None

    def __post_init__(self) -> None:
        _check_serving(self)
        if not self.domains:
            raise BadInputAt("`domains` is empty; give each domain's url", ("domains",))
        for domain, url in self.domains.items():
            _check_place(self, ("domains", domain), parse_url, url)


freeze(TlsConfig, "Tls", certificate="certificate", key="key", authority="authority")
freeze(Neighbour, "Neighbour", dpid="dpid", port="port")
freeze(
    DomainConfig,
    "DomainConfig",
    version="version",
    url="url",
    parent_url="parent_url",
    openflow="openflow",
    scheme="scheme",
    options="options",
    topology="part",
    switches="switches",
    neighbours="neighbours",
    lldp="lldp",
    rate="rate",
    tls="tls",
)
freeze(
    ParentConfig,
    "ParentConfig",
    version="version",
    url="url",
    domains="domains",
    options="options",
    rate="rate",
    tls="tls",
)


Config = DomainConfig | ParentConfig


def _check_serving(config: Config) -> None:
    _check_place(config, ("url",), parse_url, config.url)
    with at(("rate",)):
        number(config.rate, "rate", 1)


def _check_place(config: Config, key: KeyPath, read: Callable[[str], object], text: str) -> None:
    with at(key):
        if isinstance(place := read(text), HostPort) and place.secure and not config.tls:
            raise BadInput(f"{text} needs `tls`, with a certificate, a key and an authority")


def _check_part(part: DomainTopology) -> None:
    with at(("part",)):
        number(part.units, "units", 1, MAX_UNITS)
        name(part.name, "the domain's name")
        if not part.nodes or len(set(part.nodes)) < len(part.nodes):
            raise BadInput("`nodes` must list each of the domain's nodes once")
    nodes, ids = set(part.nodes), set()
    for key, links, inside in (("links", part.links, 2), ("outward", part.outward, 1)):
        for index, link in enumerate(links):
            with at(("part", key, index)):
                number(link.wavelengths, "wavelengths", 1, MAX_WAVELENGTHS)
                number(link.km or 0, "km")
                if link.id in ids:
                    raise BadInput(f"two links have the id {link.id!r}; rename one")
                if len(nodes.intersection(link.ends)) != inside:
                    raise BadInput(f"link {link.id!r} must end at {inside} of the domain's nodes")
                ids.add(link.id)


def _check_switches(part: DomainTopology, switches: Mapping[str, Switch]) -> None:
    links: dict[str, list[str]] = {node: [] for node in part.nodes}
    for link in (*part.links, *part.outward):
        for end in links.keys() & link.ends:
            links[end].append(link.id)
    owners: dict[int, str] = {}
    for node, switch in switches.items():
        with at(("switches", node)):
            if node not in links:
                raise unknown("node", node, links)
            if (owner := owners.setdefault(switch.dpid, node)) != node:
                raise BadInput(f"{owner!r} and {node!r} have the same dpid; give each its own")
            _check_ports(node, switch, links[node])
    if missing := [node for node in part.nodes if node not in switches]:
        raise BadInputAt(f"`switches` lacks the node {missing[0]!r}", ("switches",))


def _check_ports(node: str, switch: Switch, links: Sequence[str]) -> None:
    for link in switch.ports:
        if link not in links:
            raise BadInputAt(str(unknown("link", link, links)), ("switches", node, "ports", link))
    if missing := [link for link in links if link not in switch.ports]:
        raise BadInput(f"the ports of {node!r} lack its link {missing[0]!r}")
    ports = {switch.client_port, *switch.ports.values()}
    if len(ports) <= len(switch.ports) or not all(0 < port < 0xFF00 for port in ports):
        raise BadInput(f"the ports of {node!r} must all differ, and be 1 to 65279")


def read_config(path: Path, kind: type[T], warn: Warn = ignore) -> T:
    with errors_in(path):
        text = read_text(path, warnings_in(path, warn))
    with errors_in(path, text):
        document = mapping(parse_document(text), "the file")
        version = str(document.get("version", ""))
        if version.isdecimal() and float(version) > FORMAT_VERSION:
            raise BadInput(f"it has format {version}, which this HALO cannot read; upgrade HALO")
        if kind is ParentConfig and "switches" in document:
            raise BadInput("this is a domain's file; run it with `halo domain`")
        if kind is DomainConfig and "domains" in document:
            raise BadInput("this is no domain's file; `halo split` writes one for each")
        return build(kind, document)


def write_config(path: Path, config: object) -> None:
    text = Codec[object](type(config)).write(config, indent=2, exclude_none=True)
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
        home = ProcessFiles.of_domain(root, part.name)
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
            {k: Neighbour(wiring[end].dpid, wiring[end].ports[k]) for k, end in far.items()},
            lldp,
        )
        _furnish(home, config, {part.name: secrets[part.name]})
    domains = dict(zip(network.domains, urls[1:], strict=True))
    _furnish(
        ProcessFiles.of_parent(root),
        ParentConfig(FORMAT_VERSION, urls[0], domains, options),
        secrets,
    )


def _furnish(home: ProcessFiles, config: object, peer_tokens: Mapping[str, str]) -> None:
    make_folder(home.folder, 0o700)
    write_config(home.config, config)
    write_private(home.peer_tokens, json.dumps(peer_tokens))
    if not home.token.exists():
        write_private(home.token, new_token())
