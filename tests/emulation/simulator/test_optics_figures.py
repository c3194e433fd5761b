"""The figures that limited light and a flexible grid add, on a line that can be worked by hand."""

from dataclasses import replace
from itertools import chain, repeat

import pytest

from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.network import Demand
from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.schemes.options import Options
from halo_sdn.emulation.simulator.event_loop import EventLoop
from halo_sdn.emulation.simulator.run import simulate
from halo_sdn.emulation.simulator.traffic import RequestArrival, Traffic

FLEXIBLE = Options(grid="flex", guard=0)
REGENERATORS = {"regenerators", "working_regenerators", "detour_regenerators"}


@pytest.fixture
def line(tmp_path):
    """A, B and C, 400 km apart, with 6 slots. A slot carries 50 Gb/s over one link."""
    (path := tmp_path / "line.csv").write_text("source,target,km\nA,B,400\nB,C,400\n")
    return load_network(str(path), wavelengths=6)


def request(time, ends, gbps=None, **holding):
    return RequestArrival(time, Demand(*ends, gbps=gbps), **holding)


def test_each_option_adds_only_its_own_figures(line):
    plain, limited, flexible = (
        simulate(line, "none", options, Traffic(5))
        for options in (Options(), Options(reach=500), FLEXIBLE)
    )
    for figures in (type(plain).document, type(plain).row):
        assert figures(limited).keys() - figures(plain).keys() == REGENERATORS
        added = figures(flexible).keys() - figures(limited).keys()
        assert added == {"bandwidth_blocking", "gbps_carried", "fragmentation"}


def test_regenerators_are_a_mean_over_the_lightpaths(line):
    trace = [request(0, "AC"), request(1, "AB"), request(2, "BC"), request(3, "AB")]
    state = simulate(line, "none", Options(reach=500), Traffic(trace=trace)).state
    assert (state["regenerators"], state["detour_regenerators"]) == (0.25, 0)


def test_with_no_lightpath_there_is_no_mean(line):
    result = simulate(line, "none", Options(reach=100), Traffic(3))
    assert (result.blocked, result.state["regenerators"]) == (3, None)


def test_a_departure_leaves_the_spectrum_fragmented(line):
    # The first takes slot 1 of A-B and leaves, so 1, 4, 5 and 6 are free there, and 3 to 6 on B-C.
    trace = [request(0, "AB", 50, holding=1.5), request(1, "AB", 100), request(2, "BC", 100)]
    state = simulate(line, "none", FLEXIBLE, Traffic(trace=trace)).state
    assert (state["gbps_carried"], state["fragmentation"]) == (200, (1 / 4 + 0) / 2)


def test_bandwidth_blocking_weighs_requests_by_their_rates(line):
    trace = [request(time, "AB", gbps) for time, gbps in enumerate([200, 250, 50, 150])]
    loop = EventLoop(Planner(line, "none", FLEXIBLE), chain(trace, repeat(trace[-1])), None)
    assert loop.bandwidth_blocking is None
    loop.serve(2)
    assert loop.bandwidth_blocking == 250 / 450
    loop.reset_counts()
    loop.serve(2)
    assert (loop.bandwidth_blocking, loop.blocked_by.total()) == (150 / 200, 1)


def test_bandwidth_blocking_leaves_the_warm_up_out(line):
    trace = [request(time, "AB", gbps) for time, gbps in enumerate([200, 250, 50, 150])]
    result = simulate(line, "none", FLEXIBLE, Traffic(warm_up=2, trace=trace))
    assert (result.blocking.mean, result.bandwidth_blocking) == (1 / 2, 150 / 200)


def test_a_result_gives_its_bandwidth_blocking_even_if_that_is_zero(line):
    result = replace(simulate(line, "none", FLEXIBLE, Traffic(1)), bandwidth_blocking=0.0)
    assert result.document()["bandwidth_blocking"] == result.row()["bandwidth_blocking"] == 0
