"""Zhao, Ke and Yang: node-encircling cycles from local maps, on the Italian network.

LFCA's candidate cycles are compared with the paper's figures, with an enumeration of all cycles,
and with the baseline WDCS. A cycle's efficiency is the channels it protects for each spare one.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from halo_sdn.controller.cycles import enumeration, lfca, wdcs
from halo_sdn.controller.cycles.cycle import Cycle
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.graph import Graph

from ..charts import Chart, ChartPanel, Series, exact
from .context import StudyContext
from .verdicts import ClaimCheck, everywhere


class _PublishedNode(NamedTuple):
    """The paper's figures for the cycles round one node."""

    all_cycles: int
    #: How many of them LFCA found, and the mean efficiency of those.
    cycles: int
    mean_efficiency: float


#: The nodes that no cycle encircles are left out.
_PUBLISHED = {
    "2": _PublishedNode(248, 64, 1.84),
    "4": _PublishedNode(248, 50, 2.07),
    "5": _PublishedNode(868, 77, 2.03),
    "8": _PublishedNode(495, 12, 1.88),
    "9": _PublishedNode(15, 15, 1.47),
    "10": _PublishedNode(240, 78, 2.19),
    "11": _PublishedNode(768, 71, 1.88),
    "14": _PublishedNode(113, 26, 2.20),
    "15": _PublishedNode(113, 36, 1.68),
    "16": _PublishedNode(113, 35, 2.07),
    "20": _PublishedNode(113, 36, 2.20),
}
_Y_LABELS = {
    "cycles": "Cycles found",
    "mean_efficiency": "Mean efficiency",
    "shortest": "Shortest cycle (hops)",
}
_METHODS: dict[str, Callable[[Graph, str], list[Cycle]]] = {
    "all cycles": enumeration.around,
    "LFCA": lfca.around,
    "WDCS": wdcs.around,
}


class _CyclesFound(NamedTuple):
    """A summary of the cycles that one method finds round one node. All is 0 if it finds none."""

    cycles: int
    #: In hops.
    shortest: int
    mean_efficiency: float
    best_efficiency: float


_ByNode = Mapping[str, _CyclesFound]


def study(context: StudyContext) -> tuple[list[ClaimCheck], Chart]:
    """Seek cycles round every node by each method, and check the paper's counts and efficiency."""
    graph = load_network("italian").graph
    found: dict[str, dict[str, _CyclesFound]] = {method: {} for method in _METHODS}
    with context.progress("LFCA", len(graph.around)) as step:
        for node in sorted(graph.around, key=int):
            for method, around in _METHODS.items():
                found[method][node] = _summarise(around(graph, node), graph)
            step()
    checks = [
        _check_enumeration(found["all cycles"]),
        _check_counts(found["LFCA"]),
        _check_efficiency(found["LFCA"]),
        _check_best_cycles(found),
    ]
    drawn = [_panel(found, field) for field in _Y_LABELS]
    note = "Nothing here is random, so there are no error bars"
    return checks, Chart("Cycles round the Italian network's nodes", drawn, note)


def _summarise(cycles: Sequence[Cycle], graph: Graph) -> _CyclesFound:
    efficiencies = [cycle.efficiency(graph) for cycle in cycles] or [0]
    shortest = min(map(len, cycles), default=0)
    return _CyclesFound(len(cycles), shortest, fmean(efficiencies), max(efficiencies))


def _encircled(enumerated: _ByNode) -> list[str]:
    """The nodes that some cycle encircles."""
    return [node for node, summary in enumerated.items() if summary.cycles]


def _check_enumeration(enumerated: _ByNode) -> ClaimCheck:
    nodes = _encircled(enumerated)
    counts = [enumerated[node].cycles for node in nodes] or [0]
    published = {node: paper.all_cycles for node, paper in _PUBLISHED.items()}
    return everywhere(
        claim="11 nodes can be encircled, by 15 to 868 cycles each",
        ours=f"{len(nodes)} nodes, by {min(counts)} to {max(counts)}",
        passes=(enumerated[node].cycles == published.get(node, 0) for node in enumerated),
        test="enumeration gives the paper's count",
        points="nodes",
    )


def _check_counts(ours: _ByNode) -> ClaimCheck:
    counts = {node: ours[node].cycles for node in _PUBLISHED}
    return everywhere(
        claim="LFCA finds 12 to 78 cycles round each",
        ours=f"{min(counts.values())} to {max(counts.values())}",
        passes=(counts[node] >= paper.cycles for node, paper in _PUBLISHED.items()),
        test="ours finds as many or more",
        points="nodes",
    )


def _check_efficiency(ours: _ByNode) -> ClaimCheck:
    means = {node: ours[node].mean_efficiency for node in _PUBLISHED}
    return everywhere(
        claim="Their mean efficiency is 1.47 to 2.20",
        ours=f"{min(means.values()):.2f} to {max(means.values()):.2f}",
        # The paper gives two decimals.
        passes=(round(means[node], 2) >= _PUBLISHED[node].mean_efficiency for node in means),
        test="ours is as high or higher",
        points="nodes",
    )


def _check_best_cycles(found: Mapping[str, _ByNode]) -> ClaimCheck:
    """Not a claim of the paper's: a design needs the best cycles more than a good mean."""
    enumerated = found["all cycles"]
    nodes = _encircled(enumerated)

    def finds_best(method: str, node: str) -> bool:
        some, every = found[method][node], enumerated[node]
        return some.shortest == every.shortest and some.best_efficiency == every.best_efficiency

    shortfall = max(
        1 - found["LFCA"][node].best_efficiency / enumerated[node].best_efficiency for node in nodes
    )
    wdcs_nodes = sum(finds_best("WDCS", node) for node in nodes)
    return everywhere(
        claim="Our check: LFCA's candidates hold the shortest and the most efficient cycle",
        ours=f"the best efficiency is at most {shortfall:.1%} below enumeration's, and WDCS's "
        f"candidates hold both at {wdcs_nodes} of the nodes",
        passes=(finds_best("LFCA", node) for node in nodes),
        test="both equal enumeration's",
        points="nodes",
    )


def _panel(found: Mapping[str, _ByNode], field: str) -> ChartPanel:
    """One field of `_CyclesFound` at each node, for each method and, if it gives it, the paper."""

    def bars(by_node: Mapping[str, object], nodes: Iterable[str]) -> Series:
        return {node: exact(getattr(by_node[node], field)) for node in nodes}

    encircled = _encircled(found["all cycles"])
    series = {method: bars(by_node, encircled) for method, by_node in found.items()}
    if field in _PublishedNode._fields:
        series["paper's LFCA"] = bars(_PUBLISHED, _PUBLISHED.keys())
    return ChartPanel("", "Encircled node", _Y_LABELS[field], series)
