"""The rules that turn figures into verdicts."""

import pytest

from emulation.experiments.figures import Group
from emulation.experiments.papers.verdicts import Verdict, everywhere, saving, up_to
from emulation.simulator.intervals import Estimate


def test_a_saving_is_paired_by_seed():
    ours, theirs = (Group({}, [{"spare": v} for v in vs]) for vs in ([9, 99, 189], [10, 100, 190]))
    assert saving(ours, theirs, "spare") == pytest.approx((0.01, 0.01, 0.01))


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


def test_everywhere():
    cases = [True, True], [True, False], [False, False]
    assert [everywhere("", "", passes, "", "").verdict for passes in cases] == list(Verdict)
