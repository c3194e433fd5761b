"""Zhao, Ke and Yang: node-encircling cycles from local maps, on the Italian network."""

from collections.abc import Callable, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from halo_sdn.controller.cycles import enumeration, lfca, wdcs
from halo_sdn.controller.cycles.cycle import Cycle
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.graph import Graph

from ..charts import Chart, ChartPanel, exact
from .bench import StudyContext
from .verdicts import ClaimCheck, everywhere

#: The paper's figures for each node: all cycles, those that LFCA found, and their mean efficiency.
_PUBLISHED = {
    "2": (248, 64, 1.84),
    "4": (248, 50, 2.07),
    "5": (868, 77, 2.03),
    "8": (495, 12, 1.88),
    "9": (15, 15, 1.47),
    "10": (240, 78, 2.19),
    "11": (768, 71, 1.88),
    "14": (113, 26, 2.20),
    "15": (113, 36, 1.68),
    "16": (113, 35, 2.07),
    "20": (113, 36, 2.20),
}
_METHODS: dict[str, Callable[[Graph, str], list[Cycle]]] = {
    "all cycles": enumeration.around,
    "LFCA": lfca.around,
    "WDCS": wdcs.around,
}


class _Haul(NamedTuple):
    """What one method finds round one node."""

    cycles: int
    shortest: int
    mean_efficiency: float
    best_efficiency: float


def study(bench: StudyContext) -> tuple[list[ClaimCheck], Chart]:
    graph = load_network("italian").graph
    hauls: dict[str, dict[str, _Haul]] = {method: {} for method in _METHODS}
    with bench.progress("LFCA", len(graph.around)) as step:
        for node in sorted(graph.around, key=int):
            for method, around in _METHODS.items():
                hauls[method][node] = _haul(around(graph, node), graph)
            step()
    nodes = [node for node, haul in hauls["all cycles"].items() if haul.cycles]
    drawn = []
    for field, y_label, column in (
        ("cycles", "Cycles found", 1),
        ("mean_efficiency", "Mean efficiency", 2),
        ("shortest", "Shortest cycle (hops)", None),
    ):
        series = {m: {n: exact(getattr(hauls[m][n], field)) for n in nodes} for m in _METHODS}
        if column:
            series["paper's LFCA"] = {n: exact(row[column]) for n, row in _PUBLISHED.items()}
        drawn.append(ChartPanel("", "Encircled node", y_label, series))
    note = "Nothing here is random, so there are no error bars"
    return _findings(hauls, nodes), Chart("Cycles round the Italian network's nodes", drawn, note)


def _haul(cycles: Sequence[Cycle], graph: Graph) -> _Haul:
    efficiencies = [cycle.efficiency(graph) for cycle in cycles] or [0]
    shortest = min(map(len, cycles), default=0)
    return _Haul(len(cycles), shortest, fmean(efficiencies), max(efficiencies))


def _findings(hauls: Mapping[str, Mapping[str, _Haul]], nodes: Sequence[str]) -> list[ClaimCheck]:
    every, ours = hauls["all cycles"], [hauls["LFCA"][node] for node in _PUBLISHED]
    counts, means = [haul.cycles for haul in ours], [haul.mean_efficiency for haul in ours]
    _, their_counts, their_means = zip(*_PUBLISHED.values(), strict=True)
    totals = [haul.cycles for haul in every.values() if haul.cycles] or [0]
    shortfall = max(1 - hauls["LFCA"][n].best_efficiency / every[n].best_efficiency for n in nodes)

    def finds_extremes(method: str) -> list[bool]:
        pairs = ((hauls[method][node], every[node]) for node in nodes)
        return [
            a.shortest == b.shortest and a.best_efficiency == b.best_efficiency for a, b in pairs
        ]

    return [
        everywhere(
            "11 nodes can be encircled, by 15 to 868 cycles each",
            f"{len(nodes)} nodes, by {min(totals)} to {max(totals)}",
            (haul.cycles == _PUBLISHED.get(node, [0])[0] for node, haul in every.items()),
            "enumeration gives the paper's count",
            "nodes",
        ),
        everywhere(
            "LFCA finds 12 to 78 cycles round each",
            f"{min(counts)} to {max(counts)}",
            (a >= b for a, b in zip(counts, their_counts, strict=True)),
            "ours finds as many or more",
            "nodes",
        ),
        everywhere(
            "Their mean efficiency is 1.47 to 2.20",
            f"{min(means):.2f} to {max(means):.2f}",
            (round(a, 2) >= b for a, b in zip(means, their_means, strict=True)),
            "ours is as high or higher",
            "nodes",
        ),
        everywhere(
            "Our check: LFCA's candidates hold the shortest and the most efficient cycle",
            f"the best efficiency is at most {shortfall:.1%} below enumeration's, and WDCS's "
            f"candidates hold both at {sum(finds_extremes('WDCS'))} of the nodes",
            finds_extremes("LFCA"),
            "both equal enumeration's",
            "nodes",
        ),
    ]
