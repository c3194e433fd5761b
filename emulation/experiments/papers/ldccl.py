"""Choi, Choi and Subramaniam: link-disjoint cycles, against loopback and a double cover."""

from halo_sdn.controller.cycles.ldccl.baselines import double_cover, loopback
from halo_sdn.controller.cycles.ldccl.design import Goal, Metrics, Minimise
from halo_sdn.controller.cycles.ldccl.search import best_design
from halo_sdn.controller.errors import Infeasible
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.graph import Graph

from ..charts import Chart, ChartPanel, exact
from ..generated import generate
from .bench import StudyContext
from .verdicts import ClaimCheck, everywhere

#: The paper's figures: its two designs on each network, and its baselines on NJ LATA.
_NJ_LATA = Metrics(23, 4.13, 6, 16, 0, 0), Metrics(22, 3.0, 4, 20, 0, 0)
_ARPANET = Metrics(32, 14.25, 20, 21, 0, 0), Metrics(29, 7.85, 10, 21, 0, 0)
_LOOPBACK, _DOUBLE_COVER = Metrics(23, 2.5, 4, 19, 1.09, 2), Metrics(23, 2.7, 5, 23, 0, 0)
_AXES = {"P": "P: protected links", "H": "H: mean backup (hops)", "B": "B: backup links"}


def study(bench: StudyContext) -> tuple[list[ClaimCheck], Chart]:
    njlata, arpanet = load_network("njlata").graph, generate("generated:nodes=20/links=32").graph
    networks = {"NJ LATA": (njlata, _NJ_LATA), "ARPANET's size": (arpanet, _ARPANET)}
    findings, designs = [], dict[str, tuple[Metrics, Metrics | None]]()
    with bench.progress("LDCCL", len(networks)) as step:
        for name, (graph, published) in networks.items():
            ours = [_within_limits(graph, theirs) for theirs in published]
            findings.append(_matched(name, published, ours))
            designs |= {f"{name}, {n + 1}": (published[n], ours[n]) for n in range(len(ours))}
            step()
    looped, covered = loopback(njlata, Goal()).metrics, double_cover(njlata, Goal()).metrics
    findings.append(_against_baselines(designs["NJ LATA, 1"][1], looped, covered))
    designs |= {"loopback": (_LOOPBACK, looped), "double cover": (_DOUBLE_COVER, covered)}
    drawn = []
    for metric, y_label in _AXES.items():
        series = {
            who: {
                name: pair[at] and exact(getattr(pair[at], metric))
                for name, pair in designs.items()
            }
            for at, who in enumerate(("paper", "ours"))
        }
        drawn.append(ChartPanel("", "", y_label, series))
    note = "Nothing here is random, so there are no error bars"
    return findings, Chart("LDCCL's designs, and the baselines on NJ LATA", drawn, note)


def _within_limits(graph: Graph, theirs: Metrics) -> Metrics | None:
    """Our best design with no longer a backup, and no more backup links, than the paper's."""
    try:
        return best_design(graph, Goal(theirs.Hmax, theirs.B, 0, Minimise.HOPS)).design.metrics
    except Infeasible:
        return None


def _matched(name: str, published: tuple[Metrics, ...], ours: list[Metrics | None]) -> ClaimCheck:
    pairs = zip(ours, published, strict=True)
    return everywhere(
        f"On {name} there are designs with {' and '.join(map(_told, published))}",
        " and ".join(map(_told, ours)),
        (bool(a and a.P >= b.P and round(a.H, 2) <= b.H) for a, b in pairs),
        "ours, within the same Hmax and B, has no lower P and no higher H",
        "designs",
    )


def _against_baselines(ours: Metrics | None, looped: Metrics, covered: Metrics) -> ClaimCheck:
    return everywhere(
        "On NJ LATA, LDCCL switches no node and needs fewer backup links than loopback "
        f"(B {_LOOPBACK.B}, S {_LOOPBACK.S}) and the double cover (B {_DOUBLE_COVER.B})",
        f"LDCCL {f'B {ours.B}, S {ours.S:g}' if ours else 'has no design'}; "
        f"loopback B {looped.B}, S {looped.S:.2f}; double cover B {covered.B}, S {covered.S:g}",
        (bool(ours and not ours.Smax and ours.B < other.B) for other in (looped, covered)),
        "our first design switches no node and has a lower B",
        "baselines",
    )


def _told(metrics: Metrics | None) -> str:
    if not metrics:
        return "(none)"
    return f"(P {metrics.P}, H {metrics.H:.2f}, Hmax {metrics.Hmax}, B {metrics.B})"
