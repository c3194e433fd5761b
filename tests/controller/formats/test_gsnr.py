"""A link's `gsnr_db` is read, checked, and kept wherever a network is rebuilt."""

import networkx as nx
import pytest

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.formats.load import load_network
from tests.support import halo

NETWORK = """\
links:
  - {ends: [A, B], km: 80, gsnr_db: 24.125}
  - {ends: [B, C], gsnr_db: 0}
  - [C, D, {gsnr_db: -1.5}]
  - [D, A]
"""
FIGURES = [24.125, 0, -1.5, None]


@pytest.fixture
def saved(tmp_path):
    def save(text, name="net.yaml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def figures(path, **options):
    return [link.gsnr_db for link in load_network(path, **options).links]


@pytest.mark.parametrize("options", [{}, {"domains": 2}, {"wavelengths": 4}])
def test_it_is_read_under_any_network_flag(saved, options):
    assert figures(saved(NETWORK), **options) == FIGURES


@pytest.mark.parametrize(
    ("command", "name"), [("import", "a.yaml"), ("import", "a.json"), ("export", "a.graphml")]
)
def test_it_is_written_and_read_back(saved, tmp_path, command, name):
    halo(command, saved(NETWORK), "-o", tmp_path / name)
    assert figures(tmp_path / name) == FIGURES


def test_networkx_reads_it_as_a_number(saved, tmp_path):
    halo("export", saved(NETWORK), "-o", tmp_path / "a.graphml")
    assert nx.read_graphml(tmp_path / "a.graphml").edges["A", "B"]["gsnr_db"] == 24.125


def test_a_saved_plan_keeps_it(saved):
    plan = halo("plan", saved(NETWORK), "--demands", "random:2", "--json").stdout
    assert figures(saved(plan, "plan.json")) == FIGURES


@pytest.mark.parametrize("value", ["high", "nan", "1e4", "-101", "[20]", "true"])
def test_a_bad_figure_is_refused_with_its_line(saved, value):
    with pytest.raises(BadInput, match=r"net\.yaml, line 3: gsnr_db must be"):
        load_network(saved(NETWORK.replace("gsnr_db: 0", f"gsnr_db: {value}")))


@pytest.mark.parametrize(
    "text",
    [
        "source,target,gsnr_db\nA,B,24.125\nB,C,0\nC,D,-1.5\nD,A,\n",
        "From;To;GSNR (dB);km\nA;B;24,125;1\nB;C;0;2\nC;D;-1,5;3\nD;A;;4\n",
    ],
)
def test_a_table_may_have_it_as_a_column(saved, text):
    assert figures(saved(text, "links.csv")) == FIGURES


@pytest.mark.parametrize("title", ["osnr_db", "snr_db"])
def test_another_ratio_is_not_taken_for_a_misspelling(saved, title):
    assert figures(saved(f"source,target,{title}\nA,B,20\n", "links.csv")) == [None]


def test_two_directions_give_the_lower_figure(saved):
    text = "source,target,gsnr_db\nA,B,20\nB,A,19\nB,C,0\nC,B,5\n"
    assert figures(saved(text, "links.csv")) == [19, 0]
