"""A domain as its store has it: for its process as it starts, and for `halo show` without it."""

import json
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, NamedTuple

from halo_sdn.controller.domain.domain import Domain
from halo_sdn.controller.domain.records import (
    FOUND_KEY,
    IDENTITY_KEY,
    PROBE_KEY,
    DomainCounters,
    DomainRecord,
)
from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.model.wiring import Wiring
from halo_sdn.controller.schemes.optics import binding_options

from ..discovery.found import FoundNetwork
from ..schemas import freeze
from .config import DomainConfig
from .files import ProcessFiles
from .probe_report import ProbeReport
from .store import StoreReader


@dataclass(frozen=True, slots=True)
class Identity:
    """A digest of the topology and scheme for which the store was written."""

    digest: str


freeze(Identity, "Identity", digest="digest")


RECORD_TYPES = DomainRecord | Identity | FoundNetwork | ProbeReport


def identity_of(config: DomainConfig) -> Identity:
    """A digest of all in a domain's file that its stored records depend on."""
    topology = config.topology
    all_links = (*topology.links, *topology.outward)
    links = sorted([link.id, *link.ends, link.wavelengths] for link in all_links)
    facts: list[object] = [
        topology.name,
        topology.nodes,
        links,
        topology.units,
        config.scheme,
        config.options.reserve,
        config.options.protect,
    ]
    if optics := binding_options(config.options):
        facts += [optics, sorted([link.id, link.km, link.gsnr_db] for link in all_links)]
    return Identity(sha256(json.dumps(facts).encode()).hexdigest())


class StoredDomain(NamedTuple):
    domain: Domain
    wiring: Wiring
    #: What a domain has discovered. It is empty for one whose topology is configured.
    found: FoundNetwork
    probe: ProbeReport


def stored_domain(config: DomainConfig, files: ProcessFiles) -> StoredDomain:
    """The domain with all that its store holds. Raises BadInput if the store is another's."""
    records = StoreReader[Any](files.store, RECORD_TYPES).read()
    found, probe = records.pop(FOUND_KEY, FoundNetwork()), records.pop(PROBE_KEY, ProbeReport())
    same = records.pop(IDENTITY_KEY, None) == identity_of(config)
    if not (same or all(isinstance(record, DomainCounters) for record in records.values())):
        raise BadInput(
            f"{files.store} holds lightpaths of another topology or scheme; put back the old file "
            "and release them, or move the store away"
        )
    topology, wiring = config.topology, config.switches
    if config.discovery:
        topology, wiring = found.topology(topology.name, topology.units), found.wiring()
    domain = Domain(topology, config.scheme, config.options, found.zoning)
    domain.adopt(records)
    return StoredDomain(domain, wiring, found, probe)
