"""Splits a network into a folder for each process, with only what that process may know.

    parent/config.json      the domains' URLs, and no topology
    domains/A/config.json   A's nodes, links and switches, and the far ends of its outward links

Each folder also gets an operator's token, and the tokens that parent and domain share.
"""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from halo_sdn.controller.domain.topology import DomainTopology, split
from halo_sdn.controller.model.network import Network
from halo_sdn.controller.model.wiring import Wiring, wire
from halo_sdn.controller.schemes.optics import suited_to
from halo_sdn.controller.schemes.options import Options
from halo_sdn.controller.schemes.registry import assign, require_agreement

from .config import FORMAT_VERSION, Config, DomainConfig, Neighbour, ParentConfig, write_config
from .files import ProcessFiles, make_folder, new_token, write_private


def write_split(
    root: Path,
    network: Network,
    scheme: str,
    options: Options,
    *,
    urls: Sequence[str],
    openflow: Sequence[str],
    lldp: float = 0,
    apps: Sequence[Path] = (),
) -> None:
    """Write the folders below `root`.

    `urls` has the parent's URL and then each domain's. `openflow` has each domain's address.
    """
    schemes = assign(scheme, network.domains)
    wiring = wire(network)
    require_agreement(schemes.values(), options)
    options = suited_to(network, options)
    parent_url, *domain_urls = urls
    configs = []
    for topology, url, address in zip(split(network), domain_urls, openflow, strict=True):
        name = topology.name
        config = DomainConfig(
            version=FORMAT_VERSION,
            url=url,
            parent_url=parent_url,
            openflow=address,
            scheme=schemes[name],
            options=options.for_nodes(topology.nodes),
            topology=topology,
            switches={node: wiring[node] for node in topology.nodes},
            neighbours=_neighbours(topology, wiring),
            lldp=lldp,
            apps=tuple(map(str, apps)) or None,
        )
        configs.append(config)
    write_folders(root, configs)


def write_folders(root: Path, domains: Sequence[DomainConfig]) -> None:
    """Write each domain's folder, and that of the parent which they name."""
    peer_tokens, urls = {}, {}
    for config in domains:
        name = config.topology.name
        peer_tokens[name], urls[name] = new_token(), config.url
        _write_folder(ProcessFiles.of_domain(root, name), config, {name: peer_tokens[name]})
    any_domain = domains[0]
    discovers = True if any_domain.discovery else None
    parent = ParentConfig(
        FORMAT_VERSION,
        any_domain.parent_url,
        urls,
        any_domain.options.for_nodes(()),
        discovers=discovers,
    )
    _write_folder(ProcessFiles.of_parent(root), parent, peer_tokens)


def _neighbours(topology: DomainTopology, wiring: Wiring) -> dict[str, Neighbour]:
    """The switch port at the far end of each link that leaves the domain."""
    neighbours = {}
    for link in topology.outward:
        for end in link.ends:
            if end not in topology.nodes:
                neighbours[link.id] = Neighbour(wiring[end].dpid, wiring[end].ports[link.id])
    return neighbours


def _write_folder(files: ProcessFiles, config: Config, peer_tokens: Mapping[str, str]) -> None:
    make_folder(files.folder, 0o700)
    write_config(files.config, config)
    write_private(files.peer_tokens, json.dumps(peer_tokens))
    if not files.token.exists():  # The operator's scripts may have the old one.
        write_private(files.token, new_token())
