"""One trace, through the planner, the simulator and the live controllers."""

from random import Random

import pytest

from halo_sdn.controller.errors import Blocked
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.network import Demand
from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.protocol.requests import Request
from tests.live import running
from tests.support import halo_json

pytestmark = pytest.mark.testbed

NETWORK = load_network("three-domains", wavelengths=3)


def replay(trace, connect, disconnect):
    """Each refused request's number, and the reason."""
    leaving, refused = [], []
    for time, (source, target, units, holding) in enumerate(trace):
        for _, name in filter(lambda entry: entry[0] == time, leaving):
            disconnect(name)
        try:
            leaving.append((time + holding, connect(source, target, units)))
        except Blocked as blocked:
            refused.append((time + 1, blocked.reason))
    return refused


@pytest.mark.parametrize(
    ("scheme", "units"), [("mhcp", 1), ("A=spavt,B=pcycle,C=nepc", 1), ("green", 7)]
)
def test_a_trace_has_the_same_accepts_and_blocks_everywhere(tmp_path, scheme, units):
    dice = Random(2)
    trace = [
        (*dice.sample(NETWORK.nodes, 2), dice.randint(1, units), dice.randint(2, 10 * units))
        for _ in range(50)
    ]
    planner = Planner(NETWORK, scheme)
    planned = replay(trace, lambda *demand: planner.connect(Demand(*demand)), planner.disconnect)
    assert 0 < len(planned) < len(trace) / 2

    rows = (",".join(map(str, (time, *row))) for time, row in enumerate(trace))
    (file := tmp_path / "trace.csv").write_text(
        "\n".join(["arrival,source,target,units,holding", *rows])
    )
    flags = "three-domains", "--wavelengths", NETWORK.wavelengths, "--scheme", scheme
    simulated = halo_json("simulate", *flags, "--trace", file, "--list-blocked")
    assert [(row["request"], row["reason"]) for row in simulated["blocked_requests"]] == planned

    with running(tmp_path / "halo", *flags) as lab:
        operator = lab.operator

        def connect(*demand):
            (outcome,) = operator.connect_all([Request(*demand)])
            if isinstance(outcome, Blocked):
                raise outcome
            return outcome

        assert replay(trace, connect, operator.disconnect) == planned
        live, offline = operator.plan().summary(), planner.plan().summary()
        assert (live["working"], live["spare"]) == (offline["working"], offline["spare"])
