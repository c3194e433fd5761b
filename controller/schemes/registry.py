"""Schemes by name, and the choice of one for each domain."""

import re
from collections.abc import Collection
from importlib import import_module
from inspect import isfunction

from .. import plugins
from ..errors import BadInput, unknown
from ..resources.assignment import assignment_named
from .base import Scheme
from .options import Options
from .plugin_checks import with_checks
from .timing import DEFAULT_BOUND

DEFAULT = "mhcp"
#: These pack circuits into lightpaths, and leave protection to the scheme of `--protect`.
GROOMING = ("green", "mdg")
#: These protect by cycles, and keep to `--max-hops`.
CYCLE_SCHEMES = ("mhcp", "pcycle", "nepc", "ldccl")
#: The switching-time bound, in µs, of the schemes that have one without the flag.
DEFAULT_BOUNDS = dict.fromkeys(("spavt", "ssp", "spp"), DEFAULT_BOUND)

#: Each scheme's module and class. A module is loaded only when its scheme is chosen.
_BUILT_IN = {
    "mhcp": "mhcp.Mhcp",
    "pcycle": "pcycle.PCycle",
    "nepc": "nepc.Nepc",
    "ldccl": "ldccl.Ldccl",
    "spavt": "spavt.Spavt",
    "ssp": "ssp.Ssp",
    "spp": "path.Spp",
    "msp": "path.Msp",
    "dedicated": "path.Dedicated",
    "none": "base.Unprotected",
}


def scheme_names() -> list[str]:
    """The names of the schemes that come with HALO."""
    return [*_BUILT_IN, *GROOMING]


def protecting_scheme(name: str, options: Options) -> str:
    """The scheme that chooses a domain's detours. Under grooming it is the one of `--protect`."""
    return (options.protect or "none") if name in GROOMING else name


def scheme_named(name: str) -> type[Scheme]:
    """The class of a protection scheme: built in, installed as a plug-in, or in a file."""
    if name in _BUILT_IN:
        module, _, attribute = _BUILT_IN[name].partition(".")
        kind: type[Scheme] = getattr(import_module(f".{module}", __package__), attribute)
        return kind
    if name in GROOMING:
        raise unknown("protection scheme", name, _BUILT_IN)
    return with_checks(plugins.find(name, "scheme", _is_scheme, scheme_names()))


def _is_scheme(candidate: object) -> bool:
    return isinstance(candidate, type) and issubclass(candidate, Scheme)


def assign(choice: str, domains: Collection[str]) -> dict[str, str]:
    """Each domain's scheme, from the value of `--scheme`: `NAME`, or `A=NAME,B=NAME`.

    A name alone in front, as in `spavt,B=mhcp`, is for the domains that are not named.
    """
    default, named, rest = DEFAULT, {}, choice.strip()
    first, _, others = rest.partition(",")
    if "=" not in first and not any(domain.startswith(f"{first},") for domain in domains):
        default, rest = first.strip(), others
    while rest.strip():
        # A domain's name may hold commas and equals signs; a scheme's holds neither.
        if not (match := re.match(r"\s*(.+?)\s*=\s*([^=,]*?)\s*(?:,|$)", rest)):
            raise BadInput(f"cannot read the scheme {choice!r}; write NAME, or A=NAME,B=NAME")
        if match[1] not in domains:
            raise unknown("domain", match[1], domains)
        if match[1] in named:
            raise BadInput(f"domain {match[1]!r} is given two schemes")
        named[match[1]], rest = match[2], rest[match.end() :]
    for name in (default, *named.values()):
        if name not in scheme_names():
            scheme_named(name)  # To refuse an unknown scheme now, even if no domain has it.
    return {domain: plugins.absolute_name(named.get(domain, default)) for domain in domains}


def require_agreement(schemes: Collection[str], options: Options) -> None:
    """Refuse schemes and options that make no sense together."""
    grooming = [scheme for scheme in schemes if scheme in GROOMING]
    if grooming and len(set(schemes)) > 1:
        raise BadInput(
            f"a circuit needs every domain to groom alike; give all of them {grooming[0]}"
        )
    if options.protect and not grooming:
        raise BadInput(
            "--protect goes with --scheme green or mdg; name other schemes with --scheme"
        )
    if grooming and options.grid == "flex":
        raise BadInput(
            f"{grooming[0]} packs circuits into wavelengths of one size, so it needs a fixed grid; "
            "leave out --grid flex, or choose another scheme"
        )
    assignment_named(options.assignment)
    if options.protect:
        scheme_named(options.protect)
    if options.routing:
        plugins.find(options.routing, "routing", isfunction)
