"""The study `optics` of `halo reproduce`."""

from contextlib import nullcontext

import pytest

from halo_sdn.emulation.experiments.cluster import Cluster
from halo_sdn.emulation.experiments.folder import ResultsFolder
from halo_sdn.emulation.experiments.papers import StudyContext, optics
from halo_sdn.emulation.experiments.papers.verdicts import Verdict, within
from halo_sdn.emulation.simulator.intervals import Estimate
from tests.support import halo_json


@pytest.mark.parametrize(
    ("ours", "verdict"),
    [
        ((0.020, 0.0171, 0.0229), Verdict.HOLDS),
        ((0.018, 0.0169, 0.0190), Verdict.IN_PART),
        ((0.022, 0.0210, 0.0231), Verdict.IN_PART),
        ((0.016, 0.0140, 0.0180), Verdict.FAILS),
        ((0.024, 0.0235, 0.0245), Verdict.FAILS),
    ],
)
def test_a_published_figure_holds_only_if_the_whole_interval_is_near_it(ours, verdict):
    assert within("claim", 0.02, Estimate(*ours), 0.15).verdict is verdict


def test_the_gap_is_told_as_a_share_of_the_published_figure():
    check = within("claim", 0.02, Estimate(0.018, 0.017, 0.019), 0.15)
    assert check.ours == "1.80% (1.70 to 1.90), which is 10.0% (5.0 to 15.0) lower"


def test_the_study_judges_four_rows_and_measures_each_scheme_under_each_limit(tmp_path):
    rows = halo_json("reproduce", "optics", "--quick", "--workers", 0, "--out", tmp_path)
    assert [row["verdict"] == "measured" for row in rows] == [False] * 4 + [True] * 30
    assert len({row["claim"] for row in rows}) == 34
    for row in rows[4:]:
        assert ("regenerators" in row["ours"]) == ("at borders" in row["claim"])
        assert ("redundancy" in row["ours"]) != row["claim"].startswith("none ")
    assert (tmp_path / "optics.png").read_bytes().startswith(b"\x89PNG")


class OneRow(StudyContext):
    """Runs the heaviest published row long enough to judge it, and little else."""

    def sweep(self, name, **_):
        if name == "optics":
            return super().sweep(name, schemes="none", requests=10)
        row = {"network": "nsfnet", "wavelengths": 40, "load": 240, "requests": 25_000}
        return super().sweep(name, networks=[row])


def test_the_same_runs_bear_out_the_published_figure_and_refute_another(tmp_path, monkeypatch):
    published = optics._PUBLISHED[2]
    monkeypatch.setattr(optics, "_PUBLISHED", (published, published._replace(blocking=0.02)))
    with Cluster(workers=0) as cluster:
        context = OneRow(ResultsFolder(tmp_path), cluster, True, lambda *_: nullcontext(int))
        findings, _ = optics.study(context)
    assert [check.verdict for check in findings[:2]] == [Verdict.HOLDS, Verdict.FAILS]
