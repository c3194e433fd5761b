"""Choi, Choi and Subramaniam: link-disjoint cycles, against loopback and a double cover.

P, H, Hmax, B, S and Smax are the paper's metrics of a design, which `Metrics` defines.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from halo_sdn.controller.cycles.ldccl.baselines import double_cover, loopback
from halo_sdn.controller.cycles.ldccl.design import Goal, Metrics, Minimise
from halo_sdn.controller.cycles.ldccl.search import best_design
from halo_sdn.controller.errors import Infeasible
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.graph import Graph

from ..charts import Chart, ChartPanel, exact
from ..generated import generate
from .context import StudyContext
from .verdicts import ClaimCheck, everywhere

#: The paper's figures: its two designs on each network, and its baselines on NJ LATA.
_NJ_LATA = (
    Metrics(P=23, H=4.13, Hmax=6, B=16, S=0, Smax=0),
    Metrics(P=22, H=3.0, Hmax=4, B=20, S=0, Smax=0),
)
_ARPANET = (
    Metrics(P=32, H=14.25, Hmax=20, B=21, S=0, Smax=0),
    Metrics(P=29, H=7.85, Hmax=10, B=21, S=0, Smax=0),
)
_LOOPBACK = Metrics(P=23, H=2.5, Hmax=4, B=19, S=1.09, Smax=2)
_DOUBLE_COVER = Metrics(P=23, H=2.7, Hmax=5, B=23, S=0, Smax=0)

_Y_LABELS = {"P": "P: protected links", "H": "H: mean backup (hops)", "B": "B: backup links"}


class _DesignPair(NamedTuple):
    """A published design, and ours if we found one within the same limits."""

    paper: Metrics
    ours: Metrics | None

    def is_matched(self) -> bool:
        """Whether ours protects as many links, with backups no longer on average."""
        if self.ours is None:
            return False
        # The paper gives H to two decimals.
        return self.ours.P >= self.paper.P and round(self.ours.H, 2) <= self.paper.H


def study(context: StudyContext) -> tuple[list[ClaimCheck], Chart]:
    """Try to match each published design, and compare the first with the two baselines."""
    njlata = load_network("njlata").graph
    arpanet = generate("generated:nodes=20/links=32").graph
    networks = {"NJ LATA": (njlata, _NJ_LATA), "ARPANET's size": (arpanet, _ARPANET)}
    checks = []
    designs: dict[str, _DesignPair] = {}
    with context.progress("LDCCL", len(networks)) as step:
        for name, (graph, published) in networks.items():
            pairs = [_DesignPair(paper, _best_within_limits(graph, paper)) for paper in published]
            checks.append(_check_designs(name, pairs))
            designs |= {f"{name}, {number}": pair for number, pair in enumerate(pairs, 1)}
            step()
    looped, covered = loopback(njlata, Goal()).metrics, double_cover(njlata, Goal()).metrics
    checks.append(_check_baselines(designs["NJ LATA, 1"].ours, looped, covered))
    designs["loopback"] = _DesignPair(_LOOPBACK, looped)
    designs["double cover"] = _DesignPair(_DOUBLE_COVER, covered)
    drawn = [_panel(designs, metric) for metric in _Y_LABELS]
    note = "Nothing here is random, so there are no error bars"
    return checks, Chart("LDCCL's designs, and the baselines on NJ LATA", drawn, note)


def _best_within_limits(graph: Graph, paper: Metrics) -> Metrics | None:
    """Our best design with no longer a backup, and no more backup links, than the paper's."""
    goal = Goal(max_hops=paper.Hmax, max_backup_links=paper.B, minimise=Minimise.HOPS)
    try:
        return best_design(graph, goal).design.metrics
    except Infeasible:
        return None


def _check_designs(network: str, pairs: Sequence[_DesignPair]) -> ClaimCheck:
    published = " and ".join(_describe(pair.paper) for pair in pairs)
    return everywhere(
        claim=f"On {network} there are designs with {published}",
        ours=" and ".join(_describe(pair.ours) for pair in pairs),
        passes=(pair.is_matched() for pair in pairs),
        test="ours, within the same Hmax and B, has no lower P and no higher H",
        points="designs",
    )


def _check_baselines(ours: Metrics | None, looped: Metrics, covered: Metrics) -> ClaimCheck:
    """Compare our design with our own loopback and double cover, not with the paper's figures."""

    def beats(baseline: Metrics) -> bool:
        return ours is not None and ours.Smax == 0 and ours.B < baseline.B

    our_figures = f"B {ours.B}, S {ours.S:g}" if ours else "has no design"
    return everywhere(
        claim="On NJ LATA, LDCCL switches no node and needs fewer backup links than loopback "
        f"(B {_LOOPBACK.B}, S {_LOOPBACK.S}) and the double cover (B {_DOUBLE_COVER.B})",
        ours=f"LDCCL {our_figures}; loopback B {looped.B}, S {looped.S:.2f}; "
        f"double cover B {covered.B}, S {covered.S:g}",
        passes=[beats(looped), beats(covered)],
        test="our first design switches no node and has a lower B",
        points="baselines",
    )


def _panel(designs: Mapping[str, _DesignPair], metric: str) -> ChartPanel:
    paper, ours = {}, {}
    for name, pair in designs.items():
        paper[name] = exact(getattr(pair.paper, metric))
        ours[name] = exact(getattr(pair.ours, metric)) if pair.ours else None
    return ChartPanel("", "", _Y_LABELS[metric], {"paper": paper, "ours": ours})


def _describe(metrics: Metrics | None) -> str:
    if metrics is None:
        return "(none)"
    return f"(P {metrics.P}, H {metrics.H:.2f}, Hmax {metrics.Hmax}, B {metrics.B})"
