"""Export the parent's abstract topology, and a plan's rules as files for `ovs-ofctl`."""

import json
from itertools import combinations
from pathlib import Path

from ..errors import BadInput
from ..formats.writers.files import safe_name, write_atomically
from ..formats.writers.topology import Edge, Topology, fibre_edge
from ..model.values import made_unique
from ..model.wiring import wire
from ..parent.virtual_topology import VirtualTopology
from ..rules.syntax import ofctl
from .plan import Plan

FORMAT_VERSION = 1
INDEX = "index.json"


def abstract_topology(name: str, virtual: VirtualTopology) -> Topology:
    """The network as the parent sees it: gates, trunks, and a full mesh within each zone."""
    pairs = [(a, b) for a, b in combinations(virtual.zone_of, 2) if b in virtual.hops[a]]
    ids = made_unique([f"{a}~{b}" for a, b in pairs], taken=virtual.trunks)
    mesh = (
        Edge(link, (a, b), hops=round(virtual.hops[a][b]))
        for link, (a, b) in zip(ids, pairs, strict=True)
    )
    edges = [*map(fibre_edge, virtual.trunks.values()), *mesh]
    return Topology(f"{name}-abstract", virtual.domain_of, edges)


def write_rules(plan: Plan, folder: Path) -> None:
    """Write each switch's meters, groups and flows to a file each, with one rule on a line.

    index.json lists the files, and the port numbers that the rules assume.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BadInput(f"cannot make the folder {folder}: {error.strerror}") from None
    wiring, index = wire(plan.network), {}
    for node, tables in plan.tables(wiring).items():
        switch, files = wiring[node], {}
        for kind in ("meters", "groups", "flows"):
            files[kind] = f"s{switch.dpid}-{safe_name(node)}.{kind}"
            lines = (f"{ofctl(rule)}\n" for rule in getattr(tables, kind).values())
            write_atomically(folder / files[kind], "".join(lines))
        index[node] = {
            "bridge": f"s{switch.dpid}",
            "dpid": switch.dpid,
            "client_port": switch.client_port,
            "ports": switch.ports,
            **files,
        }
    document = {"version": FORMAT_VERSION, "switches": index}
    write_atomically(folder / INDEX, json.dumps(document, indent=2, ensure_ascii=False) + "\n")
