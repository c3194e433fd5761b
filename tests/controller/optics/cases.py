"""Random networks and options for the tests of real light."""

import random
from dataclasses import replace

from halo_sdn.controller.errors import Blocked
from halo_sdn.controller.model.modulation import ModulationFormat
from halo_sdn.controller.model.network import Demand
from halo_sdn.controller.schemes.options import Options
from tests.plans import untidy_network

PROTECTING = ["mhcp", "pcycle", "nepc", "ldccl", "spavt", "ssp", "spp", "msp", "dedicated"]

#: They suit the links of `untidy_network`, which are 10 to 200 km long.
BY_LENGTH = (
    ModulationFormat("near", 50, 150),
    ModulationFormat("middling", 25, 350),
    ModulationFormat("far", 12.5, 900),
)
BY_NOISE = (
    ModulationFormat("clean", 50, min_gsnr_db=22),
    ModulationFormat("noisy", 25, reach_km=700, min_gsnr_db=17),
)
KINDS = ["continuity", "reach", "flex", "noise"]


def case(kind, seed, *, one_domain=False):
    """An untidy network, and options of one kind that bite on it."""
    network, dice = untidy_network(seed), random.Random(f"{kind} {seed}")
    scale = 5 if kind in ("flex", "noise") else 1
    links = tuple(
        replace(link, wavelengths=link.wavelengths * scale, gsnr_db=dice.uniform(20, 30))
        for link in network.links
    )
    domains = {"all": network.nodes} if one_domain else network.domains
    sites = [node for node in network.nodes if dice.random() < 0.25]
    options = {
        "conversion": dice.choice(["borders", ",".join(sites) or "borders"]),
        "seed": seed,
        "reserve": dice.choice(["cycles", "cycles", "exact"]),
        "metric": dice.choice(["load", "load", "load", "hops", "km"]),
        "assignment": dice.choice(["first-fit", "first-fit", "last-fit", "best-fit", "random"]),
    }
    if kind == "reach":
        options["reach"] = dice.choice([170, 300, 450, 700])
        options["conversion"] = dice.choice(["all", *[options["conversion"]] * 3])
    if kind == "flex":
        options |= {"grid": "flex", "formats": BY_LENGTH, "guard": dice.randint(0, 1)}
    if kind == "noise":
        options |= {"grid": dice.choice(["fixed", "flex"]), "formats": BY_NOISE}
    if options.get("grid") == "flex":
        options["gbps"] = "20-100"
    return replace(network, domains=domains, links=links), Options(**options)


def demand(planner, dice):
    """Two random nodes. On a flexible grid most have a rate, and some are below `--gbps`."""
    is_flexible = planner.options.grid == "flex"
    gbps = dice.choice([None, 10, 40, 100]) if is_flexible else None
    return Demand(*dice.sample(planner.network.nodes, 2), gbps=gbps)


def come_and_go(planner, steps, dice, live):
    for _ in range(steps):
        if live and dice.random() < 0.4:
            planner.disconnect(live.pop(dice.randrange(len(live))))
            continue
        try:
            live.append(planner.connect(demand(planner, dice)))
        except Blocked:
            continue
