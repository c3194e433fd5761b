"""The rules that turn figures into verdicts."""

from random import Random

import pytest

from halo_sdn.emulation.experiments.figures import SeedGroup
from halo_sdn.emulation.experiments.papers.verdicts import (
    Verdict,
    describe_extremes,
    everywhere,
    saving,
    up_to,
)
from halo_sdn.emulation.simulator.intervals import Estimate


def test_a_saving_is_paired_by_seed():
    ours, theirs = (
        SeedGroup({}, [{"spare": v} for v in vs]) for vs in ([9, 99, 189], [10, 100, 190])
    )
    mean, low, high = saving(ours, theirs, "spare")
    assert 0 < low <= mean == pytest.approx(0.01) and mean <= high


def test_a_savings_interval_covers_the_truth_95_times_in_100():
    dice, covered = Random(1), 0
    for _ in range(1000):
        common = [dice.gauss(0, 10) for _ in range(5)]
        ours, theirs = (
            SeedGroup({}, [{"spare": mean + each + dice.gauss(0, 5)} for each in common])
            for mean in (20, 100)
        )
        _, low, high = saving(ours, theirs, "spare")
        covered += low <= 0.8 <= high
    assert 930 <= covered <= 970


def test_a_change_is_told_in_its_own_direction():
    told = describe_extremes([Estimate(0.2, 0.1, 0.3), Estimate(-0.5, -1.2, 0.1)])
    assert told == "at best 20.0% (10.0 to 30.0) lower, at worst 50.0% (-10.0 to 120.0) higher"


def test_a_clear_difference_is_told_before_a_larger_one_that_may_be_chance():
    told = describe_extremes([Estimate(1, -1, 1), Estimate(0.2, 0.1, 0.3), Estimate(0, 0, 0)])
    assert told == "at best 20.0% (10.0 to 30.0) lower, at worst the same"


@pytest.mark.parametrize(
    ("found", "verdict"),
    [
        ((0.45, 0.3, 0.6), Verdict.HOLDS),
        ((0.2, 0.1, 0.3), Verdict.IN_PART),
        ((0.5, -0.1, 1.1), Verdict.FAILS),
    ],
)
def test_up_to(found, verdict):
    assert up_to("claim", 0.4, [Estimate(-1, -2, 0), Estimate(*found)]).verdict is verdict


def test_up_to_holds_only_in_part_beside_a_point_that_is_clearly_higher():
    found = [Estimate(0.45, 0.3, 0.6), Estimate(-0.2, -0.3, -0.1)]
    assert up_to("claim", 0.4, found).verdict is Verdict.IN_PART


def test_everywhere():
    cases = [True, True], [True, False], [False, False]
    assert [everywhere("", "", passes, "", "").verdict for passes in cases] == list(Verdict)
