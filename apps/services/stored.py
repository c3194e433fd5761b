"""A domain as its store has it: for its process as it starts, and for `halo show` without it."""

import json
from dataclasses import dataclass
from hashlib import sha256
from typing import Any

from halo_sdn.controller.domain.domain import IDENTITY, Domain
from halo_sdn.controller.domain.holdings import DomainCounters, DomainRecord
from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.planning.roles import make_domain

from ..schemas import freeze
from .config import DomainConfig
from .files import ProcessFiles
from .store import StoreReader


@dataclass(frozen=True, slots=True)
class Identity:
    """A digest of the topology and scheme for which the store was written."""

    digest: str


freeze(Identity, "Identity", digest="digest")


KINDS = DomainRecord | Identity


def identity_of(config: DomainConfig) -> Identity:
    part = config.topology
    links = sorted([link.id, *link.ends, link.wavelengths] for link in (*part.links, *part.outward))
    facts = [
        part.name,
        part.nodes,
        links,
        part.units,
        config.scheme,
        config.options.reserve,
        config.options.protect,
    ]
    return Identity(sha256(json.dumps(facts).encode()).hexdigest())


def stored_domain(config: DomainConfig, files: ProcessFiles) -> Domain:
    records = StoreReader[Any](files.store, KINDS).read()
    same = records.pop(IDENTITY, None) == identity_of(config)
    if not (same or all(isinstance(record, DomainCounters) for record in records.values())):
        raise BadInput(
            f"{files.store} holds lightpaths of another topology or scheme; put back the old file "
            "and release them, or move the store away"
        )
    domain = make_domain(config.topology, config.scheme, config.options)
    domain.adopt(records)
    return domain
