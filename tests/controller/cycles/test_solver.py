from itertools import product
from random import Random

import pytest

from halo_sdn.controller.cycles.solver import Program, Status


def knapsack(seed, items, rows):
    random, program = Random(seed), Program()
    worth = [random.randint(20, 99) for _ in range(items)]
    weights = [[random.randint(20, 99) for _ in range(items)] for _ in range(rows)]
    for value in worth:
        program.variable(-value, high=1, integer=True)
    for row in weights:
        program.row(dict(enumerate(row)), high=sum(row) // 2)
    return program, worth, weights


def dot(a, b):
    return sum(x * y for x, y in zip(a, b, strict=True))


@pytest.mark.parametrize("seed", range(5))
def test_an_integer_program_agrees_with_brute_force(seed):
    program, worth, weights = knapsack(seed, 9, 2)
    best = max(
        dot(worth, taken)
        for taken in product((0, 1), repeat=9)
        if all(dot(row, taken) <= sum(row) // 2 for row in weights)
    )
    solution = program.solve()
    assert solution.status is Status.OPTIMAL
    assert dot(worth, solution.values) == best == pytest.approx(-solution.cost)


def test_duals_price_a_new_column():
    program = Program()
    rows = [program.row({}, low=3), program.row({}, low=5)]
    assert program.solve().status is Status.INFEASIBLE
    program.variable(2, rows={rows[0]: 1}, integer=True)
    program.variable(3, rows={rows[1]: 1}, integer=True)
    assert program.solve(relaxed=True).duals == pytest.approx([2, 3])
    program.variable(4, rows=dict.fromkeys(rows, 2), integer=True)
    assert program.solve(relaxed=True).cost == pytest.approx(10)
    assert program.solve().cost == pytest.approx(11)
    program.minimise({0: 1, 1: 1, 2: 9})
    assert program.solve().values == [3, 5, 0]


def test_a_stopped_search_says_why_and_keeps_its_best():
    program, _, _ = knapsack(0, 60, 8)
    assert program.solve(seconds=0).status is Status.TIME
    stopped = program.solve(nodes=1, start=dict.fromkeys(range(60), 0))
    assert stopped.status is Status.NODES
    assert stopped.bound < stopped.cost < 0
