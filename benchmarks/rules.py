"""How the rules in the switches grow with the lightpaths, and with the links of a cycle."""

from collections.abc import Iterator
from itertools import combinations

from benchmarks.lab import backbone
from benchmarks.report import Row, ratio, short
from halo_sdn.controller.formats.demands import load_demands
from halo_sdn.controller.model.network import Demand, Link, Network
from halo_sdn.controller.model.wiring import wire
from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.rules.rulebook import tables_for

_CYCLE_LINKS = 12


def measure() -> Iterator[Row]:
    yield from _growth_with_lightpaths()
    yield from _growth_with_chords()


def _growth_with_lightpaths() -> Iterator[Row]:
    """Rules grow linearly if the number for each lightpath at a switch stays the same."""
    network = backbone()
    first = None
    for count in (25, 100, 400):
        planner = Planner(network)
        planner.carry(load_demands(f"random:{count}", network, seed=1))
        plan = planner.plan()
        sizes = [len(tables.rules()) for tables in plan.tables(wire(network)).values()]
        each = sum(sizes) / sum(len(lightpath.nodes) for lightpath in plan.lightpaths)
        what = f"flows and groups, {len(plan.lightpaths)} lightpaths"
        figure = f"{short(each)} for each that crosses a switch; {max(sizes):,} in the fullest"
        if first is None:
            first = each
            yield Row(what, figure)
        else:
            yield Row(what, figure, [ratio(each, first, "the first row")])


def _growth_with_chords() -> Iterator[Row]:
    """Compare a bare cycle with one that has every possible chord (straddling link)."""
    bare = _transit_rules(0)
    yield Row(f"transit rules of a cycle of {_CYCLE_LINKS} links", str(bare))
    chords = _CYCLE_LINKS * (_CYCLE_LINKS - 3) // 2
    full = _transit_rules(chords)
    to_bare = ratio(full, bare, "the cycle with no chords")
    yield Row(f"the same with {chords} chords, each in use", str(full), [to_bare])


def _transit_rules(chords: int) -> int:
    """The rules that belong to the cycle and to no lightpath, with a lightpath on every link."""
    nodes = tuple(f"n{at}" for at in range(_CYCLE_LINKS))
    ring = list(zip(nodes, (*nodes[1:], nodes[0]), strict=True))
    others = [pair for pair in combinations(nodes, 2) if {pair, pair[::-1]}.isdisjoint(ring)]
    pairs = [*ring, *others[:chords]]
    network = Network("ring", {"all": nodes}, tuple(Link("-".join(p), p, 8) for p in pairs), 8)
    planner = Planner(network)
    planner.carry([Demand(*pair) for pair in pairs])
    cross_connects = planner.domains["all"].cross_connects().values()
    shared = (each for each in cross_connects if each.working_segment is None)
    return sum(len(tables.rules()) for tables in tables_for(shared, wire(network)).values())
