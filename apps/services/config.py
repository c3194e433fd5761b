"""The configuration file of the parent and of a domain: its keys, its checks, and its reading.

A file is checked as its dataclass is built. Each check runs `with at(key)`, so that an error can
name the line of the file. `split.py` writes these files, and docs/services.md describes them.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from halo_sdn.controller.domain.topology import DomainTopology
from halo_sdn.controller.errors import BadInput, unknown
from halo_sdn.controller.formats.locations import BadInputAt, KeyPath, at
from halo_sdn.controller.formats.readers.document import parse_document
from halo_sdn.controller.formats.readers.source_file import errors_in, warnings_in
from halo_sdn.controller.formats.text import read_text
from halo_sdn.controller.model.limits import MAX_UNITS
from halo_sdn.controller.model.network import MAX_WAVELENGTHS
from halo_sdn.controller.model.values import mapping, name, number
from halo_sdn.controller.model.wiring import MAX_PORT, Switch
from halo_sdn.controller.model.wording import Warn, ignore
from halo_sdn.controller.schemes.options import MAX_K, Options
from halo_sdn.controller.schemes.registry import (
    require_agreement,
    scheme_named,
    scheme_names,
)

from ..schemas import Codec, freeze
from .addresses import HostPort, parse_openflow_address, parse_url
from .document import from_document
from .files import ProcessFiles, write_private
from .limits import OPERATOR_RATE

FORMAT_VERSION = 1

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class TlsConfig:
    """PEM files. A relative path starts at the folder of the configuration file."""

    certificate: str
    key: str
    #: The CA that signs the certificates of the other processes, and of the switches.
    authority: str


@dataclass(frozen=True, slots=True)
class Neighbour:
    """The switch port at the far end of a fibre."""

    dpid: int
    port: int


@dataclass(frozen=True, slots=True)
class DiscoveryConfig:
    """For a domain that finds its own switches, fibres and hosts."""

    #: The secret with which all domains sign their LLDP.
    key: str
    #: Of each fibre that is not in the folder `described`.
    wavelengths: int
    described: str
    #: Whether the first frame between two hosts sets up their lightpath.
    on_demand: bool = False


@dataclass(frozen=True, slots=True)
class DomainConfig:
    """All that a domain's process is told. Of other domains, it has only its links to them."""

    version: int
    #: Where its API listens. `https` needs `tls`.
    url: str
    parent_url: str
    #: Where its switches connect: `tcp:HOST:PORT`, `ssl:HOST:PORT` or `unix:PATH`.
    openflow: str
    scheme: str
    options: Options
    topology: DomainTopology
    switches: Mapping[str, Switch]
    #: The far end of each inter-domain link. On a link that is left out, the LLDP check accepts
    #: any switch of another domain.
    neighbours: Mapping[str, Neighbour] = field(default_factory=dict)
    #: Seconds between LLDP frames that check the cabling; 0 for none.
    lldp: float = 0
    #: Requests a second for the operator's token.
    rate: float = OPERATOR_RATE
    tls: TlsConfig | None = None
    #: With this, `topology` has only its name and units, and there are no `switches`.
    discovery: DiscoveryConfig | None = None
    #: The files of the user's own Ryu apps. A relative path starts at the folder of this file.
    apps: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        _check_serving(self)
        _check_address(self, ("parent_url",), parse_url, self.parent_url)
        _check_address(self, ("openflow",), parse_openflow_address, self.openflow)
        with at(("scheme",)):
            # Only an unfamiliar name is looked up. That loads it as a plug-in's file, or raises.
            if self.scheme not in scheme_names():
                scheme_named(self.scheme)
            require_agreement([self.scheme], self.options)
        with at(("lldp",)):
            number(self.lldp or 1, "lldp, unless it is 0,", 0.05, 60)
        if self.discovery:
            _check_discovery(self, self.discovery)
            return
        _check_topology(self.topology)
        _check_switches(self.topology, self.switches)
        outward = [link.id for link in self.topology.outward]
        for link in self.neighbours:
            if link not in outward:
                raise BadInputAt(str(unknown("outward link", link, outward)), ("neighbours", link))
            with at(("neighbours", link, "port")):
                number(self.neighbours[link].port, "a port", 1, MAX_PORT)


@dataclass(frozen=True, slots=True)
class ParentConfig:
    """All that the parent's process is told. It learns its topology from the domains."""

    version: int
    url: str
    #: Each domain's url.
    domains: Mapping[str, str]
    options: Options
    rate: float = OPERATOR_RATE
    tls: TlsConfig | None = None
    #: True if the domains find their own networks, which may then change at any time.
    discovers: bool | None = None

    def __post_init__(self) -> None:
        _check_serving(self)
        if not self.domains:
            raise BadInputAt("`domains` is empty; give each domain's url", ("domains",))
        for domain, url in self.domains.items():
            _check_address(self, ("domains", domain), parse_url, url)


freeze(TlsConfig, "Tls", certificate="certificate", key="key", authority="authority")
freeze(
    DiscoveryConfig,
    "Discovery",
    key="key",
    wavelengths="wavelengths",
    described="described",
    on_demand="on_demand",
)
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
    discovery="discovery",
    apps="apps",
    rate="rate",
    tls="tls",
)
freeze(
    ParentConfig,
    "ParentConfig",
    version="version",
    url="url",
    domains="domains",
    discovers="discovers",
    options="options",
    rate="rate",
    tls="tls",
)


Config = DomainConfig | ParentConfig


def _check_serving(config: Config) -> None:
    """Check the keys that both kinds of file have."""
    _check_address(config, ("url",), parse_url, config.url)
    with at(("rate",)):
        number(config.rate, "rate", 1)


def _check_address(config: Config, key: KeyPath, parse: Callable[[str], object], text: str) -> None:
    """Check that an address can be parsed, and that `tls` is there if the address needs it."""
    with at(key):
        address = parse(text)
        if isinstance(address, HostPort) and address.secure and not config.tls:
            raise BadInput(f"{text} needs `tls`, with a certificate, a key and an authority")


def _check_discovery(config: DomainConfig, discovery: DiscoveryConfig) -> None:
    with at(("discovery",)):
        number(discovery.wavelengths, "wavelengths", 1, MAX_WAVELENGTHS)
        if config.topology.nodes or config.switches or not config.lldp:
            raise BadInput("`discovery` needs `lldp`, and finds the nodes and switches by itself")


def _check_topology(topology: DomainTopology) -> None:
    """Check the topology, whose key in the file is `part`."""
    nodes = set(topology.nodes)
    with at(("part",)):
        number(topology.units, "units", 1, MAX_UNITS)
        name(topology.name, "the domain's name")
        if not nodes or len(nodes) < len(topology.nodes):
            raise BadInput("`nodes` must list each of the domain's nodes once")
    ids = set()
    for key, links, ends_inside in (("links", topology.links, 2), ("outward", topology.outward, 1)):
        for index, link in enumerate(links):
            with at(("part", key, index)):
                number(link.wavelengths, "wavelengths", 1, MAX_WAVELENGTHS)
                number(link.km or 0, "km")
                if link.id in ids:
                    raise BadInput(f"two links have the id {link.id!r}; rename one")
                if len(nodes.intersection(link.ends)) != ends_inside:
                    raise BadInput(
                        f"link {link.id!r} must end at {ends_inside} of the domain's nodes"
                    )
                ids.add(link.id)


def _check_switches(topology: DomainTopology, switches: Mapping[str, Switch]) -> None:
    """Check that each node has one switch, with a datapath id of its own."""
    links_at: dict[str, list[str]] = {node: [] for node in topology.nodes}
    for link in (*topology.links, *topology.outward):
        for end in links_at.keys() & link.ends:
            links_at[end].append(link.id)
    node_of_dpid: dict[int, str] = {}
    for node, switch in switches.items():
        with at(("switches", node)):
            if node not in links_at:
                raise unknown("node", node, links_at)
            if switch.dpid in node_of_dpid:
                other = node_of_dpid[switch.dpid]
                raise BadInput(f"{other!r} and {node!r} have the same dpid; give each its own")
            node_of_dpid[switch.dpid] = node
            _check_ports(node, switch, links_at[node])
    for node in topology.nodes:
        if node not in switches:
            raise BadInputAt(f"`switches` lacks the node {node!r}", ("switches",))


def _check_ports(node: str, switch: Switch, links: Sequence[str]) -> None:
    """Check that a switch has a port of its own for each of these links, and for its client."""
    for link in switch.ports:
        if link not in links:
            raise BadInputAt(str(unknown("link", link, links)), ("switches", node, "ports", link))
    for link in links:
        if link not in switch.ports:
            raise BadInput(f"the ports of {node!r} lack its link {link!r}")
    if switch.client_port is None:
        raise BadInput(f"{node!r} lacks its `client_port`")
    ports = [switch.client_port, *switch.ports.values()]
    if len(set(ports)) < len(ports) or min(ports) < 1 or max(ports) > MAX_PORT:
        raise BadInput(f"the ports of {node!r} must all differ, and be 1 to {MAX_PORT}")


def read_config(path: Path, cls: type[T], warn: Warn = ignore) -> T:
    """Read a JSON or YAML file as a `DomainConfig` or a `ParentConfig`."""
    with errors_in(path):
        text = read_text(path, warnings_in(path, warn))
    with errors_in(path, text):
        document = mapping(parse_document(text), "the file")
        # These three would otherwise be reported as unknown keys, which hides the real mistake.
        version = str(document.get("version", ""))
        if version.isdecimal() and float(version) > FORMAT_VERSION:
            raise BadInput(f"it has format {version}, which this HALO cannot read; upgrade HALO")
        if cls is ParentConfig and "switches" in document:
            raise BadInput("this is a domain's file; run it with `halo domain`")
        if cls is DomainConfig and "domains" in document:
            raise BadInput("this is no domain's file; `halo split` writes one for each")
        if ProcessFiles(path.parent).store.exists():
            _limit_k(document, warnings_in(path, warn))
        return from_document(cls, document)


def _limit_k(document: Mapping[str, object], warn: Warn) -> None:
    """Lower a `k` that is over the limit, in the file of a controller that has run before.

    HALO 0.1 took any k. Its lightpaths must still come back, and do not depend on it.
    """
    options = document.get("options")
    if (
        isinstance(options, dict)
        and str(k := options.get("k")).isdecimal()
        and float(str(k)) > MAX_K
    ):
        warn(f"k is {k}, which is over the limit; {MAX_K} is used")
        options["k"] = MAX_K


def write_config(path: Path, config: Config) -> None:
    text = Codec[Config](type(config)).write(config, indent=2, exclude_none=True)
    write_private(path, text.decode() + "\n")
