"""Every scheme under every limit of light, on untidy networks, as lightpaths come and go."""

import os
import random
from dataclasses import replace

import pytest

from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.planning.saved import plan_from
from tests.controller.hierarchy.world import World
from tests.controller.optics.cases import KINDS, PROTECTING, case, come_and_go
from tests.plans import assert_empty, assert_sound

SEEDS = range(int(os.environ.get("HALO_TEST_SEEDS", 8)))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scheme", [*PROTECTING, "none", "mixed"])
def test_plans_and_rules_stay_sound_and_nothing_leaks(scheme, kind):
    carried = 0
    for seed in SEEDS:
        print("seed", seed)
        (network, options), dice = case(kind, seed, one_domain=seed % 3 == 0), random.Random(seed)
        mixed = ",".join(f"{domain}={dice.choice(PROTECTING)}" for domain in network.domains)
        planner, live = Planner(network, mixed if scheme == "mixed" else scheme, options), []
        for _ in range(2):
            come_and_go(planner, 35, dice, live)
            plan = assert_sound(
                planner, partial=scheme == "none", nodes=scheme == "nepc", pairs=False
            )
            assert sorted(path.id for path in plan.lightpaths) == sorted(live)
        assert plan_from(plan.document()).flaws == []
        carried += len(live)
        for name in live:
            planner.disconnect(name)
        assert_empty(planner)
    assert carried > 2 * len(SEEDS)


@pytest.mark.parametrize("kind", ["continuity", "reach"])
@pytest.mark.parametrize("protect", [None, "mhcp", "msp"])
@pytest.mark.parametrize("scheme", ["green", "mdg"])
def test_carriers_keep_to_the_limits_too(scheme, protect, kind):
    carried = 0
    for seed in SEEDS:
        print("seed", seed)
        network, options = case(kind, seed)
        planner, live = Planner(network, scheme, replace(options, protect=protect)), []
        come_and_go(planner, 50, random.Random(seed), live)
        assert_sound(planner, partial=not protect, pairs=False)
        carried += len(live)
        for name in live:
            planner.disconnect(name)
        assert_empty(planner)
    assert carried > 2 * len(SEEDS)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scheme", ["mhcp", "pcycle", "nepc", "msp"])
def test_controllers_that_start_again_from_their_stores_go_on_as_they_were(scheme, kind):
    for seed in SEEDS:
        print("seed", seed)
        (network, options), dice, live = case(kind, seed), random.Random(seed), []
        world = World(network, scheme, options)
        come_and_go(world, 30, dice, live)
        before, rules = world.plan().document(), world.installed()
        for name in network.domains:
            world.start_domain(name)
        world.start_parent()
        after = world.plan().document()
        assert (after["lightpaths"], after["spare"]) == (before["lightpaths"], before["spare"])
        assert world.installed() == rules
        come_and_go(world, 30, dice, live)
        assert_sound(world, nodes=scheme == "nepc", pairs=False)
        for name in live:
            world.disconnect(name)
        assert_empty(world)
