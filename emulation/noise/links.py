"""Gives each link of a network its GSNR: from GNPy's own elements, or else from its length."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.formats.readers.geography import LONGEST_KM
from halo_sdn.controller.model.network import Json, Link, Network
from halo_sdn.controller.model.stages import BeginStage, in_stage, unwatched
from halo_sdn.controller.model.wording import Warn, counted, ignore, shown, some

from .calls import calling_gnpy
from .equipment import Equipment
from .propagation import line_gsnr_db
from .topology import BY_LENGTHS, GnpyTopology

_STAGE = "Propagating"
#: The fibre of a link that has only a length, as in GNPy's workbooks.
_FIBRE, _LOSS_DB_PER_KM = "SSMF", 0.2
#: The section of an equipment library that holds the types of each kind of element.
_SECTION_OF = {
    "Roadm": "Roadm",
    "Fiber": "Fiber",
    "RamanFiber": "RamanFiber",
    "Edfa": "Edfa",
    "Multiband_amplifier": "Edfa",
}


def with_gsnr(
    network: Network,
    topology: GnpyTopology | None,
    equipment: Equipment,
    warn: Warn = ignore,
    begin: BeginStage = unwatched,
) -> Network:
    """The network with `gsnr_db` on each link. `topology` is that in its file, if it has one."""
    _require_earthly_lengths(network.links)
    remarks: list[str] = []
    gsnr_db: Mapping[str, float | None]
    if topology:
        gsnr_db = _from_elements(topology, equipment, remarks.append, begin)
    else:
        gsnr_db = _from_lengths(network.links, equipment, remarks.append, begin)
    if remarks:
        warn(f"GNPy gave {counted(len(set(remarks)), 'warning')}, the first: {remarks[0]}")
    links = tuple(replace(link, gsnr_db=gsnr_db[link.id]) for link in network.links)
    return replace(network, links=links)


def _require_earthly_lengths(links: Iterable[Link]) -> None:
    """Refuse a length that is probably in metres. GNPy would work through its spans for hours."""
    for link in links:
        if link.km and link.km > LONGEST_KM:
            raise BadInput(
                f"the link {shown(link.id)} is {link.km:,.0f} km long, which is more than the way "
                "round the Earth; give its length in km"
            )


def _from_lengths(
    links: tuple[Link, ...], equipment: Equipment, warn: Warn, begin: BeginStage
) -> dict[str, float]:
    """Each link's GSNR under GNPy's automatic design, by id."""
    unknown = [link.id for link in links if link.km is None]
    if unknown:
        raise BadInput(
            f"no length for {counted(len(unknown), 'link')}: {some(unknown)}; "
            "give each its km, or the nodes their places with --node-table"
        )
    by_km: dict[float | None, float] = {}
    for link in in_stage(begin, _STAGE, links):
        if link.km not in by_km:
            failure = f"GNPy fails on the link {shown(link.id)} with {equipment.name}"
            with calling_gnpy(failure, warn=warn):
                by_km[link.km] = line_gsnr_db(_plain_line(link, equipment), equipment)
    return {link.id: by_km[link.km] for link in links}


def _plain_line(link: Link, equipment: Equipment) -> list[Json]:
    """A link as two ROADMs and one fibre, which is the library's first if it has no SSMF."""
    fibres = equipment.types["Fiber"]
    fibre = {
        "uid": f"fiber {link.id}",
        "type": "Fiber",
        "type_variety": _FIBRE if _FIBRE in fibres else next(iter(fibres)),
        "params": {"length": link.km, "length_units": "km", "loss_coef": _LOSS_DB_PER_KM},
    }
    source, target = ({"uid": f"roadm {end}", "type": "Roadm"} for end in link.ends)
    return [source, fibre, target]


def _from_elements(
    topology: GnpyTopology, equipment: Equipment, warn: Warn, begin: BeginStage
) -> dict[str, float | None]:
    """Each link's GSNR over the file's own fibres and amplifiers, by id."""
    _require_known_types(topology.elements.values(), equipment)
    gsnr_db = {}
    for chain in in_stage(begin, _STAGE, topology.chains):
        if chain.source == chain.target:
            continue  # The network has no link for a loop.
        line = [topology.elements[uid] for uid in (chain.source, *chain.elements, chain.target)]
        failure = f"GNPy fails from {shown(chain.source)} to {shown(chain.target)}"
        with calling_gnpy(f"{failure} with {equipment.name}", BY_LENGTHS, warn):
            gsnr_db[chain] = line_gsnr_db(line, equipment)
    return topology.by_link(gsnr_db)


def _require_known_types(elements: Iterable[Json], equipment: Equipment) -> None:
    unknown: dict[str, None] = {}
    for element in elements:
        section, variety = _SECTION_OF.get(str(element.get("type"))), element.get("type_variety")
        if not section or not variety or variety == "default":
            continue
        if str(variety) not in equipment.types.get(section, {}):
            unknown[shown(variety)] = None
    if unknown:
        raise BadInput(
            f"{equipment.name} lacks {counted(len(unknown), 'type')}: {some(unknown, 3)}; "
            "name the network's own library with --equipment"
        )
