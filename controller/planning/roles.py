"""Which kind of domain and parent a scheme calls for."""

from controller.grooming.domain import GroomingDomain
from controller.grooming.parent import GroomingParent
from controller.hierarchy.children import Children
from controller.hierarchy.domain import Domain
from controller.hierarchy.parent import Atlas, Parent
from controller.hierarchy.part import Part
from controller.schemes.options import Options
from controller.schemes.registry import GROOMING, require_agreement


def make_domain(part: Part, scheme: str, options: Options) -> Domain:
    require_agreement([scheme], options)
    return (GroomingDomain if scheme in GROOMING else Domain)(part, scheme, options)


def make_parent(children: Children, atlas: Atlas, options: Options) -> Parent:
    require_agreement([outline.scheme for outline in atlas.outlines], options)
    grooms = atlas.outlines[0].scheme in GROOMING
    return (GroomingParent if grooms else Parent)(children, atlas, options)
