"""The streams of requests, and the files that describe them."""

from collections import Counter
from itertools import islice
from math import inf
from statistics import fmean

import pytest

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.formats.demands import load_demands
from halo_sdn.controller.formats.load import load_network
from halo_sdn.emulation.simulator.files import load_matrix, load_trace
from halo_sdn.emulation.simulator.traffic import Traffic, arrivals

NETWORK = load_network("three-domains")


def first(count, seed=1, **traffic):
    return list(islice(arrivals(NETWORK, Traffic(**traffic), seed), count))


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (path := tmp_path / "traffic.csv").write_text(text, encoding)
        return str(path)

    return save


def test_the_load_changes_only_the_times():
    times, demands, holdings = zip(*first(5000, load=20), strict=True)
    assert list(demands) == load_demands("random:5000", NETWORK, seed=1)
    assert holdings == tuple(holding for *_, holding in first(5000, load=3, inter_domain=0.5))
    assert 5000 / times[-1] == pytest.approx(20, rel=0.05)
    assert fmean(holdings) == pytest.approx(1, rel=0.05)
    assert first(5, load=20) != first(5, seed=2, load=20)


@pytest.mark.parametrize("share", [0, 0.25, 1])
@pytest.mark.parametrize("matrix", [None, {("A1", "A2"): 1, ("A1", "B1"): 99}])
def test_the_share_between_domains(share, matrix):
    drawn = first(4000, inter_domain=share, matrix=matrix)
    assert fmean(a[0] != b[0] for _, (a, b, *_), _ in drawn) == pytest.approx(share, abs=0.02)


def test_a_matrix_weighs_the_pairs():
    drawn = first(4000, matrix={("A1", "B1"): 3, ("C1", "A2"): 1}, units=2)
    counts = Counter(demand[:3] for _, demand, _ in drawn)
    assert counts.keys() == {("A1", "B1", 2), ("C1", "A2", 2)}
    assert counts["A1", "B1", 2] == pytest.approx(3000, abs=100)


@pytest.mark.parametrize(
    "text",
    [
        "source,target,weight\nA1,B1,2.5\nB1,A1,1\nB1,C1,0\n",
        "Target;Source;Erlang\r\nB1;A1;2,5\r\nA1;B1;1\r\nC1;B1;\r\n",
        "A1 B1 2\nA1 B1 0.5\nB1 A1 1\n",
        ",A1,B1,C1\nA1,0,2.5,0\nB1,1,7,\nC1,-,0,0\n",
        "Traffic in May\n\nfrom/to;A1;B1\nA1;-;2,5\nB1;1;-\n",
    ],
)
def test_matrices_as_people_write_them(saved, text):
    assert load_matrix(saved(text, "utf-16"), NETWORK) == {("A1", "B1"): 2.5, ("B1", "A1"): 1}


def test_a_networks_own_file_as_a_matrix():
    source = "topohub:sndlib/polska"
    assert len(load_matrix(source, load_network(source))) == 66


def test_a_trace_is_put_in_order_of_time(saved):
    text = "source,target,time,departure,count,units\nA1,B1,5,7.5,2,3\nB1,C1,1,,,\n"
    assert load_trace(saved(text), NETWORK) == [
        (1, ("B1", "C1", 1, None), inf),
        *[(5, ("A1", "B1", 3, None), 2.5)] * 2,
    ]
    untimed = load_trace(saved("source,target,holding\nA1,B1,2\nB1,C1,1\n"), NETWORK)
    assert [(time, holding) for time, _, holding in untimed] == [(0, 2), (1, 1)]


@pytest.mark.parametrize(
    ("load", "text", "complaint"),
    [
        (load_trace, "source,target,arival\nA1,B1,1\n", "line 1.*did you mean 'arrival'"),
        (load_trace, "source,target,arrival\nA1,B1,1\nA1,B2,\n", "line 3: arrival must be"),
        (load_trace, "source,target,time,departure\nA1,B1,4,3\n", "line 2: departure must be 4"),
        (load_trace, "time,source,target\n1,A1,B1\n#N/A,A1,B2\n", "line 3: arrival must be"),
        (load_matrix, ",a1,b1\na1,0,1\nb1,1,0\n", "unknown node 'a1'; did you mean 'A1'"),
        (load_trace, "source,target\nA1,A1\n", "line 2.*itself"),
        (load_matrix, "source,target,weight\nA1,B1,-1\n", "line 2: a weight must be 0 or more"),
        (load_matrix, ",A1,B1\nA1,0,1\nB1,x,0\n", "line 3: a weight must be a number"),
        (load_matrix, ",A1,B1,B9\nA1,0,1,1\nB1,1,0,1\n", "unknown node 'B9'"),
        (load_matrix, "source,target,weight\nA1,B1,0\n", "no traffic"),
    ],
)
def test_a_bad_file_is_named_with_its_line(saved, load, text, complaint):
    with pytest.raises(BadInput, match=f"traffic.csv.*{complaint}"):
        load(saved(text), NETWORK)
