"""The bit rates of the simulator's requests."""

from itertools import islice

import pytest

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.formats.demands import load_demands
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.rates import Rates, with_rates
from halo_sdn.controller.schemes.options import Options
from halo_sdn.emulation.simulator.files import load_trace
from halo_sdn.emulation.simulator.run import simulate
from halo_sdn.emulation.simulator.traffic import Traffic, arrivals

NETWORK = load_network("nsfnet")
RATES = Rates(25, 50)
TRACE = "arrival,source,target,count,gbps\n2,1,2,1,\n0,3,4,2,400G\n3,5,6,1,\n"


@pytest.fixture
def trace(tmp_path):
    def trace(text, **keywords):
        (path := tmp_path / "trace.csv").write_text(text)
        return load_trace(str(path), NETWORK, **keywords)

    return trace


def first(count, traffic, rates):
    return list(islice(arrivals(NETWORK, traffic, 7, rates), count))


@pytest.mark.parametrize("load", [None, 10])
def test_the_first_requests_are_those_of_random_n_with_their_rates(load):
    fixed, flexible = (first(500, Traffic(load=load), rates) for rates in (None, RATES))
    planned = with_rates(load_demands("random:500", NETWORK, seed=7), RATES, 7)
    assert [demand for _, demand, _ in flexible] == list(planned)
    assert {demand.gbps for _, demand, _ in flexible} == set(range(25, 51))
    assert [(time, d._replace(gbps=None), holding) for time, d, holding in flexible] == fixed


def test_a_trace_keeps_its_own_rates_and_draws_the_others(trace):
    requests = first(4, Traffic(trace=trace(TRACE, flexible=True)), RATES)
    drawn = list(islice(RATES.draws(7), 4))
    assert [demand.gbps for _, demand, _ in requests] == [400, 400, *drawn[2:]]


def test_the_fixed_grid_ignores_a_traces_rates(trace):
    said = []
    assert {arrival.demand.gbps for arrival in trace(TRACE, warn=said.append)} == {None}
    assert "ignored the column 'gbps'" in said[0]


def test_a_bad_rate_in_a_trace_is_refused_with_its_line(trace):
    with pytest.raises(BadInput, match="line 3: a request's rate must be above 0"):
        trace(TRACE.replace("400G", "0"), flexible=True)


@pytest.mark.parametrize("grid", ["fixed", "flex"])
def test_a_run_draws_rates_only_on_a_flexible_grid(grid):
    network, options = (
        load_network("nsfnet", wavelengths=4),
        Options(seed=7, grid=grid, gbps="25-50"),
    )
    result = simulate(network, "none", options, Traffic(requests=200), list_blocked=True)
    blocked = result.document()["blocked_requests"]
    drawn = list(islice(RATES.draws(7), 200)) if grid == "flex" else [None] * 200
    assert blocked and all(each.get("gbps") == drawn[each["request"] - 1] for each in blocked)
