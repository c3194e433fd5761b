"""How the rules in the switches grow with the lightpaths, and with the links of a cycle."""

from collections.abc import Iterator
from itertools import combinations

from benchmarks.lab import backbone
from benchmarks.report import Row, at_most, short
from halo_sdn.controller.formats.demands import load_demands
from halo_sdn.controller.model.network import Demand, Link, Network
from halo_sdn.controller.model.wiring import wire
from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.rules.rulebook import tables_for

_RING = 12


def measure() -> Iterator[Row]:
    first = 0.0
    for count in (25, 100, 400):
        planner = Planner(network := backbone())
        planner.carry(load_demands(f"random:{count}", network, seed=1))
        plan = planner.plan()
        sizes = [len(tables.rules()) for tables in plan.tables(wire(network)).values()]
        each = sum(sizes) / sum(len(lightpath.nodes) for lightpath in plan.lightpaths)
        figure = f"{short(each)} for each that crosses a switch; {max(sizes):,} in the fullest"
        targets = [at_most(each / first, 1, "times the first row")] if first else []
        yield Row(f"flows and groups, {len(plan.lightpaths)} lightpaths", figure, targets)
        first = first or each
    fewest = _transit_rules(0)
    yield Row(f"transit rules of a cycle of {_RING} links", str(fewest))
    most = _transit_rules(chords := _RING * (_RING - 3) // 2)
    target = at_most(most / fewest, 1, "times as many")
    yield Row(f"the same with {chords} chords, each in use", str(most), [target])


def _transit_rules(chords: int) -> int:
    nodes = tuple(f"n{at}" for at in range(_RING))
    ring = list(zip(nodes, (*nodes[1:], nodes[0]), strict=True))
    others = [pair for pair in combinations(nodes, 2) if {pair, pair[::-1]}.isdisjoint(ring)]
    pairs = [*ring, *others[:chords]]
    network = Network("ring", {"all": nodes}, tuple(Link("-".join(p), p, 8) for p in pairs), 8)
    planner = Planner(network)
    planner.carry([Demand(*pair) for pair in pairs])
    shared = (
        s for s in planner.domains["all"].cross_connects().values() if s.working_segment is None
    )
    return sum(len(tables.rules()) for tables in tables_for(shared, wire(network)).values())
