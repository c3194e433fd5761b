"""Which kind of domain and parent a scheme calls for."""

from ..domain.domain import Domain
from ..domain.grooming.circuits import GroomingDomain
from ..domain.topology import DomainTopology
from ..parent.children import Children
from ..parent.circuits import GroomingParent
from ..parent.parent import Parent, ParentTopology
from ..schemes.options import Options
from ..schemes.registry import GROOMING, require_agreement


def make_domain(part: DomainTopology, scheme: str, options: Options) -> Domain:
    require_agreement([scheme], options)
    return (GroomingDomain if scheme in GROOMING else Domain)(part, scheme, options)


def make_parent(children: Children, parent_topology: ParentTopology, options: Options) -> Parent:
    require_agreement(
        [abstract_topology.scheme for abstract_topology in parent_topology.abstract_topologies],
        options,
    )
    grooms = parent_topology.abstract_topologies[0].scheme in GROOMING
    return (GroomingParent if grooms else Parent)(children, parent_topology, options)
