"""Reads a GNPy topology for GNPy itself, and ties its chains of elements to HALO's links."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.formats.readers import gnpy, gnpy_workbook
from halo_sdn.controller.formats.readers.cleanup import clean_up
from halo_sdn.controller.formats.readers.detect import is_document
from halo_sdn.controller.formats.readers.document import parse_document
from halo_sdn.controller.formats.readers.gnpy import Chain
from halo_sdn.controller.formats.readers.raw import RawNetwork, key_of
from halo_sdn.controller.formats.readers.source_file import SourceFile
from halo_sdn.controller.model.network import Json
from halo_sdn.controller.model.wording import ignore, shown

from .calls import calling_gnpy
from .documents import checked_by_yang, json_object

_WRAPPER = "gnpy-network-topology:topology"
BY_LENGTHS = "to go by the lengths alone, convert it with `halo import` first"


@dataclass(frozen=True)
class GnpyTopology:
    """A file's elements as GNPy takes them, beside the network that HALO reads in it."""

    #: Each element in GNPy's older JSON, by its uid.
    elements: dict[str, Json]
    raw: RawNetwork
    #: The chain that each of `raw.links` stands for.
    chains: list[Chain]
    #: For each chain, the index of its other direction, if the file says which that is.
    opposites: list[int] | None = None

    def by_link(self, gsnr_db: Mapping[Chain, float]) -> dict[str, float | None]:
        """For each link's id, the lower figure of its two chains."""
        figures = [gsnr_db.get(chain) for chain in self.chains]
        # `clean_up` pairs directions by length, which may cross two parallel links of one length.
        # So the earlier direction, which it keeps, carries the figure of both.
        for index, back in enumerate(self.opposites or ()):
            if index < back and self.chains[index] in gsnr_db:
                figures[index] = min(gsnr_db[self.chains[index]], gsnr_db[self.chains[back]])
                figures[back] = None
        arcs = zip(self.raw.links, figures, strict=True)
        links = [arc._replace(gsnr_db=figure) for arc, figure in arcs]
        # The same code that named the network's links names them here, so the ids agree.
        network = clean_up(replace(self.raw, links=links), "", ignore).network
        return {link.id: link.gsnr_db for link in network.links}


def topology_in(file: SourceFile) -> GnpyTopology | None:
    """The topology in a network's file, or None if that is in no format of GNPy's."""
    if file.sheets:
        return _from_workbook(file) if gnpy_workbook.recognises(file) else None
    document = parse_document(file.text) if is_document(file) else None
    if isinstance(document, dict) and gnpy.recognises(document):
        return _from_json(file.text, document)
    return None


def _from_json(text: str, as_typed: Json) -> GnpyTopology:
    raw, chains = gnpy.read_with_chains(as_typed, ignore)
    content, wrappers = gnpy.unwrapped(json_object(text, "a topology"), _WRAPPER)
    # The older JSON goes unchecked, as the YANG model rejects even GNPy's own CORONET file.
    if wrappers:
        with calling_gnpy("GNPy rejects it", BY_LENGTHS):
            content = checked_by_yang({_WRAPPER: content})
    typed_elements = gnpy.unwrapped(as_typed, _WRAPPER)[0]["elements"]
    uids = [key_of(element["uid"]) for element in typed_elements]
    return GnpyTopology(dict(zip(uids, content["elements"], strict=True)), raw, chains)


def _from_workbook(file: SourceFile) -> GnpyTopology:
    from gnpy.tools.convert import xls_to_json_data

    with calling_gnpy("GNPy cannot convert it", BY_LENGTHS):
        document = xls_to_json_data(file.path)
    between = defaultdict(list)
    for chain in gnpy.read_with_chains(document, ignore)[1]:
        cities = (uid.removeprefix("roadm ").strip() for uid in (chain.source, chain.target))
        between[tuple(cities)].append(chain)
    raw, opposites = gnpy_workbook.read_with_opposites(file)
    chains = []
    # GNPy and HALO both go through the rows in order, so that settles a tie between equal lengths.
    for arc in raw.links:
        unmatched = between[arc.source, arc.target]
        if not unmatched:
            raise BadInput(
                f"GNPy finds no link from {shown(arc.source)} to {shown(arc.target)}; "
                f"give both the Type ROADM, or {BY_LENGTHS}"
            )
        gaps = [abs((chain.km or 0) - (arc.km or 0)) for chain in unmatched]
        chains.append(unmatched.pop(gaps.index(min(gaps))))
    elements = {key_of(element["uid"]): element for element in document["elements"]}
    return GnpyTopology(elements, raw, chains, opposites)
