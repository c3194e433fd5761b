"""The bit rates that files give their demands on a flexible grid."""

import json

import pytest

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.formats.demands import load_demands
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.network import Demand

NETWORK = load_network("three-domains")
LIST = "source,target,count,gbps\nA1,B1,2,400\nA2,C1,1,37.5\nB1,C2,1,\n"


@pytest.fixture
def demands(tmp_path, warnings):
    def demands(text, rate="", flexible=True):
        (path := tmp_path / "demands").write_text(text)
        said = {"warn": warnings.append, "tell": warnings.append}
        return load_demands(f"{path}{rate}", NETWORK, seed=0, flexible=flexible, **said)

    return demands


def rates(demands):
    return [demand.gbps for demand in demands]


def test_a_row_is_so_many_demands_of_its_rate(demands, warnings):
    assert demands(LIST) == [
        *[Demand("A1", "B1", 1, 400)] * 2,
        Demand("A2", "C1", 1, 37.5),
        Demand("B1", "C2"),
    ]
    assert warnings[0].endswith("with the columns 'source', 'target', 'count', 'gbps'")


def test_on_the_fixed_grid_the_column_is_an_amount_of_traffic(demands, warnings):
    assert rates(demands(LIST, flexible=False)) == [None] * 4
    assert "ignored the amounts of traffic; add @RATE" in warnings[0]
    assert rates(demands(LIST, "@100", flexible=False)) == [None] * 9
    assert "made 9 lightpaths: one for each 100 Gb/s" in warnings[1]


@pytest.mark.parametrize(
    ("text", "gbps"),
    [
        ("From;To;Gb/s\nA1;B1;37,5\n", 37.5),
        ("From,To,Bit rate (Mb/s)\nA1,B1,37500\n", 37.5),
        ("From,To,Rate (bps)\nA1,B1,3e11\n", 300),
        ("From,To,gbps\nA1,B1,1.2 Tb/s\n", 1200),
        ("From,To,rate\nA1,B1,400G\n", 400),
        ("From,To,bandwidth,unit\nA1,B1,2500,Mb/s\n", 2.5),
        ("From,To,traffic,gbps\nA1,B1,900,200\n", 200),
        ("From,To,Traffic (Gb/s)\nA1,B1,900\n", None),
        ("A1,B1,1\n", None),
        ('[{"src": "A1", "dst": "B1", "gbps": 400}]', 400),
        ("demands:\n- {source: A1, target: B1, gbps: 400}\n", 400),
    ],
)
def test_a_rate_is_read_as_people_write_it(demands, warnings, text, gbps):
    assert demands(text) == [Demand("A1", "B1", 1, gbps)]
    assert "took the rates" not in warnings[0]


def test_a_rate_with_no_unit_is_said_to_be_taken_as_gigabits(demands, warnings):
    assert rates(demands("source,target,rate\nA1,B1,200\n")) == [200]
    assert warnings[0].endswith("took the rates as Gb/s")


@pytest.mark.parametrize("bad", ["0", "-100", "fast", "nan", "1e9"])
def test_a_bad_rate_is_refused_with_its_line(demands, bad):
    with pytest.raises(BadInput, match="demands, line 3: a request's rate must be"):
        demands(f"source,target,gbps\nA1,B1,100\nA1,B2,{bad}\n")
    with pytest.raises(BadInput, match="demands, line 3: a request's rate must be"):
        demands(f"demands:\n- {{src: A1, dst: B1}}\n- {{src: A1, dst: B2, gbps: {bad}}}\n")


@pytest.mark.parametrize(
    ("title", "volume", "rate", "is_assumed"),
    [
        ("gbps", 250, "@100", False),
        ("Traffic (Mb/s)", 250_000, "@100000", False),
        ("Traffic (Mb/s)", 250_000, "@100G", False),
        ("traffic", 250, "@0.1T", True),
        ("traffic", 250, "@100", True),
    ],
)
def test_lightpaths_for_a_volume_have_the_rate(demands, warnings, title, volume, rate, is_assumed):
    assert rates(demands(f"source,target,{title}\nA1,B1,{volume}\n", rate)) == [100] * 3
    assert "made 3 lightpaths of 100 Gb/s" in warnings[0]
    assert ("taken as Gb/s" in warnings[0]) == is_assumed


def test_a_matrix_gives_rates_only_with_a_rate(demands):
    matrix = ",A1,B1\nA1,0,250\nB1,10,0\n"
    assert rates(demands(matrix)) == [None]
    assert rates(demands(matrix, "@200")) == [200, 200]
    with pytest.raises(BadInput, match="the RATE of FILE@RATE must be above 0 and at most"):
        demands(matrix, "@1e9")


def test_gnpys_requests_have_their_own_rates(demands):
    ends = {"source": "trx A1", "destination": "trx B1"}
    rated = ends | {"path-constraints": {"te-bandwidth": {"path_bandwidth": 3e11}}}
    text = json.dumps({"path-request": [rated, ends]})
    assert rates(demands(text)) == [300, None]
    assert rates(demands(text, flexible=False)) == [None, None]
    assert rates(demands(text, "@2e11")) == rates(demands(text, "@200")) == [200] * 3
