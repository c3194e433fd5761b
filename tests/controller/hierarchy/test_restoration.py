"""After cuts: what the controllers know, and what they do where protection is defeated."""

import random

import networkx as nx
import pytest

from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.network import Demand
from halo_sdn.controller.planning.lightpaths import LightpathState
from halo_sdn.controller.rules.tracer import Fate, Tracer
from halo_sdn.controller.schemes.options import Options
from tests.controller.hierarchy.world import World
from tests.plans import assert_empty, assert_spectrum_matches, churn

US = load_network("us-regions")


def cut(world, links):
    for domain in world.domains.values():
        domain.set_failed(
            link.id
            for link in (*domain.topology.links, *domain.topology.outward)
            if link.id in links
        )
        domain.restore()
    world.parent.restore()
    return world.plan()


@pytest.mark.parametrize(
    ("scheme", "options"),
    [
        ("mhcp", {}),
        ("mhcp", {"reserve": "exact"}),
        ("nepc", {}),
        ("msp", {}),
        ("none", {"restore": True}),
    ],
    ids=str,
)
def test_whatever_is_still_joined_is_carried_and_repairs_lead_back_to_the_plan(scheme, options):
    world, dice, restored = World(US, scheme, Options(**options)), random.Random(1), 0
    churn(world, 50, 1)
    before = world.plan().tables(world.wiring)
    for _ in range(25):
        failed = dice.sample(sorted(US.link), 4)
        left = nx.Graph(link.ends for link in US.links if link.id not in failed)
        left.add_nodes_from(US.nodes)
        plan, tracer = cut(world, failed), Tracer(US, world.wiring, world.installed())
        assert_spectrum_matches(world, plan)
        for path, service in zip(plan.lightpaths, plan.services(), strict=True):
            joined = nx.has_path(left, service.source, service.target)
            ends = [tracer.trace(service, down=failed, reverse=way).fate for way in (True, False)]
            assert (
                (ends == [Fate.DELIVERED] * 2)
                == joined
                == (plan.state(path) != LightpathState.DOWN)
            )
            assert (path.id in plan.restorations) == (joined and not path.survives(failed))
        restored += len(plan.restorations)
    assert restored > 10
    assert not cut(world, []).restorations
    assert world.installed() == before


def test_none_is_restored_only_when_asked():
    world = World(US, "none", Options())
    world.connect(Demand("Seattle", "Boston"))
    plan = cut(world, [world.plan().lightpaths[0].working[0].link])
    assert plan.state(plan.lightpaths[0]) is LightpathState.DOWN


@pytest.mark.parametrize("link", ["A1-A2", "A2-B1"])
def test_states_and_new_lightpaths_after_a_cut(link):
    world = World(load_network("three-domains"), "mhcp", Options())
    for ends in [link.split("-"), ("A4", "C1"), ("C1", "C2")]:
        world.connect(Demand(*ends))
    plan = cut(world, [link])
    assert plan.state(plan.lightpaths[0]) is LightpathState.DETOUR
    assert plan.state(plan.lightpaths[2]) is LightpathState.WORKING
    world.connect(Demand(*link.split("-")))
    assert link not in {hop.link for hop in world.plan().lightpaths[-1].working}
    plan = cut(world, ["A2-A3"])
    assert plan.state(plan.lightpaths[0]) in (LightpathState.EXPOSED, LightpathState.WORKING)
    assert plan.state(plan.lightpaths[0]) is LightpathState.EXPOSED or link == "A2-B1"


def test_a_restored_lightpath_takes_its_restoration_path_with_it():
    world = World(load_network("three-domains"), "mhcp", Options())
    names = [world.connect(Demand("A1", end)) for end in ("A2", "B1")]
    assert len(cut(world, ["A1-A2", "A2-A3"]).restorations) == 2
    for name in names:
        world.disconnect(name)
    assert_empty(world)
