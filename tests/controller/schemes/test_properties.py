"""Every scheme, on untidy random networks, as lightpaths come and go."""

import os
import random

import networkx as nx
import pytest

from halo_sdn.controller.errors import Blocked, Reason
from halo_sdn.controller.model.network import Demand
from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.schemes.options import Options
from tests.plans import assert_empty, assert_sound, churn, untidy_network

SEEDS = range(int(os.environ.get("HALO_TEST_SEEDS", 20)))
PROTECTING = ["mhcp", "pcycle", "nepc", "ldccl", "spavt", "ssp", "spp", "msp", "dedicated"]
CASES = [
    *((scheme, {}) for scheme in [*PROTECTING, "none", "mixed"]),
    ("mhcp", {"reserve": "exact"}),
    ("mhcp", {"gateways": "random"}),
    ("mhcp", {"max_hops": 4}),
    ("ldccl", {"reserve": "exact"}),
    *((scheme, {"max_switch_us": 4500}) for scheme in ["spavt", "ssp", "spp", "dedicated"]),
]


@pytest.mark.parametrize(("scheme", "options"), CASES, ids=str)
def test_plans_and_rules_stay_sound_and_nothing_leaks(scheme, options):
    carried = 0
    for seed in SEEDS:
        print("seed", seed)
        network, dice = untidy_network(seed), random.Random(seed)
        mixed = ",".join(f"{domain}={dice.choice(PROTECTING)}" for domain in network.domains)
        planner = Planner(network, mixed if scheme == "mixed" else scheme, Options(**options))
        bound = options.get("max_switch_us", 7000 if scheme in ("spavt", "ssp", "spp") else None)
        live = []
        for turn in range(2):
            churn(planner, 35, seed + turn, live)
            plan = assert_sound(
                planner, partial=scheme == "none", nodes=scheme == "nepc", max_switch_us=bound
            )
            assert sorted(path.id for path in plan.lightpaths) == sorted(live)
        carried += len(live)
        for name in live:
            planner.disconnect(name)
        assert_empty(planner)
    assert carried > 3 * len(SEEDS)


@pytest.mark.parametrize("scheme", PROTECTING)
def test_an_empty_network_refuses_only_what_it_does_not_join(scheme):
    for seed in SEEDS:
        network = untidy_network(seed)
        graph = nx.MultiGraph(link.ends for link in network.links)
        graph.add_nodes_from(network.nodes)
        if network.wavelengths < 8:
            continue
        planner = Planner(network, scheme, Options(max_switch_us=20_000))
        for a, b in zip(network.nodes, network.nodes[::-1], strict=True):
            if a != b and nx.has_path(graph, a, b):
                planner.disconnect(planner.connect(Demand(a, b)))
            elif a != b:
                with pytest.raises(Blocked) as refusal:
                    planner.connect(Demand(a, b))
                assert refusal.value.reason is Reason.NO_ROUTE
