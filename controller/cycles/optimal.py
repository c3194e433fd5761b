"""Routes and p-cycles for a known set of demands, chosen together to use the fewest channels.

A greedy design comes first, so that there is always one. Column generation then solves the problem
in fractions, a dive makes the copies whole, and an integer program over the most promising routes
and cycles improves on that. The bound comes from a relaxation that needs no cycles.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..model.graph import Graph, Path
from ..model.paths import length
from .candidates import candidates
from .cycle import Cycle
from .optimal_bound import Relaxation
from .optimal_layout import Layout, Pair, Problem, pair_of
from .optimal_master import Master
from .solver import Solution, Status

#: The integer program's size: routes and cycles besides those in use, and nodes of its search.
_ROUTES, _CYCLES, _NODES = 600, 150, 50
#: With more links than this that lie on cycles, it takes long and gains little.
_INTEGER_LINKS = 250
#: A design within this share of the fractional optimum is left as it is.
_CLOSE_ENOUGH = 0.005


@dataclass(frozen=True)
class Design:
    #: For each demand in order, from its source; None where it has no route or does not fit.
    routes: list[Path | None]
    copies: dict[Cycle, int]
    #: Working and spare channels.
    total: int
    #: No routes and simple cycles carry the same demands in fewer channels.
    bound: int
    #: Whether the clock cut some search short, so that another run may differ.
    timed_out: bool

    @property
    def gap(self) -> float:
        """The share of the total that a better design could save at most."""
        return 1 - self.bound / self.total if self.total else 0.0


def design(
    graph: Graph, demands: Sequence[Pair], capacity: Mapping[str, int], *, seconds: float = 80
) -> Design:
    """Carry as many demands as fit, on as few channels as can be found.

    Every link's working load is covered, but a bridge's. `seconds` limits the solver's own time;
    the work between its runs is bounded by steps.
    """
    part = {node: number for number, nodes in enumerate(graph.components()) for node in nodes}
    wanted = Counter(_unordered(a, b) for a, b in demands if a != b and part[a] == part[b])
    best = Layout(Problem(graph, wanted, capacity)).complete()
    if not wanted:
        return Design(_handed_out(best, demands), {}, 0, 0, timed_out=False)
    rounds = max(4, min(60, 12_000 // len(graph.ends)))
    best, spent, late = _improve(best, seconds * 0.8, rounds)
    relaxation = Relaxation(best)
    late |= relaxation.tighten(seconds - spent, rounds, best.total) is Status.TIME
    return Design(_handed_out(best, demands), dict(best.copies), best.total, relaxation.bound, late)


def _unordered(a: str, b: str) -> Pair:
    return (a, b) if a < b else (b, a)


def _improve(best: Layout, seconds: float, rounds: int) -> tuple[Layout, float, bool]:
    """The best layout met, the solver's time, and whether that ran out."""
    graph = best.problem.graph
    master = Master(best.problem, best.routes, [*best.copies, *candidates(graph)])
    relaxed = master.relax(seconds / 2, rounds)
    dived = master.dive(relaxed, seconds * 0.75, rounds)
    best, spent = _better(best, master, dived), master.program.seconds
    late = Status.TIME in (relaxed.status, dived.status)
    # Where many are left out anyway, a like share of the lightpaths is not worth a search either.
    forgone = min(best.left_out // 4, int(_CLOSE_ENOUGH * best.carried.total()))
    enough = _CLOSE_ENOUGH * best.total + master.penalty * forgone
    large = len(graph.ends) - len(graph.bridges) > _INTEGER_LINKS
    if large or not relaxed.duals or master.cost(best) <= relaxed.cost + enough:
        return best, spent, late
    few = _promising(master, relaxed.duals, best)
    whole = few.program.solve(
        seconds=seconds - spent, nodes=_NODES, gap=enough / few.cost(best), start=few.values(best)
    )
    late |= whole.status is Status.TIME
    return _better(best, few, whole), spent + few.program.seconds, late


def _better(best: Layout, master: Master, found: Solution) -> Layout:
    other = master.layout(found.values) if found.values else best
    return other if other.rank < best.rank else best


def _promising(master: Master, duals: list[float], best: Layout) -> Master:
    """A program with a layout's routes and cycles, and the cheapest others at some prices."""
    costs, rows = master.routes.costs(duals), master.routes.rows
    routes = sorted(
        master.routes.variables, key=lambda r: length(r, costs) - duals[rows[pair_of(r)]]
    )
    cycles = sorted(master.cycles, key=master.worth(duals).of, reverse=True)
    others = [route for route in routes if route not in best.routes]
    return Master(
        master.problem, [*best.routes, *others[:_ROUTES]], [*best.copies, *cycles[:_CYCLES]]
    )


def _handed_out(layout: Layout, demands: Sequence[Pair]) -> list[Path | None]:
    stock: dict[Pair, list[Path]] = {}
    for route in layout.routes.elements():
        stock.setdefault(pair_of(route), []).append(route)
    routes: list[Path | None] = []
    for a, b in demands:
        if left := stock.get(_unordered(a, b)):
            routes.append(left.pop() if a < b else left.pop().reverse())
        else:
            routes.append(Path((a,), ()) if a == b else None)
    return routes
